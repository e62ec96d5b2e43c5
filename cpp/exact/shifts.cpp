#include "exact/shifts.hpp"

#include <algorithm>
#include <ranges>

#include "model/timeline.hpp"

namespace misa {

void push_right(const Problem& problem, std::span<const Index> sequence, Time pivot, Index spared,
                Plan& plan) {
  const Time makespan = std::ranges::max(plan.end);
  const bool by_due = problem.objective == Objective::kTardiness;
  std::vector<Slot> next(problem.machines.size(), {.start = kNever, .end = kNever});
  for (const Index operation : std::views::reverse(sequence)) {
    if (plan.start[operation] < pivot) break;
    const Operation& rules = problem.operations[operation];
    const Mode& choice = problem.mode(plan.mode[operation]);
    Time end = by_due ? std::min(makespan, problem.orders[rules.order].due) : makespan - 1;
    if (next[choice.machine].operation != kNone) {
      end = std::min(end, end_before(problem, next[choice.machine], operation, choice));
    }
    for (const Index after : problem.successors[operation]) {
      const Index shop = problem.mode(plan.mode[after]).shop;
      end = std::min(end, plan.start[after] - problem.transport(choice.shop, shop));
    }
    if (end > plan.end[operation] && !rules.pinned() && rules.order != spared) {
      const Machine& machine = problem.machines[choice.machine];
      plan.start[operation] = machine.last_start(end, choice.duration);
      plan.end[operation] = machine.end_of(plan.start[operation], choice.duration);
    }
    next[choice.machine] = slot_of(problem, plan, operation);
  }
}

void pull_left(const Problem& problem, Plan& plan) {
  std::vector<Slot> last;
  last.reserve(problem.machines.size());
  for (const Machine& machine : problem.machines) last.push_back(opening_slot(machine));
  for (const Index operation : sorted_by_precedence(problem, plan)) {
    const Operation& rules = problem.operations[operation];
    const Mode& choice = problem.mode(plan.mode[operation]);
    if (!rules.pinned()) {
      Time ready = parts_ready(problem, plan, operation, choice.shop);
      if (rules.published_machine == choice.machine &&
          rules.published_start <= plan.start[operation]) {
        ready = std::max(ready, rules.published_start);
      }
      plan.start[operation] = start_after(problem, last[choice.machine], operation, choice, ready);
      plan.end[operation] =
          problem.machines[choice.machine].end_of(plan.start[operation], choice.duration);
    }
    last[choice.machine] = slot_of(problem, plan, operation);
  }
}

}  // namespace misa
