#pragma once

// The whole plan between slices: an alternative for each operation, and one order that fixes the
// sequence on every machine. Each operation starts as early as that allows, or waits for its
// published start. A pinned operation that cannot start in time starts late, at a cost.
//
// A slice is a range of the order. Any valid order within the range keeps the whole order valid,
// so slices that do not overlap can be improved at the same time and pasted one after another.

#include <vector>

#include "model/plan.hpp"
#include "model/timeline.hpp"
#include "search/slice.hpp"

namespace misa {

// What a slice does to later work is followed over this many times its length.
inline constexpr Index kLookahead = 3;

class WorkingPlan {
 public:
  // `plan` must be complete. Its sequences are kept, and its times are found anew.
  WorkingPlan(const Problem& problem, const Plan& plan);

  const Problem& problem() const { return *problem_; }
  const Plan& plan() const { return plan_; }
  const std::vector<Index>& order() const { return order_; }
  Index position(Index operation) const { return position_[operation]; }
  Time finish(Index product) const { return finishes_[product]; }
  Cost cost() const { return cost_; }

  // The last slot of each machine before a position.
  std::vector<Slot> slots_before(Index position) const;

  // Takes over a plan of a slice if that does not raise the cost, and tells whether it did. Refuses
  // a slice whose range has come to hold other operations. Later work is pushed as far as it must
  // be, but pulled forward only within the lookahead: in a busy plant a gain would run on to the
  // plan's end, and `tidy` collects it.
  bool paste(const Slice& slice, const Plan& plan);

  // Starts everything as early as it can, and sorts the order by start, so that ranges are
  // stretches of time again.
  void tidy();

 private:
  struct Change {
    Index operation;
    Index alternative;
    Time start;
    Time end;
  };

  // Times the range [first, last) of the order, and whatever that changes after it.
  void retime(Index first, Index last);
  void remember(Index operation);
  void recount();
  // What one operation adds to the violation and to the cost of moving.
  Cost own_cost(const Change& placed) const;
  Change state_of(Index operation) const;

  const Problem* problem_;
  Plan plan_;
  std::vector<Index> order_;
  std::vector<Index> position_;
  std::vector<Time> finishes_;
  Cost cost_;
  Value moving_cost_ = 0;
  Value tardiness_ = 0;

  std::vector<Change> changes_;  // the states before the paste under way
};

}  // namespace misa
