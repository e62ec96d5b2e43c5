#pragma once

// The plan that every search works on: a timed graph that can be changed, and changed back.
//
// A change begins with `relocate` or `take_out`, and ends with `commit` or `undo`. Its times are
// followed only as far as they reach: the operations that may have moved are marked in a bit map by
// rank, and are timed by rising rank, each of them once.

#include <bit>
#include <cstdint>
#include <ranges>
#include <utility>
#include <vector>

#include "engine/end_sorter.hpp"
#include "engine/seating.hpp"

namespace misa {

template <Promise kPromise>
class Sequences : public Seating<kPromise> {
  using Base = Seating<kPromise>;
  using Node = Graph::Node;

 public:
  // An operation as it was before the change under way.
  struct Change {
    Index operation;
    Index mode;
    Time end;
  };

  Sequences(const Problem& problem, const Beyond& beyond, Positions positions = Positions::kKept)
      : Base(problem, beyond, positions),
        sorter_(problem),
        marks_((problem.size() / kWord) + 1),
        is_changed_(problem.size()) {}

  // `topological` must keep the precedence arcs, and decides the sequences.
  void load(const Plan& plan, const std::vector<Index>& topological) {
    Graph::load(plan, topological);
    this->time_forward(0);
  }

  // Moves an operation, finds it a crew, and leaves the times to `settle`. Returns false if that
  // closes a cycle; the change must then be undone.
  bool relocate(Index operation, const Place& place, const Wish& wish = {}) {
    take_out(operation);
    enter(operation, place);
    if (!this->mend_ranks(operation)) return false;
    if (this->seats() > 0) {
      const auto offer = this->offer_at(operation, wish);
      // A guess, for the next operation of the same change to go by.
      this->ends_[operation] = offer.end;
      effort_ += kSeatingEffort * size_of(this->problem().needs_of(place.mode));
      if (!seat_and_rank(operation, offer.anchors)) return false;
    }
    touch(operation);
    return true;
  }

  // The same with a given crew and places.
  bool relocate(Index operation, const Place& place, const Anchors& anchors) {
    take_out(operation);
    enter(operation, place);
    if (!this->mend_ranks(operation) || !seat_and_rank(operation, anchors)) return false;
    touch(operation);
    return true;
  }

  // Moves an operation for good, and times the plan both ways. It must need no crew, and not
  // close a cycle.
  void relocate_and_time(Index operation, const Place& place) {
    const Index rank = this->rank(operation);
    this->unlink(operation);
    enter(operation, place);
    const auto reach = [&](Index node) {
      return this->is_operation(node) ? this->rank(node) : kNone;
    };
    const Index last = std::max(rank, reach(this->before(operation)));
    const Index next = reach(this->after(operation));
    const Index first = next == kNone ? rank : std::min(rank, next);
    this->mend_ranks(operation);
    this->time_forward(first);
    this->time_backward(last);
  }

  // Takes an operation out of its sequence. All its successors must be taken out too.
  void take_out(Index operation) {
    note(operation);
    steps_.push_back(
        {operation, this->mode(operation), this->before(operation), this->release(operation)});
    touch_followers(operation);
    for (Index need = 0; need < this->seats(); ++need) {
      const Index seat = this->seat(operation, need);
      old_seats_.push_back(this->is_out(seat) ? kNone : this->before(seat));
    }
    this->unlink(operation);
  }

  // Gives the operations of the ranks from `first` on new ranks and new modes, and leaves the times
  // to `settle`. `operations` must be the same ones, and keep the precedence arcs. `crews` has the
  // problem's number of seats for each.
  void rearrange(Index first, std::span<const Index> operations, std::span<const Place> places,
                 std::span<const Index> crews) {
    std::vector<Index> anchors = this->last_before(first);
    old_first_ = first;
    old_topological_.assign(this->topological_.begin() + first,
                            this->topological_.begin() + first + size_of(places));
    for (const Index operation : old_topological_) take_out(operation);
    for (Index index = 0; index < size_of(places); ++index) {
      const Index operation = operations[index];
      Place place = places[index];
      place.anchor = std::exchange(anchors[this->problem().mode(place.mode).machine], operation);
      steps_.push_back({operation, kNone, kNone, 0});
      enter(operation, place);
      for (Index need = 0; need < this->seats(); ++need) {
        const Index resource = crews[(index * this->seats()) + need];
        const Index seat = this->seat(operation, need);
        this->sit(operation, need,
                  resource == kNone ? kNone : std::exchange(anchors[resource], seat));
      }
      touch(operation);
      this->set_rank(operation, first + index);
    }
  }

