#include "dispatch/foreman.hpp"

#include <algorithm>

#include "dispatch/workload.hpp"

namespace misa {
namespace {

// A machine or pool decides if it has this share of the load of the operation's busiest.
constexpr double kDecidingLoad = 0.7;

void add_deciders(const Problem& problem, const std::vector<double>& loads, Index mode,
                  std::vector<Index>& deciders) {
  const auto load_of = [&](Index pool) {
    double sum = 0;
    for (const Index resource : problem.pools[pool]) sum += loads[resource];
    return sum / size_of(problem.pools[pool]);
  };
  const Index machine = problem.mode(mode).machine;
  double most = loads[machine];
  for (const Index pool : problem.needs_of(mode)) most = std::max(most, load_of(pool));
  if (loads[machine] >= kDecidingLoad * most) deciders.push_back(machine);
  for (const Index pool : problem.needs_of(mode)) {
    if (load_of(pool) < kDecidingLoad * most) continue;
    deciders.insert(deciders.end(), problem.pools[pool].begin(), problem.pools[pool].end());
  }
}

}  // namespace

Rows<Index> deciders_of(const Problem& problem) {
  Rows<Index> deciders;
  const Workload workload(problem);
  std::vector<Index> own;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    own.clear();
    for (Index index = problem.first_mode(operation); index < problem.last_mode(operation);
         ++index) {
      add_deciders(problem, workload.loads, index, own);
    }
    std::ranges::sort(own);
    deciders.items.insert(deciders.items.end(), own.begin(), std::ranges::unique(own).begin());
    deciders.close_row();
  }
  return deciders;
}

Foreman::Foreman(const Problem& problem)
    : problem_(problem),
      deciders_(deciders_of(problem)),
      timeline_(problem),
      last_(problem.machines.size()),
      ready_(problem.modes.items.size()),
      waste_(ready_.size()),
      pools_(problem.pools.rows()) {}

void Foreman::begin(const Priorities& priorities) {
  priorities_ = &priorities;
  timeline_.reset();
  std::ranges::transform(problem_.machines, last_.begin(), opening_slot);
}

Time Foreman::expect(const Plan& plan, Index operation) {
  const Factors& factors = priorities_->factors;
  const Time shortest = std::ranges::min(problem_.modes[operation], {}, &Mode::duration).duration;
  Time first = kNever;
  for (Index index = problem_.first_mode(operation); index < problem_.last_mode(operation);
       ++index) {
    const Mode& choice = problem_.mode(index);
    const Hours hours(problem_, operation, choice.machine);
    ready_[index] = ready_in(problem_, plan, operation, index, hours);
    waste_[index] =
        (factors.slow * static_cast<double>(choice.duration - shortest)) +
        (factors.trip * static_cast<double>(hauls_to(problem_, plan, operation, choice.shop)));
    first = std::min(first, ready_[index]);
  }
  return first;
}

void Foreman::turn_to(Index decider, Time clock) {
  decider_ = decider;
  clock_ = clock;
  worked_ = problem_.machines[decider].work_before(clock);
  ++turn_;
}

Index Foreman::need_met(Index mode) const {
  const std::span<const Index> needs = problem_.needs_of(mode);
  for (Index need = 0; need < size_of(needs); ++need) {
    const std::span<const Index> pool = problem_.pools[needs[need]];
    if (std::ranges::find(pool, decider_) != pool.end()) return need;
  }
  return kNone;
}

Time Foreman::first_free(Index pool) {
  auto& [turn, first] = pools_[pool];
  if (std::exchange(turn, turn_) == turn_) return first;
  first = kNever;
  for (const Index resource : problem_.pools[pool]) {
    const Time free = std::max(clock_, last_[resource].end);
    if (free < first) first = std::min(first, problem_.machines[resource].first_start(free, 1));
  }
  return first;
}

Foreman::Offer Foreman::offer(Index operation, double most) {
  const std::vector<double>& cares = priorities_->machines;
  const Factors& factors = priorities_->factors;
  Offer best{most};
  for (Index index = problem_.first_mode(operation); index < problem_.last_mode(operation);
       ++index) {
    const Mode& choice = problem_.mode(index);
    const Slot& last = last_[choice.machine];
    const Time setup =
        problem_.machines[choice.machine].setup(last.family, problem_.operations[operation].family);
    double loss = (cares[decider_] * waste_[index]) +
                  (cares[choice.machine] * factors.setup * static_cast<double>(setup));
    if (loss >= best.loss) continue;
    const Index met = need_met(index);
    if (met == kNone && choice.machine != decider_) continue;
    Time start = std::max({clock_, ready_[index], set_up_after(problem_, last, operation, choice)});
    const std::span<const Index> needs = problem_.needs_of(index);
    for (Index need = 0; need < size_of(needs); ++need) {
      if (need != met) start = std::max(start, first_free(needs[need]));
    }
    if (problem_.operations[operation].at_break == AtBreak::kPause) {
      start = problem_.machines[choice.machine].first_start(start, choice.duration);
    } else {
      const Hours hours(problem_, operation, choice.machine, std::span(&decider_, 1));
      start = hours.first(start, choice.duration).start;
    }
    const Time wait = std::max<Time>(
        0, problem_.machines[decider_].work_before(start) - worked_ - (met == kNone ? setup : 0));
    loss += cares[decider_] * factors.idle * static_cast<double>(wait);
    if (loss < best.loss) best = {loss, index, wait};
  }
  return best;
}

void Foreman::start(Plan& plan, Index operation, Index mode) {
  std::array<Index, kMostNeeds> wanted{};
  wanted.fill(kNone);
  const Index met = need_met(mode);
  if (met != kNone) wanted[met] = decider_;
  Booking booking = first_booking(timeline_, plan, operation, mode, clock_, wanted);
  if (met != kNone && booking.fit.start > clock_) {
    const Booking other = first_booking(timeline_, plan, operation, mode, clock_);
    if (other.fit.end < booking.fit.end) booking = other;
  }
  book(timeline_, plan, operation, booking);
  const auto occupy = [&](Index machine) {
    if (machine == kNone || last_[machine].end > plan.end[operation]) return;
    last_[machine] = slot_of(problem_, plan, operation);
  };
  occupy(problem_.mode(mode).machine);
  std::ranges::for_each(plan.crew(operation), occupy);
}

}  // namespace misa
