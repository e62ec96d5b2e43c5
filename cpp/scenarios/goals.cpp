#include "scenarios/goals.hpp"

#include <utility>

#include "scenarios/tuning.hpp"

namespace misa {

Goals::Goals(const Problem& problem) : of_exits_(problem.size(), kNone) {
  const bool is_one = problem.objective == Objective::kMakespan;
  if (is_one) goals_.emplace_back();
  for (const Order& order : problem.orders) {
    if (!is_one) goals_.push_back({0, tick_of(order.due), static_cast<float>(order.weight)});
    goals_.back().finished = std::max(goals_.back().finished, tick_of(order.finished));
    for (Index operation = order.first; operation < order.last; ++operation) {
      if (problem.successors[operation].empty() || problem.operations[operation].tail != kNone) {
        exits_.items.push_back(operation);
        of_exits_[operation] = size() - 1;
      }
    }
    if (!is_one) exits_.close_row();
  }
  if (is_one) exits_.close_row();
}

Ticks Goals::finishes(const ScenarioTimer& timer, Index goal) const {
  Ticks finishes;
  finishes.fill(goals_[goal].finished);
  for (const Index exit : exits_[goal]) raise_to(finishes, timer.finishes_by(exit));
  return finishes;
}

Costs Goals::objective(const ScenarioTimer& timer) const {
  Costs sums{};
  for (Index goal = 0; goal < size(); ++goal) {
    const Ticks ends = finishes(timer, goal);
    for (Index lane = 0; lane < kLanes; ++lane) {
      sums[lane] +=
          goals_[goal].weight * static_cast<float>(std::max(ends[lane] - goals_[goal].due, 0));
    }
  }
  return sums;
}

Costs Goals::cost(const ScenarioTimer& timer, Index goal) const {
  Costs costs;
  vectorised(timer.is_wide(), [&] {
    const Ticks ends = finishes(timer, goal);
    const Goal own = goals_[goal];
    const Tick now = tick_of(timer.problem().now);
    const auto earliness = static_cast<float>(hedging::kEarliness);
    const auto keeping = static_cast<float>(hedging::kKeeping);
    for (Index lane = 0; lane < kLanes; ++lane) {
      costs[lane] =
          own.weight * (static_cast<float>(std::max(ends[lane] - own.due, 0)) +
                        (earliness * static_cast<float>(ends[lane] - now)) +
                        (keeping * static_cast<float>(std::max(ends[lane] - own.kept, 0))));
    }
  });
  return costs;
}

void Goals::seed_flows(const ScenarioTimer& timer, Index goal, std::vector<Costs>& flows) const {
  const Goal& own = goals_[goal];
  const Ticks ends = finishes(timer, goal);
  Costs left;
  for (Index lane = 0; lane < kLanes; ++lane) {
    const double slope = (ends[lane] > own.due ? 1 : 0) + hedging::kEarliness +
                         (ends[lane] > own.kept ? hedging::kKeeping : 0);
    left[lane] = own.weight * static_cast<float>(slope);
  }
  for (const Index exit : exits_[goal]) {
    const Ticks by_exit = timer.finishes_by(exit);
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (by_exit[lane] == ends[lane]) flows[exit][lane] += std::exchange(left[lane], 0.0F);
    }
  }
}

}  // namespace misa
