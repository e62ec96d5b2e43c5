#include "model/plan.hpp"

#include <tuple>
#include <utility>

#include "model/booking.hpp"
#include "model/sorting.hpp"

namespace misa {
namespace {

// By how much, in all, operations start too early. Free ones count too: one that runs into a pin
// may start with it or after it, and so be the second of the two.
Time earliness(const Problem& problem, const Plan& plan) {
  std::vector<Slot> last;
  last.reserve(problem.machines.size());
  for (const Machine& machine : problem.machines) last.push_back(opening_slot(machine));
  Time total = 0;
  for (const Index operation : sorted_by_start(plan)) {
    const Mode& choice = problem.mode(plan.mode[operation]);
    const Hours hours = hours_of(problem, plan, operation);
    Time ready = std::max({plan.start[operation],
                           ready_in(problem, plan, operation, plan.mode[operation], hours),
                           set_up_after(problem, last[choice.machine], operation, choice)});
    last[choice.machine] = slot_of(problem, plan, operation);
    for (const Index resource : plan.crew(operation)) {
      if (resource == kNone) continue;
      ready = std::max(ready, std::exchange(last[resource], last[choice.machine]).end);
    }
    total =
        std::min(kNever, total + hours.first(ready, choice.duration).start - plan.start[operation]);
  }
  return total;
}

bool has_crews(const Problem& problem, const Plan& plan) {
  for (Index operation = 0; problem.seats > 0 && operation < problem.size(); ++operation) {
    if (!problem.needs_of(plan.mode[operation]).empty() && plan.crew(operation)[0] == kNone) {
      return false;
    }
  }
  return true;
}

}  // namespace

Value moves_in(const Problem& problem, const Plan& plan) {
  Value moves = 0;
  for (Index index = 0; index < problem.size(); ++index) {
    const Index machine = problem.mode(plan.mode[index]).machine;
    if (problem.operations[index].moved_by(machine, plan.start[index])) ++moves;
  }
  return moves;
}

Time finish_of(const Problem& problem, const Plan& plan, Index order) {
  const Order& entry = problem.orders[order];
  Time finish = entry.finished;
  for (Index operation = entry.first; operation < entry.last; ++operation) {
    const Time end = plan.end[operation];
    finish = std::max(
        finish, problem.has_tails ? problem.after_wait(problem.tail_of(operation), end) : end);
  }
  return finish;
}

Cost cost_of_finishes(const Problem& problem, const std::vector<Time>& finishes) {
  Cost cost;
  for (Index order = 0; order < size_of(problem.orders); ++order) {
    const Time finish = finishes[order];
    cost.finishes += finish;
    cost.objective = problem.objective == Objective::kMakespan
                         ? std::max(cost.objective, finish)
                         : cost.objective + problem.tardiness(order, finish);
  }
  return cost;
}

Time waste_of(const Problem& problem, const Plan& plan) {
  Time waste = 0;
  for (Index index = 0; index < problem.size(); ++index) {
    waste += hauls_to(problem, plan, index, problem.mode(plan.mode[index]).shop);
  }
  if (!problem.has_setups) return waste;
  std::vector<Index> families;
  families.reserve(problem.machines.size());
  for (const Machine& machine : problem.machines) families.push_back(machine.initial_family);
  for (const Index operation : sorted_by_start(plan)) {
    const Index machine = problem.mode(plan.mode[operation]).machine;
    const Index family = problem.operations[operation].family;
    waste += problem.machines[machine].setup(std::exchange(families[machine], family), family);
  }
  return waste;
}

Cost cost_of(const Problem& problem, const Plan& plan) {
  std::vector<Time> finishes(problem.orders.size());
  for (Index order = 0; order < size_of(finishes); ++order) {
    finishes[order] = finish_of(problem, plan, order);
  }
  Cost cost = cost_of_finishes(problem, finishes);
  if (problem.move_cost > 0) cost.objective += problem.move_cost * moves_in(problem, plan);
  return cost_from(problem, problem.has_pins ? earliness(problem, plan) : 0, cost.objective,
                   problem.tidy ? waste_of(problem, plan) : 0, cost.finishes);
}

bool is_valid(const Problem& problem, const Plan& plan) {
  return plan.complete() && has_crews(problem, plan) && earliness(problem, plan) == 0;
}

std::vector<Index> sorted_by_start(const Plan& plan) {
  std::vector<Index> sequence;
  sequence.reserve(plan.start.size());
  for (Index operation = 0; operation < size_of(plan.start); ++operation) {
    if (plan.planned(operation)) sequence.push_back(operation);
  }
  const auto times = [&](Index operation) {
    return std::tuple(plan.start[operation], plan.end[operation], operation);
  };
  return bucket_sorted(
      sequence, [&](Index operation) { return plan.start[operation]; },
      [&](Index left, Index right) { return times(left) < times(right); });
}

std::vector<Index> sorted_by_precedence(const Problem& problem, const Plan& plan) {
  Plan mended = plan;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    auto times = std::tie(mended.start[operation], mended.end[operation]);
    if (!plan.planned(operation)) times = std::tuple(Time{0}, Time{0});
    for (const Index before : problem.predecessors[operation]) {
      const auto earlier = std::tuple(mended.start[before], mended.end[before]);
      if (times < earlier) times = earlier;
    }
  }
  return sorted_by_start(mended);
}

}  // namespace misa