  // Brings the earliest ends up to date. From the rank `pull_until` on, operations are pushed but
  // not pulled forward.
  void settle(Index pull_until = std::numeric_limits<Index>::max()) {
    std::size_t word = marks_.size();
    for (const Index node : touched_) {
      if (this->is_out(node)) continue;
      word = std::min<std::size_t>(word, this->rank(node) / kWord);
      mark(node);
    }
    touched_.clear();
    for (; word < marks_.size(); ++word) {
      while (marks_[word] != 0) {
        const auto rank = static_cast<Index>((word * kWord) + std::countr_zero(marks_[word]));
        const Index operation = this->topological_[rank];
        marks_[word] &= marks_[word] - 1;
        ++effort_;
        const Time end = this->earliest_end(operation);
        const Time old = this->ends_[operation];
        if (end == old || (rank >= pull_until && end < old)) continue;
        note(operation);
        this->ends_[operation] = end;
        mark_followers(operation, std::max(end, old));
      }
    }
  }

  // Puts an operation back after its predecessors, and pushes what follows. The anchor's follower
  // must end after the operation is ready, so that no cycle can form. `deadline` is the end that
  // its successors ask for, and `moment` is that of its gap.
  void put_in(Index operation, const Place& place, Time moment, Time deadline) {
    steps_.push_back({operation, kNone, kNone, 0});
    enter(operation, place);
    if (this->seats() > 0) {
      const Anchors anchors = this->offer_at(operation, {moment}).anchors;
      for (Index need = 0; need < this->seats(); ++need) {
        this->sit(operation, need, anchor_for(operation, need, anchors));
      }
    }
    ranks_valid_ = false;
    const Time end = this->ends_[operation] = this->earliest_end(operation);
    if (this->problem().operations[operation].pinned()) deadline = end;
    deadline = std::min(deadline, this->latest_start(this->after(operation)));
    this->latest_[operation] = this->last_start(operation, std::max(end, deadline));
    for (Index node = this->before(operation); this->is_operation(node);
         node = this->before(node)) {
      const Time start = this->last_start(node, this->latest_start(this->after(node)));
      if (start >= this->latest_[node]) break;
      this->latest_[node] = start;
    }
    push(operation);
  }

  const std::vector<Change>& changes() const { return changes_; }

  void commit() {
    forget();
    if (!std::exchange(ranks_valid_, true)) sort();
  }

  // Latest starts are not restored.
  void undo() {
    for (Index rank = old_first_; const Index operation : old_topological_)
      this->set_rank(operation, rank++);
    for (const Step& step : steps_ | std::views::reverse) {
      const Index operation = step.operation;
      if (!this->is_out(operation)) this->unlink(operation);
      if (step.anchor == kNone) continue;
      this->assign(operation, step.mode, step.release);
      this->link(operation, step.anchor);
      if (ranks_valid_) this->mend_ranks(operation);
      for (Index need = this->seats() - 1; need >= 0; --need) {
        const Index anchor = old_seats_.back();
        old_seats_.pop_back();
        this->sit(operation, need, anchor);
        if (ranks_valid_ && anchor != kNone) this->mend_ranks(this->seat(operation, need));
      }
    }
    for (const Change& change : changes_) this->ends_[change.operation] = change.end;
    ranks_valid_ = true;
    forget();
  }

  // Sorts the operations by end, so that a range of ranks is a stretch of time. Linear.
  void sort() {
    effort_ += this->size() / 2;
    const std::vector<Index>& sorted = sorter_.sorted(*this, this->ends_);
    for (Index rank = 0; rank < this->size(); ++rank) this->set_rank(sorted[rank], rank);
  }

  // How many operations have been timed: a measure of time that is the same on every run.
  std::int64_t effort() const { return effort_; }
  void add_effort(std::int64_t effort) { effort_ += effort; }

 private:
  static constexpr Index kWord = 64;
  // What choosing one resource is worth, in operations timed.
  static constexpr Index kSeatingEffort = 10;

  // Where an operation was taken from. Without an anchor, it was put in.
  struct Step {
    Index operation;
    Index mode;
    Index anchor;
    Time release;
  };

