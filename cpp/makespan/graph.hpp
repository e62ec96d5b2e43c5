#pragma once

// The disjunctive graph of a plan: the arcs of the products, with their transport, and an arc from
// each operation to the next on its machine. The longest path is the makespan.
//
// The graph keeps a topological order. A move mends that order between the operation's old and new
// place only. Then heads are computed again from the first rank that changed, and tails from the
// last. Nothing is allocated after construction.

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "model/plan.hpp"
#include "model/problem.hpp"

namespace misa::makespan {

// A plan without its times. Each machine runs its operations as they come in `order`.
struct Solution {
  std::vector<Index> alternative;
  std::vector<Index> order;  // each operation after its predecessors
  Time makespan = kNever;
};

// Paths run from the start of the plan to an operation (its head), or from there to the end.
enum Side : std::uint8_t { kHead, kTail };

constexpr Side opposite(Side side) { return side == kHead ? kTail : kHead; }

// An operation takes an alternative, and this position among the others on that machine.
struct Move {
  Index operation = kNone;
  Index alternative = kNone;
  Index position = 0;
};

class Graph {
 public:
  explicit Graph(const Problem& problem);

  void load(const Solution& solution);
  void save(Solution& solution) const;
  // The move must not close a cycle. Linear at worst.
  void apply(const Move& move);

  Time makespan() const { return makespan_; }
  Index alternative(Index operation) const { return alternative_[operation]; }
  const Alternative& choice(Index operation) const {
    return problem_->alternative(alternative_[operation]);
  }
  Time duration(Index operation) const { return nodes_[kHead][operation].duration; }
  Index rank(Index operation) const { return rank_[operation]; }
  Index position(Index operation) const { return position_[operation]; }
  std::span<const Index> sequence(Index machine) const { return sequences_[machine]; }

  // Stands for a missing neighbour. Its paths have length 0.
  Index nothing() const { return problem_->size(); }
  // The operation next to this one on its machine, or `nothing`.
  Index neighbour(Side side, Index operation) const { return nodes_[side][operation].neighbour; }
  // The longest path on one side, with the operation's own duration. For `kHead` that is its end.
  Time length(Side side, Index operation) const { return nodes_[side][operation].length; }
  // The longest path that leaves out both that duration and the neighbour on the machine.
  Time product_length(Side side, Index operation) const {
    return nodes_[side][operation].product_length;
  }

  // The same, if the operation ran on another alternative.
  Time product_length(Side side, Index operation, const Alternative& other) const {
    const Node& node = nodes_[side][operation];
    if (uniform_) return node.product_length;
    return std::max(side == kHead ? release(operation, other) : 0,
                    over_arcs(side, operation, other.shop));
  }

  // The operation's predecessors or successors in its product.
  std::span<const Index> arcs(Side side, Index operation) const {
    return side == kHead ? problem_->predecessors[operation] : problem_->successors[operation];
  }
  // The transport between a shop and a predecessor or successor.
  Time transport(Side side, Index shop, Index relative) const {
    return side == kHead ? problem_->transport(shop_[relative], shop)
                         : problem_->transport(shop, shop_[relative]);
  }

 private:
  // One side of an operation. Most have a single arc there, which is copied in to spare a loop.
  struct Node {
    Time length = 0;
    Time product_length = 0;
    Time duration = 0;
    Time release = 0;
    Time transport = 0;  // on the arc to `relative`
    Index relative = 0;
    Index neighbour = 0;
    bool branches = false;  // it has more arcs than that one
  };

  Time release(Index operation, const Alternative& other) const {
    return std::max(problem_->release_in(operation, other.shop),
                    problem_->machines[other.machine].ready);
  }

  Time over_arcs(Side side, Index operation, Index shop) const {
    Time longest = 0;
    for (const Index relative : arcs(side, operation)) {
      longest = std::max(longest, length(side, relative) + transport(side, shop, relative));
    }
    return longest;
  }

  void assign(Index operation, Index alternative);
  void copy_transport(Side side, Index operation);
  void link(Index before, Index after);
  void take_out(Index operation);
  void put_in(Index operation, Index position);
  template <Side kSide>
  void reorder(Index operation, Index obstacle);
  template <Side kSide>
  void measure(Index from_rank);

  const Problem* problem_;
  bool uniform_;  // no transport or ready times, so the machine does not affect the product's paths
  std::array<std::vector<Node>, 2> nodes_;
  std::vector<Index> alternative_;
  std::vector<Index> shop_;
  std::vector<std::vector<Index>> sequences_;
  std::vector<Index> position_;
  std::vector<Index> order_;
  std::vector<Index> rank_;
  std::vector<Index> carried_;
  std::vector<std::uint8_t> is_carried_;
  Time makespan_ = 0;
};

}  // namespace misa::makespan
