#include "search/working_plan.hpp"

#include <algorithm>

#include "search/tuning.hpp"

namespace misa {

WorkingPlan::WorkingPlan(const Problem& problem, const Plan& plan)
    : beyond_(problem),
      sequences_(problem, beyond_, Positions::kNotKept),
      tally_(sequences_),
      tree_(sequences_) {
  load(plan);
}

void WorkingPlan::load(const Plan& plan) {
  sequences_.load(plan, sorted_by_precedence(problem(), plan));
  refresh();
}

Time WorkingPlan::due(Index order) const {
  if (problem().objective != Objective::kMakespan) return problem().orders[order].due;
  const double pull = kMakespanAim * static_cast<double>(cost_.objective - problem().now);
  return std::max(bound_, cost_.objective - 1 - static_cast<Time>(pull));
}

// The finish that costs an order nothing more than it has now. One without a due date has no such
// limit, so it is held to its present finish, unless a parent tells how much time it has.
void WorkingPlan::set_deadline(Index order) {
  const Time date = due(order);
  const Time undated = pull_on(order).weight > 0 ? problem().horizon : 0;
  sequences_.set_deadline(sequences_.goal(order),
                          std::max(date < kNever ? date : undated, finish(order)));
}

void WorkingPlan::find_pulls() {
  if (!problem().has_parents || problem().objective == Objective::kMakespan) return;
  pulls_.assign(problem().orders.size(), {});
  problem().for_parents([&](Index child, Index parent) {
    const Value weight = due(parent) < kNever ? problem().orders[parent].weight : 0;
    const Time lateness = weight > 0 ? finish(parent) - due(parent) : 0;
    pulls_[child] = {std::max({pulls_[child].lateness, pulls_[parent].lateness, lateness}),
                     std::max({pulls_[child].weight, pulls_[parent].weight, weight})};
  });
}

void WorkingPlan::refresh() {
  sequences_.time_forward(0);
  sequences_.sort();
  tally_.recount();
  cost_ = tally_.cost();
  find_pulls();
  tree_.clear();
  for (Index order = 0; order < size_of(problem().orders); ++order) {
    set_deadline(order);
    if (finish(order) > due(order) && !sequences_.exits(order).empty()) {
      tree_.weigh(tree_.leaf(order), static_cast<double>(problem().orders[order].weight));
    }
  }
  tree_.grow();
  sequences_.time_backward_steadily(sequences_.size() - 1, 0);
}

Index WorkingPlan::end_of_lookahead(Index first, Index last) const {
  return last + std::min(sequences_.size() - last, kLookahead * (last - first));
}

void WorkingPlan::look_ahead(Index first, Index last) {
  const Index end = end_of_lookahead(first, last);
  for (Index rank = first; rank < end; ++rank) {
    set_deadline(problem().operations[sequences_.topological()[rank]].order);
  }
  sequences_.time_backward_steadily(end - 1, last);
}

bool WorkingPlan::paste(const Slice& slice, const Plan& plan, Purpose purpose) {
  const Index first = slice.first;
  const Index last = first + slice.problem.size();
  const auto in_range = [&](Index operation) {
    return first <= sequences_.rank(operation) && sequences_.rank(operation) < last;
  };
  if (!std::ranges::all_of(slice.operations, in_range)) return false;
  std::vector<Index> operations;
  std::vector<Place> places;
  std::vector<Index> crews;
  for (const Index local : sorted_by_start(plan)) {
    operations.push_back(slice.operations[local]);
    places.push_back(
        {.mode = slice.modes[plan.mode[local]],
         .hold = plan.start[local] >= slice.problem.operations[local].published_start});
    for (Index need = 0; need < problem().seats; ++need) {
      const Index resource = need < plan.seats ? plan.crew(local)[need] : kNone;
      crews.push_back(resource == kNone ? kNone : slice.machines[resource]);
    }
  }
  sequences_.rearrange(first, operations, places, crews);
  sequences_.settle(end_of_lookahead(first, last));
  tally_.update();
  if (as_seen_for(purpose, tally_.cost()) > as_seen_for(purpose, cost_)) {
    tally_.undo();
    sequences_.undo();
    return false;
  }
  sequences_.commit();
  cost_ = tally_.cost();
  return true;
}

}  // namespace misa
