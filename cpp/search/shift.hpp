#pragma once

// The small move: one operation to another gap, on its own machine or another.
//
// The slots' earliest ends and latest starts reject most shifts in constant time. One that passes
// is timed exactly, by following the change only as far as it reaches.

#include <bit>
#include <optional>
#include <utility>
#include <vector>

#include "search/walk.hpp"

namespace misa {

template <bool kPlain>
class Shift {
 public:
  explicit Shift(Walk<kPlain>& walk)
      : walk_(walk),
        plan_(walk.plan),
        problem_(plan_.problem),
        queue_(std::bit_ceil(static_cast<std::size_t>(plan_.size) + 2)),
        queued_(plan_.none + 1, 1),
        changed_(plan_.size, 0) {
    std::fill_n(queued_.begin(), plan_.size, 0);  // goals count as queued for good
    chain_.reserve(plan_.size);
    changes_.reserve(plan_.size);
  }

  void burst(Index shifts, double temperature) {
    plan_.time_forward(walk_.order.operations());
    plan_.time_backward(walk_.order.operations(), 0);
    Score score = walk_.score();
    bool pending = false;
    for (Index shift = 0; shift < shifts; ++shift) {
      if (walk_.parts.aim && shift % kShiftsOnChain == 0) walk_.critical_chain(chain_);
      if (!attempt(score, walk_.threshold(temperature))) continue;
      pending = !(score.cost.objective < walk_.best_cost.objective);
      if (!pending) walk_.accept(score);
    }
    if (pending) walk_.accept(score);
  }

 private:
  // So that a burst attends to several late products.
  static constexpr Index kShiftsOnChain = 32;

  struct Move {
    Index operation;
    Index alternative;
    Index anchor;  // what it will follow on the machine, perhaps none
    bool hold;
  };

  bool attempt(Score& score, double threshold) {
    const std::optional<Move> move = propose(threshold);
    if (!move) return false;
    const Index operation = move->operation;
    const GraphNode node = plan_.nodes[operation];
    const Index before = plan_.occupants[plan_.slot_of[operation] - 1];
    enqueue(operation);
    enqueue(plan_.occupants[plan_.slot_of[operation] + 1]);
    relink(operation, move->anchor,
           [&] { plan_.assign(operation, move->alternative, move->hold); });
    enqueue(plan_.occupants[plan_.slot_of[operation] + 1]);
    for (const Index after : problem_.successors[operation]) enqueue(after);
    update_ends();

    const Score next = walk_.score();
    if (next.energy > score.energy + threshold) {
      for (const auto& [changed, end] : changes_) plan_.ends[plan_.slot_of[changed]] = end;
      relink(operation, before, [&] { plan_.restore(operation, node); });
      return false;
    }
    score = next;
    for (const Index neighbour : {operation, move->anchor, before}) enqueue(neighbour);
    for (const Index earlier : problem_.predecessors[operation]) enqueue(earlier);
    update_latest_starts();
    return true;
  }

  std::optional<Move> propose(double threshold) {
    Random& random = walk_.random;
    const Index operation = !chain_.empty() && random.chance(kShiftAimChance)
                                ? chain_[random.below(size_of(chain_))]
                                : random.below(plan_.size);
    if (problem_.operations[operation].pinned()) return {};
    const Index alternative = problem_.first_alternative(operation) +
                              random.below(size_of(problem_.alternatives[operation]));
    const Alternative& choice = problem_.alternative(alternative);
    const double rise =
        walk_.prices.of(choice.machine, choice.duration) - walk_.price_of(plan_.nodes[operation]);
    if (kShiftThrift * rise > walk_.mean_duration * draw_exponential(random)) return {};
    const bool hold = problem_.move_cost > 0 && random.chance(0.5);
    const Time release = plan_.release_on(operation, alternative, hold);
    const Time ready = std::max(release, plan_.parts_ready(operation, choice.shop));
    Time limit = kNever;
    for (const Index target : plan_.targets[operation]) {
      limit = std::min(limit, latest_start(target) - plan_.trip(alternative, target));
    }
    const double leeway = std::min(kShiftLeeway * threshold, static_cast<double>(kNever));
    limit += static_cast<Time>(leeway);

    const Index own = plan_.slot_of[operation];
    for (Index slot = plan_.last_slot_by(choice.machine, ready);; ++slot) {
      const Index previous = slot == own ? slot - 1 : slot;
      if (slot + 1 == own) ++slot;
      const Time end = plan_.end_after(previous, operation, choice, ready);
      if (end > limit) return {};
      const bool at_end = plan_.occupants[slot + 1] == plan_.none;
      if (!at_end &&
          (end > plan_.end_before(slot + 1, operation, choice) || random.chance(kSkipChance))) {
        continue;
      }
      const bool same = slot == own && release == plan_.nodes[operation].release;
      if (same || may_follow(previous, operation)) return {};
      return Move{operation, alternative, plan_.occupants[previous], hold};
    }
  }

