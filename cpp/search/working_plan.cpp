#include "search/working_plan.hpp"

#include <algorithm>
#include <utility>

namespace misa {

WorkingPlan::WorkingPlan(const Problem& problem, const Plan& plan)
    : problem_(&problem),
      plan_(plan),
      order_(precedence_order(problem, plan)),
      position_(problem.size()),
      finishes_(problem.products.size()) {
  tidy();
}

void WorkingPlan::tidy() {
  const Problem& problem = *problem_;
  retime(0, problem.size());
  order_ = start_order(plan_);
  cost_.violation = cost_.finishes = moving_cost_ = tardiness_ = 0;
  for (Index at = 0; at < problem.size(); ++at) {
    position_[order_[at]] = at;
    const Cost own = own_cost(state_of(at));
    cost_.violation += own.violation;
    moving_cost_ += own.objective;
  }
  for (Index product = 0; product < size_of(finishes_); ++product) {
    finishes_[product] = finish_of(problem, plan_, product);
    cost_.finishes += finishes_[product];
    tardiness_ += problem.tardiness(product, finishes_[product]);
  }
  changes_.clear();
  recount();
}

std::vector<Slot> WorkingPlan::slots_before(Index position) const {
  std::vector<Slot> slots;
  slots.reserve(problem_->machines.size());
  for (const Machine& machine : problem_->machines) slots.push_back(opening_slot(machine));
  for (Index missing = size_of(slots); position > 0 && missing > 0;) {
    const Index operation = order_[--position];
    Slot& slot = slots[problem_->alternative(plan_.alternative[operation]).machine];
    if (slot.operation != kNone) continue;
    slot = slot_of(*problem_, plan_, operation);
    --missing;
  }
  return slots;
}

bool WorkingPlan::paste(const Slice& slice, const Plan& plan) {
  const Index first = slice.first;
  const Index last = first + slice.problem.size();
  const auto in_range = [&](Index index) {
    return first <= position_[index] && position_[index] < last;
  };
  if (!std::ranges::all_of(slice.operations, in_range)) return false;
  const std::vector<Index> old_order(order_.begin() + first, order_.begin() + last);
  const Cost limit = cost_;
  const auto arrange = [&](Index at, Index operation) {
    order_[at] = operation;
    position_[operation] = at;
  };

  changes_.clear();
  for (Index at = first; const Index local : start_order(plan)) {
    const Index operation = slice.operations[local];
    remember(operation);
    plan_.alternative[operation] = slice.alternatives[plan.alternative[local]];
    plan_.start[operation] = plan.start[local];
    arrange(at++, operation);
  }
  retime(first, last);
  recount();
  if (cost_ <= limit) return true;

  for (Change& change : changes_) {
    const Change undone = std::exchange(change, state_of(change.operation));
    plan_.alternative[undone.operation] = undone.alternative;
    plan_.start[undone.operation] = undone.start;
    plan_.end[undone.operation] = undone.end;
  }
  for (Index at = first; at < last; ++at) arrange(at, old_order[at - first]);
  recount();
  return false;
}

void WorkingPlan::retime(Index first, Index last) {
  const Problem& problem = *problem_;
  std::vector<Slot> slots = slots_before(first);
  // A machine is unsettled while the last operation timed on it has changed.
  std::vector<Index> unsettled(slots.size(), 1);
  Index unsettled_count = size_of(slots);
  Index reach = last;
  const Index pull_until = last + std::min(problem.size() - last, kLookahead * (last - first));
  for (Index at = first; at < problem.size() && (at < reach || unsettled_count > 0); ++at) {
    const Index operation = order_[at];
    const Operation& rules = problem.operations[operation];
    const Alternative& choice = problem.alternative(plan_.alternative[operation]);
    const bool held = rules.published_machine == choice.machine &&
                      plan_.start[operation] >= rules.published_start;
    const Time ready =
        std::max({parts_ready(problem, plan_, operation, choice.shop), rules.pinned_start,
                  held ? rules.published_start : 0, at < pull_until ? 0 : plan_.start[operation]});
    const Time start = start_after(problem, slots[choice.machine], operation, choice, ready);
    const Index changed = at < last || start != plan_.start[operation] ? 1 : 0;
    if (changed == 1) {
      if (at >= last) remember(operation);
      plan_.start[operation] = start;
      plan_.end[operation] = problem.machines[choice.machine].end_of(start, choice.duration);
      for (const Index after : problem.successors[operation]) {
        reach = std::max(reach, position_[after] + 1);
      }
    }
    unsettled_count += changed - std::exchange(unsettled[choice.machine], changed);
    slots[choice.machine] = slot_of(problem, plan_, operation);
  }
}

void WorkingPlan::remember(Index operation) { changes_.push_back(state_of(operation)); }

// Brings the cost up to date with `changes_`.
void WorkingPlan::recount() {
  const Problem& problem = *problem_;
  std::vector<Index> touched;
  for (const Change& change : changes_) {
    const Cost before = own_cost(change);
    const Cost after = own_cost(state_of(change.operation));
    cost_.violation += after.violation - before.violation;
    moving_cost_ += after.objective - before.objective;
    const bool last = problem.successors[change.operation].empty();
    if (last) touched.push_back(problem.operations[change.operation].product);
  }
  std::ranges::sort(touched);
  touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
  for (const Index product : touched) {
    const Time finish = finish_of(problem, plan_, product);
    const Time before = std::exchange(finishes_[product], finish);
    cost_.finishes += finish - before;
    tardiness_ += problem.tardiness(product, finish) - problem.tardiness(product, before);
  }
  const bool makespan = problem.objective == Objective::kMakespan;
  cost_.objective =
      moving_cost_ + (makespan ? cost_of_finishes(problem, finishes_).objective : tardiness_);
}

Cost WorkingPlan::own_cost(const Change& placed) const {
  const Operation& rules = problem_->operations[placed.operation];
  const bool moved =
      rules.moved_by(problem_->alternative(placed.alternative).machine, placed.start);
  return {rules.pinned() ? placed.start - rules.pinned_start : 0, moved ? problem_->move_cost : 0};
}

WorkingPlan::Change WorkingPlan::state_of(Index operation) const {
  return {operation, plan_.alternative[operation], plan_.start[operation], plan_.end[operation]};
}

}  // namespace misa