  void enter(Index operation, const Place& place) {
    this->assign(operation, place.mode, this->release_on(operation, place.mode, place.hold));
    this->link(operation, place.anchor);
  }

  Index anchor_for(Index operation, Index need, const Anchors& anchors) const {
    const bool needed = need < size_of(this->problem().needs_of(this->mode(operation)));
    return needed ? anchors[need] : kNone;
  }

  bool seat_and_rank(Index operation, const Anchors& anchors) {
    for (Index need = 0; need < this->seats(); ++need) {
      const Index anchor = anchor_for(operation, need, anchors);
      this->sit(operation, need, anchor);
      if (anchor != kNone && !this->mend_ranks(this->seat(operation, need))) return false;
    }
    return true;
  }

  void touch_followers(Index operation) {
    touched_.push_back(this->after(operation));
    this->for_seats(operation,
                    [this](Index seat) { touched_.push_back(this->owner(this->after(seat))); });
  }

  void touch(Index operation) {
    touched_.push_back(operation);
    touch_followers(operation);
    for (const Index target : this->targets(operation)) touched_.push_back(target);
  }

  void note(Index operation) {
    if (is_changed_[operation] != 0) return;
    is_changed_[operation] = 1;
    changes_.push_back({operation, this->mode(operation), this->end(operation)});
  }

  void forget() {
    for (const Change& change : changes_) is_changed_[change.operation] = 0;
    changes_.clear();
    steps_.clear();
    old_seats_.clear();
    old_topological_.clear();
    touched_.clear();
  }

  void mark(Index node, bool wanted = true) {
    const auto rank = static_cast<std::size_t>(this->ranks_[node]);
    marks_[rank / kWord] |= static_cast<std::uint64_t>(wanted) << (rank % kWord);
  }

  // Calls `reach(target, arrival)` with the last parts of an operation that ends at a moment, and
  // with its crew.
  template <class Reach>
  void for_targets(Index operation, Time end, Reach reach) const {
    const Node& node = this->nodes_[operation];
    if (!node.forks) [[likely]] {
      reach(node.target, end + node.target_lag);
      return;
    }
    for (const Index target : this->targets(operation)) {
      if (!this->is_operation(target)) continue;
      reach(target, this->delivery(operation, target, end));
    }
    this->for_seats(operation, [&](Index seat) { reach(this->owner(this->after(seat)), end); });
  }

  // Parts that are there before their machine is free change nothing. Free of branches.
  bool may_wait_for(Index target, Time arrival) const {
    const Node& node = this->nodes_[target];
    return (node.out ? kNever : this->ends_[node.before]) < arrival;
  }

  void mark_followers(Index operation, Time end) {
    mark(this->after(operation), this->is_operation(this->after(operation)));
    for_targets(operation, end,
                [&](Index target, Time arrival) { mark(target, may_wait_for(target, arrival)); });
  }

  // Delays whatever now starts too early after an operation. The ranks are out of date, so this
  // goes along each machine, and comes to the successors later.
  void push(Index operation) {
    touched_.assign(1, operation);
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows while it is walked
    for (std::size_t next = 0; next < touched_.size(); ++next) {
      Index node = touched_[next];
      do {
        for_targets(node, this->end(node), [&](Index target, Time arrival) {
          if (may_wait_for(target, arrival) && delay(target, arrival)) touched_.push_back(target);
        });
        node = this->after(node);
      } while (this->is_operation(node) && delay(node, 0));
    }
    touched_.clear();
  }

  bool delay(Index operation, Time arrival) {
    ++effort_;
    const Time end =
        this->ruled() ? this->earliest_end(operation) : this->end_if_ready(operation, arrival);
    if (end <= this->ends_[operation]) return false;
    note(operation);
    this->ends_[operation] = end;
    return true;
  }

  EndSorter sorter_;
  bool ranks_valid_ = true;
  std::vector<std::uint64_t> marks_;
  std::vector<Index> touched_;  // nodes that have a new neighbour or predecessor
  std::vector<Step> steps_;
  std::vector<Index> old_seats_;        // the anchors that the steps took seats from
  std::vector<Index> old_topological_;  // of the ranks that were rearranged
  Index old_first_ = 0;
  std::vector<Change> changes_;
  std::vector<Index> is_changed_;
  std::int64_t effort_ = 0;
};

}  // namespace misa