  // False only if the slot's operation is sure not to wait for this one's successors: it would
  // start after their end, at the earliest and at the latest.
  bool may_follow(Index slot, Index operation) const {
    const Index occupant = plan_.occupants[slot];
    return occupant != plan_.none &&
           std::ranges::any_of(problem_.successors[operation], [&](Index after) {
             return occupant == after ||
                    (plan_.ends[slot] - plan_.nodes[occupant].duration >= plan_.end(after) &&
                     plan_.latest[slot] >= latest_start(after) + plan_.nodes[after].duration);
           });
  }

  Time latest_start(Index target) const {
    return target < plan_.size ? plan_.latest[plan_.slot_of[target]]
                               : plan_.deadlines[target - plan_.size];
  }

  // Moves an operation behind `anchor` with its times as they are; `choose` sets its alternative.
  template <class Choose>
  void relink(Index operation, Index anchor, Choose choose) {
    const Time end = plan_.end(operation);
    const Time latest = latest_start(operation);
    walk_.work -= walk_.price_of(plan_.nodes[operation]);
    plan_.unlink(operation);
    choose();
    const GraphNode& node = plan_.nodes[operation];
    const Index slot =
        1 + (anchor == plan_.none ? plan_.opening[node.machine] : plan_.slot_of[anchor]);
    plan_.link(operation, slot);
    plan_.ends[slot] = end;
    plan_.latest[slot] = latest;
    walk_.work += walk_.price_of(node);
  }

  void update_ends() {
    changes_.clear();
    while (head_ != tail_) {
      const Index operation = dequeue();
      const GraphNode& node = plan_.nodes[operation];
      const Index slot = plan_.slot_of[operation];
      const Time ready = std::max(node.release, plan_.parts_ready(operation, node.shop));
      const Time end = plan_.end_in(slot, operation, ready);
      if (end == plan_.ends[slot]) continue;
      if (std::exchange(changed_[operation], 1) == 0)
        changes_.emplace_back(operation, plan_.ends[slot]);
      plan_.ends[slot] = end;
      enqueue(plan_.occupants[slot + 1]);
      for (const Index target : plan_.targets[operation]) enqueue(target);
    }
    for (const auto& change : changes_) changed_[change.first] = 0;
  }

  // Deadlines stay as they were when the burst began: they only guide the proposals.
  void update_latest_starts() {
    while (head_ != tail_) {
      const Index operation = dequeue();
      const Index slot = plan_.slot_of[operation];
      const Time end =
          std::min({plan_.latest_end(operation, [&](Index target) { return latest_start(target); }),
                    plan_.end_before(slot + 1, operation, plan_.choice_of(operation)),
                    plan_.machine_deadlines[plan_.nodes[operation].machine]});
      const Time start = plan_.last_start(operation, end);
      if (std::exchange(plan_.latest[slot], start) == start) continue;
      enqueue(plan_.occupants[slot - 1]);
      for (const Index before : problem_.predecessors[operation]) enqueue(before);
    }
  }

  void enqueue(Index node) {
    queue_[tail_ & (queue_.size() - 1)] = node;
    tail_ += 1 - std::exchange(queued_[node], 1);
  }

  Index dequeue() {
    const Index operation = queue_[head_++ & (queue_.size() - 1)];
    queued_[operation] = 0;
    return operation;
  }

  Walk<kPlain>& walk_;
  Sequences<kPlain>& plan_;
  const Problem& problem_;
  std::vector<Index> chain_;
  std::vector<Index> queue_;  // a ring
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
  std::vector<Index> queued_;
  std::vector<Index> changed_;
  std::vector<std::pair<Index, Time>> changes_;  // each changed operation's end before the shift
};

}  // namespace misa
