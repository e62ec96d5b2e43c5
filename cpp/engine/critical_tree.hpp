#pragma once

// What holds up what. Each operation has a cause: the one whose end decides its start. Following
// causes from the late orders gives a tree, and the weight that flows through an operation is what
// a tick of delay there costs. Without calendars, the objective is convex in the ends, so a change
// that keeps the tree's arcs costs at least what these weights say.

#include <algorithm>
#include <vector>

#include "engine/timing.hpp"

namespace misa {

template <Promise kPromise>
class CriticalTree {
 public:
  explicit CriticalTree(const Timing<kPromise>& plan)
      : plan_(plan),
        flows_(plan.none() + 1),
        arc_flows_(flows_.size()),
        causes_(flows_.size(), kNone) {}

  // Growing a tree begins here, goes on with the weights at its leaves, and ends with `grow`.
  void clear() {
    std::ranges::fill(flows_, 0);
    std::ranges::fill(arc_flows_, 0);
  }

  // An operation's end matters in itself.
  void weigh(Index operation, double weight) {
    flows_[operation] += weight;
    arc_flows_[operation] += weight;
  }

  // So does the moment when a machine comes free.
  void weigh_machine(Index machine, double weight) {
    flows_[plan_.closing(machine)] = weight;
    flows_[plan_.owner(plan_.before(plan_.closing(machine)))] += weight;
  }

  // Linear.
  void grow() {
    for (Index rank = plan_.size() - 1; rank >= 0; --rank) {
      const Index operation = plan_.topological()[rank];
      if (flows_[operation] == 0) continue;
      const Index cause = causes_[operation] = plan_.cause(operation);
      flows_[cause] += flows_[operation];
      arc_flows_[cause] += cause == plan_.before(operation) ? 0 : flows_[operation];
    }
  }

  // The last exit of an order.
  Index leaf(Index order) const {
    return std::ranges::max(plan_.exits(order), {},
                            [&](Index exit) { return plan_.finish_by(exit); });
  }

  double flow(Index node) const { return flows_[node]; }
  // The part of it that does not come from the next operation on the machine.
  double arc_flow(Index operation) const { return arc_flows_[operation]; }
  // The part of it that comes from a node which follows it.
  double flow_along(Index operation, Index follower) const {
    return causes_[follower] == operation || !plan_.is_operation(follower) ? flows_[follower] : 0;
  }

 private:
  const Timing<kPromise>& plan_;
  std::vector<double> flows_;
  std::vector<double> arc_flows_;
  std::vector<Index> causes_;  // of the operations with a flow
};

}  // namespace misa
