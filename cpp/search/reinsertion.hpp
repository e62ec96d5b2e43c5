#pragma once

// The large move: takes a part of one product out, and often of a rival too, closes up the plan,
// and places them again. A part is an operation with all that follows it, and usually with the
// branch that leads to it.

#include <array>
#include <utility>
#include <vector>

#include "search/placement.hpp"
#include "search/walk.hpp"

namespace misa {

template <bool kPlain>
class Reinsertion {
 public:
  explicit Reinsertion(Walk<kPlain>& walk)
      : walk_(walk), plan_(walk.plan), problem_(plan_.problem), placement_(walk) {
    for (std::vector<Index>& group : groups_) group.reserve(plan_.size);
    chain_.reserve(plan_.size);
    saved_.reserve(plan_.size);
  }

  void attempt(double temperature) {
    const double work = walk_.work;
    saved_.clear();
    const Index operation = pick();
    take_out(operation, groups_[0]);
    groups_[1].clear();
    if (walk_.random.chance(kRivalChance)) {
      if (const Index other = rival(operation); other != kNone) take_out(other, groups_[1]);
    }
    plan_.time_forward(walk_.order.operations());
    plan_.time_backward(walk_.order.operations(), first_position_in_reach());

    const double threshold = walk_.threshold(temperature);
    if (put_back(threshold)) {
      const Score score = walk_.score();
      if (score.energy <= walk_.current.energy + threshold) {
        walk_.accept(score);
        return;
      }
    }
    for (const auto& [taken, node] : saved_) plan_.restore(taken, node);
    walk_.work = work;
  }

 private:
  Index pick() {
    if (walk_.parts.aim && walk_.random.chance(kAimChance)) {
      walk_.critical_chain(chain_);
      if (!chain_.empty()) return chain_[walk_.random.below(size_of(chain_))];
    }
    return walk_.random.below(plan_.size);
  }

  // An operation of another product that runs at about the same time, on a machine that this one
  // could use.
  Index rival(Index operation) {
    const auto reach = static_cast<Index>(kRivalReach * size_of(problem_.machines)) + 4;
    const Index centre = walk_.order.first_reaching(walk_.ends[operation]);
    for (Index tries = 0; tries < kRivalTries; ++tries) {
      const Index position = centre + walk_.random.below(2 * reach) - reach;
      if (position < 0 || position >= plan_.size) continue;
      const Index other = walk_.order.operations()[position];
      const auto wanted = problem_.alternatives[operation];
      if (problem_.operations[other].product != problem_.operations[operation].product &&
          !problem_.operations[other].pinned() &&
          std::ranges::find(wanted, plan_.nodes[other].machine, &Alternative::machine) !=
              wanted.end()) {
        return other;
      }
    }
    return kNone;
  }

  void take_out(Index operation, std::vector<Index>& group) {
    group.clear();
    const auto take = [&](Index taken) {
      if (plan_.nodes[taken].removed) return;
      saved_.emplace_back(taken, plan_.nodes[taken]);
      plan_.nodes[taken].removed = true;
      walk_.work -= walk_.price_of(plan_.nodes[taken]);
      group.push_back(taken);
    };
    take(operation);
    // The group grows while it is walked: first down the branch, then up to the root.
    if (walk_.random.chance(kBranchChance)) {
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

  // Slots before it end before any removed operation is released, so none is asked for its
  // latest start.
  Index first_position_in_reach() const {
    Time release = kNever;
    for (const auto& [taken, node] : saved_) {
      release = std::min(release, problem_.operations[taken].release);
    }
    return walk_.order.first_reaching(release);
  }

  // Stops as soon as the products placed so far have used up what the threshold allows.
  bool put_back(double threshold) {
    const auto product_of = [&](const std::vector<Index>& group) {
      return group.empty() ? kNone : problem_.operations[group.front()].product;
    };

    double room = threshold + (kPatience * walk_.mean_duration);
    for (const Index product : walk_.late) {
      room += walk_.lateness(product, walk_.finishes[product]);
      if (product != product_of(groups_[0]) && product != product_of(groups_[1])) {
        room -= walk_.lateness(product, plan_.finish(product));
      }
    }
    if (walk_.current.cost.violation > 0) room = std::numeric_limits<double>::infinity();
    const auto overdue = [&](const std::vector<Index>& group) {
      return walk_.finishes[product_of(group)] - problem_.products[product_of(group)].due;
    };
    if (!groups_[1].empty() && overdue(groups_[1]) > overdue(groups_[0]) &&
        walk_.random.chance(kLateFirstChance)) {
      std::swap(groups_[0], groups_[1]);
    }
    const bool hold = problem_.move_cost > 0 && walk_.random.chance(0.5);
    for (std::vector<Index>& group : groups_) {
      if (group.empty()) continue;
      if (!placement_.place(group, room, hold)) return false;
      room -= walk_.lateness(product_of(group), plan_.finish(product_of(group)));
    }
    return true;
  }

  Walk<kPlain>& walk_;
  Sequences<kPlain>& plan_;
  const Problem& problem_;
  Placement<kPlain> placement_;
  std::array<std::vector<Index>, 2> groups_;
  std::vector<Index> chain_;
  std::vector<std::pair<Index, GraphNode>> saved_;
};

}  // namespace misa
