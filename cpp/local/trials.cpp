#include "local/trials.hpp"

#include <algorithm>
#include <bit>
#include <limits>

namespace misa {
namespace {

// Its sign bit makes an end negative, so that it holds up nothing.
constexpr std::int16_t kLeftOut = std::numeric_limits<std::int16_t>::min();
// A plan is loaded in ticks of which it takes at most this many. The rest is room for moves.
constexpr Time kLongestPlan = 1U << 14U;

// A time, made negative if `mark` is.
std::int16_t marked(int time, std::int16_t mark) {
  const unsigned sign = static_cast<std::uint16_t>(mark) & 0x8000U;
  return static_cast<std::int16_t>(static_cast<std::uint16_t>(time) | sign);
}

void time_lanes(std::int16_t* __restrict row, std::int16_t* __restrict machine,
                const std::int16_t* __restrict floor, std::int16_t lag, std::int16_t duration) {
  for (Index lane = 0; lane < Trials::kWidth; ++lane) {
    const auto arrival = static_cast<std::int16_t>(row[lane] + lag);
    const std::int16_t free = machine[lane];
    const std::int16_t least = floor[lane];
    const std::int16_t start = std::max(std::max(arrival, least), free);
    const std::int16_t end = marked(start + duration, least);
    row[lane] = end;
    machine[lane] = std::max(free, end);
  }
}

// Raises lanes to the ends in others plus a lag, which may be negative.
void gather_lanes(std::int16_t* __restrict lanes, const std::int16_t* __restrict other,
                  std::int16_t lag) {
  for (Index lane = 0; lane < Trials::kWidth; ++lane) {
    const std::int16_t own = lanes[lane];
    const std::int16_t end = other[lane];
    lanes[lane] = std::max(own, marked(end + lag, end));
  }
}

}  // namespace

Trials::Trials(const Timing<kPlainTimes>& plan, bool wide)
    : plan_(plan),
      problem_(plan.problem()),
      wide_(wide),
      steps_(plan.size()),
      floors_(plan.none()),
      machines_(problem_.machines.size()) {
  Index rows = 0;
  for (Index operation = 0; operation < plan.size(); ++operation) {
    const std::span<const Index> sources = problem_.predecessors[operation];
    Step& step = steps_[operation];
    step.inherits = !sources.empty() && plan.targets(sources.front()).size() == 1;
    step.gathers = size_of(sources) > (step.inherits ? 1 : 0);
    step.row = step.inherits ? steps_[sources.front()].row : rows++;
  }
  rows_.resize(rows);
}

Trials::Short Trials::ticks(Time span) const {
  const auto whole = static_cast<std::uint64_t>(std::max<Time>(0, span));
  const std::uint64_t rounded = (whole + ((std::uint64_t{1} << shift_) / 2)) >> shift_;
  return static_cast<Short>(std::min<std::uint64_t>(rounded, std::numeric_limits<Short>::max()));
}

void Trials::reload() {
  Time last = problem_.now;
  for (Index order = 0; order < size_of(problem_.orders); ++order) {
    last = std::max(last, plan_.finish(order));
  }
  shift_ = std::bit_width(static_cast<std::uint64_t>((last - problem_.now) / kLongestPlan));
  for (Index operation = 0; operation < plan_.size(); ++operation) {
    Step& step = steps_[operation];
    step.machine = plan_.machine(operation);
    step.release = moment(plan_.release(operation));
    step.duration = ticks(plan_.duration(operation));
    if (step.inherits) {
      step.lag = ticks(plan_.lag(problem_.predecessors[operation].front(), operation));
    }
    floors_[operation].fill(step.release);
  }
}

const Trials::Changes& Trials::value(std::span<const Trial> trials) {
  for (Index lane = 0; lane < size_of(trials); ++lane) enter(trials[lane], lane);
  vectorised(wide_, [this] {
    time_all();
    sum_up();
  });
  for (Index lane = 0; lane < size_of(trials); ++lane) withdraw(trials[lane], lane);
  return changes_;
}

void Trials::enter(const Trial& trial, Index lane) {
  const auto hold = [&](Index node, Time until) {
    floors_[node][lane] = std::max(floors_[node][lane], moment(until));
  };
  hold(plan_.after(trial.anchor), trial.end);
  for (const Index target : plan_.targets(trial.operation)) {
    hold(target, trial.end + plan_.lag_to(trial.operation, plan_.mode(trial.operation), target));
  }
  floors_[trial.operation][lane] = kLeftOut;
}

void Trials::withdraw(const Trial& trial, Index lane) {
  const auto release = [&](Index node) {
    floors_[node][lane] = plan_.is_operation(node) ? steps_[node].release : Short{0};
  };
  release(plan_.after(trial.anchor));
  for (const Index target : plan_.targets(trial.operation)) release(target);
  release(trial.operation);
}

void Trials::time_all() {
  for (Lanes& row : rows_) row.fill(0);
  for (Index machine = 0; machine < size_of(machines_); ++machine) {
    machines_[machine].fill(moment(problem_.machines[machine].ready));
  }
  for (const Index operation : plan_.topological()) {
    const Step& step = steps_[operation];
    Lanes& row = rows_[step.row];
    if (step.gathers) [[unlikely]] {
      for (const Index source : problem_.predecessors[operation].subspan(step.inherits ? 1 : 0)) {
        gather_lanes(row.data(), rows_[steps_[source].row].data(),
                     static_cast<Short>(ticks(plan_.lag(source, operation)) - step.lag));
      }
    }
    time_lanes(row.data(), machines_[step.machine].data(), floors_[operation].data(), step.lag,
               step.duration);
  }
}

void Trials::sum_up() {
  Changes changes{};
  for (Index order = 0; order < size_of(problem_.orders); ++order) {
    const Order& rules = problem_.orders[order];
    Lanes finish;
    finish.fill(moment(std::max(rules.due, rules.finished)));
    gather_lanes(finish.data(), floors_[plan_.goal(order)].data(), 0);
    for (const Index exit : plan_.exits(order)) {
      const Time tail = plan_.beyond().exits[plan_.mode(exit)].tail;
      gather_lanes(finish.data(), rows_[steps_[exit].row].data(), ticks(tail));
    }
    const auto weight =
        static_cast<float>(rules.weight) * static_cast<float>(std::uint64_t{1} << shift_);
    const Short now = finish[kMost];
    for (Index lane = 0; lane < kWidth; ++lane) {
      changes[lane] += weight * static_cast<float>(static_cast<Short>(finish[lane] - now));
    }
  }
  changes_ = changes;
}

}  // namespace misa
