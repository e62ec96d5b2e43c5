#pragma once

// One sweep of a chain, from one side. At each operation it tries the places at the front of its
// own machine and of one other, and takes the best of them by Metropolis' test.
//
// An operation passes only those whose linked operations are still to be visited. So nothing that
// has been summed changes but on that machine, and no cycle can form.

#include <algorithm>
#include <limits>

#include "soft/chain.hpp"
#include "soft/tuning.hpp"

namespace misa::soft {

template <Side kSide, bool kSetups>
class Chain::Sweep {
 public:
  explicit Sweep(Chain& chain)
      : chain_(chain),
        network_(chain.network_),
        problem_(network_.problem()),
        sums_(chain.sums_),
        nodes_(chain.nodes_),
        thrift_(static_cast<float>(kThrift * chain.climate_.heat / chain.climate_.softness /
                                   kMeanLength)) {}

  void visit(Index operation, bool moves) {
    Node& node = nodes_[operation];
    for (const Network::Link& link : network_.links(kSide, operation)) {
      nodes_[link.node].passable = false;
    }
    node.near = linked<kSide>(operation, node.shop);
    if (moves) move(operation);
    node.passable = true;
    sum_from(operation);
  }

 private:
  static constexpr Side kFar = opposite(kSide);

  template <Side kWhich>
  Paths linked(Index operation, Index shop) const {
    const auto along = [&](const Network::Link& link) {
      const Node& other = nodes_[link.node];
      const Length trip = kWhich == kHead ? network_.transport(other.shop, shop)
                                          : network_.transport(shop, other.shop);
      return other.paths[kWhich] + (link.lag + trip);
    };
    const std::span<const Network::Link> links = network_.links(kWhich, operation);
    Paths paths = along(links.front());
    for (const Network::Link& link : links.subspan(1)) paths = sums_.either(paths, along(link));
    return paths;
  }

  Length setup(Index machine, const Node& near, const Node& far) const {
    if constexpr (!kSetups) return 0;
    return kSide == kHead ? network_.setup(machine, near.family, far.family)
                          : network_.setup(machine, far.family, near.family);
  }

  void move(Index operation) {
    Node& node = nodes_[operation];
    node.far = linked<kFar>(operation, node.shop);
    const Index others = size_of(problem_.modes[operation]) - 1;
    if (others == 0 && !nodes_[node.neighbour[kSide]].passable) return;
    Option best{std::numeric_limits<float>::infinity()};
    Paths near = node.near;
    Paths far = node.far;
    const float present = try_places<true>(node, node.mode, near, far, best);
    if (others > 0) {
      Index mode = problem_.first_mode(operation) + chain_.random_.below(others);
      mode += mode >= node.mode ? 1 : 0;
      if (const Index shop = problem_.mode(mode).shop; shop != node.shop) {
        near = linked<kSide>(operation, shop);
        far = linked<kFar>(operation, shop);
      }
      try_places<false>(node, mode, near, far, best);
    }
    if (best.cost >= present + chain_.thresholds_[chain_.random_.below(kThresholds)]) return;
    if (best.mode != node.mode) {
      chain_.assign(operation, best.mode);
      node.near = near;
      node.far = far;
    }
    chain_.join(node.neighbour[kHead], node.neighbour[kTail]);
    node.neighbour[kSide] = best.anchor;
    node.neighbour[kFar] = nodes_[best.anchor].neighbour[kFar];
    chain_.join(node.neighbour[kHead], operation);
    chain_.join(operation, node.neighbour[kTail]);
  }

  // A place costs what the operation adds to the sum over all paths there. Returns the cost at the
  // front, which on its own machine is the present place, and no option.
  template <bool kHome>
  float try_places(const Node& node, Index mode, Paths near, Paths far, Option& best) const {
    const Index machine = problem_.mode(mode).machine;
    const Length duration = network_.duration(mode);
    Index anchor = chain_.fronts_[machine];
    const Node* next = &nodes_[(kHome ? node : nodes_[anchor]).neighbour[kFar]];
    Paths rest = next->paths[kFar];
    float first = 0;
    for (Index depth = 0;; ++depth) {
      const Node& last = nodes_[anchor];
      const Paths done = last.paths[kSide];
      const Length into = setup(machine, last, node);
      const Length out = setup(machine, node, *next);
      const Length between = setup(machine, last, *next);
      const float with =
          sums_.through(sums_.either(done + into, near) + duration, sums_.either(rest + out, far));
      const float cost = (node.discount * with) - sums_.through(done + between, rest) +
                         (thrift_ * static_cast<float>(duration + into + out - between));
      if (depth == 0) first = cost;
      if (!kHome || depth > 0) {
        const bool better = cost < best.cost;
        best.mode += (mode - best.mode) * static_cast<Index>(better);
        best.anchor += (anchor - best.anchor) * static_cast<Index>(better);
        best.cost = std::min(best.cost, cost);
      }
      // Further on, it would only wait for its links.
      if (!last.passable || depth == kDeepest || near.longest >= done.longest + kMargin)
        return first;
      rest = sums_.either(rest + between, last.far) + last.duration;
      rest.count *= last.discount;
      next = &last;
      anchor = last.neighbour[kSide];
    }
  }

  // The paths of an operation, and of those that it has passed.
  void sum_from(Index operation) {
    const Index machine = problem_.mode(nodes_[operation].mode).machine;
    Index& front = chain_.fronts_[machine];
    if (nodes_[operation].neighbour[kSide] == front) front = operation;
    for (;; operation = nodes_[operation].neighbour[kFar]) {
      Node& node = nodes_[operation];
      const Node& last = nodes_[node.neighbour[kSide]];
      const Paths paths = sums_.either(last.paths[kSide] + setup(machine, last, node), node.near);
      if constexpr (kSide == kHead) node.discount = 1 / (1 + ((paths.count - 1) / kMostPaths));
      node.paths[kSide] = {paths.longest + node.duration,
                           (paths.count * node.discount) + kLeastCount};
      chain_.last_visits_[operation] = size_of(chain_.visits_);
      chain_.visits_.push_back(operation);
      if (operation == front) return;
    }
  }

  Chain& chain_;
  const Network& network_;
  const Problem& problem_;
  const PathSums& sums_;
  std::span<Node> nodes_;
  float thrift_;
};

}  // namespace misa::soft
