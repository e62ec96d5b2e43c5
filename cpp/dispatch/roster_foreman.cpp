#include "dispatch/roster_foreman.hpp"

#include <algorithm>

namespace misa {
namespace {

// After so many, an operation is booked however late that is.
constexpr Index kMostDeferrals = 16;
// So many of the most urgent lots are looked at for a load.
constexpr Index kMostLots = 48;

}  // namespace

RosterForeman::RosterForeman(const Problem& problem)
    : problem_(problem),
      deciders_(deciders_of(problem)),
      placer_(problem),
      last_ends_(problem.machines.size()),
      ready_(problem.modes.items.size()),
      waste_(ready_.size()),
      members_(problem.pools.rows() * last_ends_.size()),
      gaps_(problem.machines.size()),
      crews_(problem.pools.rows()) {
  for (Index pool = 0; pool < problem.pools.rows(); ++pool) {
    for (const Index one : problem.pools[pool]) members_[(pool * last_ends_.size()) + one] = true;
  }
  for (const RosterRules::OfMode& mode : problem.roster->modes) {
    lots_.resize(std::max(size_of(lots_), mode.load_kind + 1));
  }
}

void RosterForeman::begin(const Priorities& priorities) {
  priorities_ = &priorities;
  placer_.begin();
  placer_.random = Random(0);
  std::ranges::fill(last_ends_, 0);
  deferrals_.assign(problem_.size(), 0);
  for (std::vector<Lot>& lots : lots_) lots.clear();
}

Time RosterForeman::free_from(Index machine, Time clock) const {
  if (machine >= problem_.first_resource)
    return placer_.roster.profile(machine).free_from(clock, 1);
  clock = std::max(clock, last_ends_[machine]);
  return std::max(clock, placer_.roster.timeline().free_before(machine, clock + 1));
}

Time RosterForeman::expect(Index operation, double key) {
  const Factors& factors = priorities_->factors;
  const Time shortest = std::ranges::min(problem_.modes[operation], {}, &Mode::duration).duration;
  Time first = kNever;
  for (Index mode = problem_.first_mode(operation); mode < problem_.last_mode(operation); ++mode) {
    const Mode& choice = problem_.mode(mode);
    ready_[mode] = roster().parts_ready({operation, mode});
    const Time hauls = hauls_to(problem_, roster().times(), operation, choice.shop);
    waste_[mode] = (factors.slow * static_cast<double>(choice.duration - shortest)) +
                   (factors.trip * static_cast<double>(hauls));
    first = std::min(first, ready_[mode]);
    if (const Index kind = problem_.roster->modes[mode].load_kind; kind != kNone) {
      lots_[kind].insert(std::ranges::upper_bound(lots_[kind], key, {}, &Lot::key),
                         {key, {operation, mode}});
    }
  }
  return first;
}

void RosterForeman::turn_to(Index decider, Time clock) {
  decider_ = decider;
  clock_ = clock;
  worked_ = problem_.machines[decider].work_before(clock);
  ++turn_;
}

const RosterForeman::Gap& RosterForeman::next_gap(Index machine) {
  Gap& gap = gaps_[machine];
  if (std::exchange(gap.turn, turn_) == turn_) return gap;
  const Timeline& timeline = roster().timeline();
  const Index next = timeline.position_from(machine, std::max(clock_ + 1, last_ends_[machine]));
  gap.before = timeline.slots(machine)[next - 1];
  gap.until = timeline.slots(machine)[next].start;
  gap.worked = problem_.machines[decider_].work_before(gap.before.end);
  return gap;
}

// Of a pool that has the decider, just he counts.
Time RosterForeman::first_free(const Post& post) {
  Crew& crew = crews_[post.pool];
  if (crew.turn == turn_ && crew.share == post.share) return crew.first_free;
  crew = {turn_, post.share, kNever};
  for (const Index resource :
       serves(post) ? std::span<const Index>(&decider_, 1) : problem_.pools[post.pool]) {
    const Machine& person = problem_.machines[resource];
    const Time open = next_open(person, clock_);
    if (open >= crew.first_free) continue;
    const Time free = roster().profile(resource).free_from(open, post.share);
    crew.first_free = std::min(crew.first_free, next_open(person, free));
  }
  return crew.first_free;
}

// A start that no booking can beat by much, and the setup before it.
Time RosterForeman::estimate(const Member& member, Time& setup) {
  const Mode& choice = problem_.mode(member.mode);
  const Machine& host = problem_.machines[choice.machine];
  const Operation& rules = problem_.operations[member.operation];
  const Gap& gap = next_gap(choice.machine);
  setup = host.setup(gap.before.family, rules.family);
  Time start = std::max(
      {clock_, ready_[member.mode], set_up_after(problem_, gap.before, member.operation, choice)});
  for (const Post& post : problem_.roster->posts[member.mode])
    start = std::max(start, first_free(post));
  start =
      rules.at_break == AtBreak::kPause
          ? host.first_start(start, choice.duration)
          : Hours(problem_, member.operation, choice.machine).first(start, choice.duration).start;
  if (gap.until == kNever) return start;
  const Timeline& timeline = roster().timeline();
  const Fit fit = timeline.first_fit(member.operation, choice, start);
  setup = host.setup(timeline.slots(choice.machine)[fit.position - 1].family, rules.family);
  return fit.start;
}

std::vector<RosterForeman::Lot>& RosterForeman::lots_like(Index mode) {
  std::vector<Lot>& lots = lots_[problem_.roster->modes[mode].load_kind];
  const auto looked_at = lots.begin() + std::min(size_of(lots), 2 * kMostLots);
  lots.erase(
      std::remove_if(lots.begin(), looked_at,
                     [&](const Lot& lot) { return roster().is_placed(lot.member.operation); }),
      looked_at);
  return lots;
}

// The share of a load that would stay empty. It leaves the later lots in `arrivals_`.
double RosterForeman::room_left(const Member& member, Time start) {
  const auto& modes = problem_.roster->modes;
  Value size = modes[member.mode].load_size;
  arrivals_.clear();
  for (Index seen = 0; const auto& [key, lot] : lots_like(member.mode)) {
    if (++seen > kMostLots) break;
    if (lot.operation == member.operation || roster().is_placed(lot.operation) ||
        problem_.mode(lot.mode).machine != problem_.mode(member.mode).machine ||
        lot.mode != problem_.mode_on(lot.operation, problem_.mode(member.mode).machine)) {
      continue;
    }
    if (ready_[lot.mode] > start) {
      arrivals_.emplace_back(ready_[lot.mode], modes[lot.mode].load_size);
    } else if (size + modes[lot.mode].load_size <= kFullLoad) {
      size += modes[lot.mode].load_size;
    }
  }
  return static_cast<double>(kFullLoad - size) / kFullLoad;
}

RosterForeman::Offer RosterForeman::offer(Index operation, double most) {
  const std::vector<double>& cares = priorities_->machines;
  const Factors& factors = priorities_->factors;
  const Index tied = placer_.tied_machine(operation);
  Offer best{most};
  for (Index mode = problem_.first_mode(operation); mode < problem_.last_mode(operation); ++mode) {
    const Mode& choice = problem_.mode(mode);
    double loss = cares[decider_] * waste_[mode];
    const auto is_served = [this](const Post& post) { return serves(post); };
    if (loss >= best.loss || !placer_.may_run({operation, mode}, tied) ||
        (choice.machine != decider_ &&
         (decider_ < problem_.first_resource ||
          std::ranges::none_of(problem_.roster->posts[mode], is_served)))) {
      continue;
    }
    const Gap& gap = next_gap(choice.machine);
    Time setup = problem_.machines[choice.machine].setup(gap.before.family,
                                                         problem_.operations[operation].family);
    if (loss +
            (cares[choice.machine] * factors.setup *
             static_cast<double>(gap.until == kNever ? setup : 0)) +
            (cares[decider_] * factors.idle *
             static_cast<double>(std::max<Time>(0, gap.worked - worked_))) >=
        best.loss) {
      continue;
    }
    const Time start = estimate({operation, mode}, setup);
    const Time wait = std::max<Time>(0, problem_.machines[decider_].work_before(start) - worked_ -
                                            (choice.machine == decider_ ? setup : 0));
    loss += (cares[choice.machine] * factors.setup * static_cast<double>(setup)) +
            (cares[decider_] * factors.idle * static_cast<double>(wait));
    if (loss < best.loss && problem_.roster->modes[mode].load_kind != kNone) {
      loss += cares[choice.machine] * factors.idle * factors.fill *
              room_left({operation, mode}, start) * static_cast<double>(choice.duration);
    }
    if (loss < best.loss) best = {loss, mode, wait};
  }
  return best;
}

// The start at which the room that later lots fill is worth most, less the wait for them.
Time RosterForeman::when_filled(const Member& member, Time start) {
  double room = room_left(member, start);
  const double worth =
      priorities_->factors.fill * static_cast<double>(problem_.mode(member.mode).duration);
  std::ranges::sort(arrivals_);
  Time best = start;
  double most = 0;
  double filled = 0;
  for (const auto& [moment, size] : arrivals_) {
    const double share = static_cast<double>(size) / kFullLoad;
    if (share > room) continue;
    room -= share;
    filled += share;
    if (const double gain = (worth * filled) - static_cast<double>(moment - start); gain > most) {
      most = gain;
      best = moment;
    }
  }
  return best;
}

std::span<const Index> RosterForeman::start(Index operation, Index mode) {
  const Member member{operation, mode};
  const bool is_load = problem_.roster->modes[mode].load_kind != kNone;
  Time setup = 0;
  const Time expected = estimate(member, setup);
  const Time from = is_load ? when_filled(member, expected) : expected;
  placer_.wanted[operation] = {mode, from};
  const Roster::Mark mark = roster().mark();
  placer_.place_cluster(operation, {.fill = 0});
  booked_.clear();
  const Time start = roster().times().start[operation];
  const Time delay = problem_.machines[decider_].work_between(from, start);
  if (delay > 0 && deferrals_[operation]++ < kMostDeferrals) {
    roster().roll_back(mark);
    ready_[mode] = start;
    return booked_;
  }
  const std::span<const Index> cluster = clusters().with(operation);
  booked_.assign(cluster.begin(), cluster.end());
  if (is_load && roster().times().mode[operation] == mode) fill(member);
  if (delay <= 0) last_ends_[roster().machine(operation)] = roster().times().end[operation];
  roster().commit();
  return booked_;
}

void RosterForeman::fill(const Member& member) {
  const Time start = roster().times().start[member.operation];
  const Index oven = problem_.mode(member.mode).machine;
  for (Index seen = 0; const auto& [key, lot] : lots_like(member.mode)) {
    if (++seen > kMostLots) break;
    if (roster().is_placed(lot.operation) || problem_.mode(lot.mode).machine != oven ||
        ready_[lot.mode] > start || !roster().has_room(member.operation, lot.mode)) {
      continue;
    }
    const Roster::Mark mark = roster().mark();
    placer_.wanted[lot.operation] = {lot.mode, start};
    placer_.place_cluster(lot.operation, {.fill = 1});
    if (roster().times().start[lot.operation] != start) {
      roster().roll_back(mark);
      continue;
    }
    const std::span<const Index> cluster = clusters().with(lot.operation);
    booked_.insert(booked_.end(), cluster.begin(), cluster.end());
  }
}

}  // namespace misa
