#pragma once

// The large move: takes a part of one order out, and often of a rival too, closes up the plan, and
// places them again. A part is an operation with all that follows it, and usually with the branch
// that leads to it. It reaches into parents and children, so a rival is of another tree of orders.

#include <array>
#include <utility>
#include <vector>

#include "moves/move.hpp"
#include "moves/placement.hpp"
#include "moves/walk.hpp"

namespace misa {

template <class Walk>
class Reinsertion final : public Move {
 public:
  explicit Reinsertion(Walk& walk)
      : walk_(walk), plan_(walk.plan), problem_(walk.problem), placement_(walk) {}

  void attempt(double temperature) override {
    walk_.survey.set_deadlines();
    const Index operation = pick();
    const Index other = walk_.random.chance(kUsually) ? rival(operation) : kNone;
    take_out(operation, groups_[0]);
    groups_[1].clear();
    if (other != kNone) take_out(other, groups_[1]);
    plan_.settle();
    allow_delays();
    const Index first = first_rank_in_reach();
    plan_.time_backward(plan_.size() - 1, first);
    plan_.add_effort(4 + ((plan_.size() - first) / 2));

    const double threshold = walk_.threshold(kReinsertionHeat * temperature);
    if (put_back(threshold)) {
      walk_.judge(threshold);
    } else {
      plan_.undo();
    }
  }

 private:
  Index pick() {
    if (walk_.random.chance(kUsually)) {
      walk_.critical_chain(chain_);
      if (!chain_.empty()) return chain_[walk_.random.below(size_of(chain_))];
    }
    return walk_.random.below(plan_.size());
  }

  // An operation of another order that runs at about the same time, on a machine that this one
  // could use.
  Index rival(Index operation) {
    const auto reach = (2 * size_of(problem_.machines)) + 4;
    const Index centre = plan_.rank(operation);
    for (Index tries = 0; tries < reach; ++tries) {
      const Index position = centre + walk_.random.below(2 * reach) - reach;
      if (position < 0 || position >= plan_.size()) continue;
      const Index other = plan_.topological()[position];
      if (!problem_.in_one_tree(problem_.operations[other].order,
                                problem_.operations[operation].order) &&
          !problem_.operations[other].pinned() &&
          problem_.mode_on(operation, plan_.machine(other)) != kNone) {
        return other;
      }
    }
    return kNone;
  }

  void take_out(Index operation, std::vector<Index>& group) {
    group.clear();
    const auto take = [&](Index taken) {
      if (plan_.is_out(taken)) return;
      plan_.take_out(taken);
      group.push_back(taken);
    };
    take(operation);
    // The group grows while it is walked: first down the branch, then up to the root.
    if (walk_.random.chance(kUsually)) {
      for (std::size_t next = 0; next < group.size(); ++next) {  // NOLINT(modernize-loop-convert)
        for (const Index before : problem_.predecessors[group[next]]) {
          if (!problem_.operations[before].pinned()) take(before);
        }
      }
    }
    for (std::size_t next = 0; next < group.size(); ++next) {  // NOLINT(modernize-loop-convert)
      for (const Index after : problem_.successors[group[next]]) take(after);
    }
    std::ranges::sort(group);
  }

  // The more orders are late, the fewer gaps make nobody later. So some orders may then be made
  // later, and the lighter ones by more.
  void allow_delays() {
    Random& random = walk_.random;
    const Index orders = size_of(problem_.orders);
    if (random.below(2 * orders) >= size_of(walk_.survey.late())) return;
    const double allowance = 2 * walk_.mean_duration * random.exponential();
    for (Index order = 0; order < orders; ++order) {
      const Time deadline = plan_.latest_start(plan_.goal(order));
      if (deadline == kNever || random.below(3) > 0) continue;
      const double delay = allowance / std::max(walk_.weight(order), 0.1);
      plan_.set_deadline(plan_.goal(order), deadline + static_cast<Time>(delay));
    }
  }

  // What comes earlier ends before any removed operation is released, so its latest start is not
  // asked for.
  Index first_rank_in_reach() const {
    Time release = kNever;
    for (const std::vector<Index>& group : groups_) {
      for (const Index taken : group)
        release = std::min(release, problem_.operations[taken].release);
    }
    Index first = 0;
    while (first < plan_.size() && plan_.end(plan_.topological()[first]) < release) ++first;
    return first;
  }

  // Stops as soon as the orders placed so far have used up what the threshold allows.
  bool put_back(double threshold) {
    const auto order_of = [&](const std::vector<Index>& group) {
      return problem_.operations[group.back()].order;
    };
    const auto touches = [&](const std::vector<Index>& group, Index order) {
      return !group.empty() && problem_.in_one_tree(order, order_of(group));
    };

    // A little more, since smoothing may make up for it.
    double room = (threshold / walk_.blend.objective) + (walk_.mean_duration / 2);
    for (const Index order : walk_.survey.late()) {
      room += walk_.lateness(order, walk_.tally.finish(order));
      if (!touches(groups_[0], order) && !touches(groups_[1], order)) {
        room -= walk_.lateness(order, plan_.finish(order));
      }
    }
    if (walk_.tally.sums().violation > 0) room = std::numeric_limits<double>::infinity();
    const auto overdue = [&](const std::vector<Index>& group) {
      return walk_.tally.finish(order_of(group)) - problem_.orders[order_of(group)].due;
    };
    if (!groups_[1].empty() && overdue(groups_[1]) > overdue(groups_[0]) &&
        walk_.random.chance(kUsually)) {
      std::swap(groups_[0], groups_[1]);
    }
    const bool hold = problem_.move_cost > 0 && walk_.random.chance(0.5);
    for (std::vector<Index>& group : groups_) {
      if (group.empty()) continue;
      const Index order = order_of(group);
      if (!placement_.place(group, room, hold)) return false;
      room -= walk_.lateness(order, plan_.finish(order));
    }
    return true;
  }

  Walk& walk_;
  decltype(Walk::plan)& plan_;
  const Problem& problem_;
  Placement<Walk> placement_;
  std::array<std::vector<Index>, 2> groups_;
  std::vector<Index> chain_;
};

}  // namespace misa
