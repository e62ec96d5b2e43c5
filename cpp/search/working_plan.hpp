#pragma once

// The whole plan between slices. A pinned operation that cannot start in time starts late, at a
// cost.
//
// A slice is a range of the plan's topological order. Any rearrangement of the range that keeps its
// arcs leaves the whole valid, so slices that do not overlap can be improved at the same time and
// pasted one after another.

#include "engine/critical_tree.hpp"
#include "engine/sequences.hpp"
#include "engine/tally.hpp"
#include "moves/purpose.hpp"
#include "search/slice.hpp"

namespace misa {

class WorkingPlan {
 public:
  // `plan` must be complete. Its sequences are kept, and its times are found anew.
  WorkingPlan(const Problem& problem, const Plan& plan);
  ~WorkingPlan() = default;
  WorkingPlan(const WorkingPlan&) = delete;
  WorkingPlan(WorkingPlan&&) = delete;
  WorkingPlan& operator=(const WorkingPlan&) = delete;
  WorkingPlan& operator=(WorkingPlan&&) = delete;

  // Starts anew from another plan.
  void load(const Plan& plan);

  const Problem& problem() const { return sequences_.problem(); }
  const Sequences<kAnyProblem>& sequences() const { return sequences_; }
  Plan plan() const { return sequences_.plan(); }
  Time finish(Index order) const { return tally_.finish(order); }
  Cost cost() const { return cost_; }

  // For the makespan, every order is due a little before the present one, but not before `bound`.
  void set_bound(Value bound) { bound_ = bound; }
  Time due(Index order) const;

  // What the orders that wait for a child, directly or not, ask of it. Nothing for the makespan.
  struct Pull {
    Time lateness = 0;  // the greatest
    Value weight = 0;   // the greatest of those with a due date
  };
  Pull pull_on(Index order) const { return pulls_.empty() ? Pull{} : pulls_[order]; }
  // The weight of the late orders that waited for a node at the last `refresh`.
  double flow(Index node) const { return tree_.flow(node); }
  // Brings the latest starts after a range up to date, as far as the lookahead goes.
  void look_ahead(Index first, Index last);

  // Takes over a plan of a slice if that does not raise the cost, and tells whether it did. Refuses
  // a slice whose range has come to hold other operations. Later work is pushed as far as it must
  // be, but pulled forward only within the lookahead: in a busy plant a gain would run on to the
  // plan's end, and `refresh` collects it.
  bool paste(const Slice& slice, const Plan& plan, Purpose purpose);

  // Starts everything as early as it can, and sorts the operations by end, so that ranges are
  // stretches of time again. Linear.
  void refresh();

 private:
  Index end_of_lookahead(Index first, Index last) const;
  void set_deadline(Index order);
  void find_pulls();

  Beyond beyond_;
  Sequences<kAnyProblem> sequences_;
  Tally<kAnyProblem> tally_;
  CriticalTree<kAnyProblem> tree_;
  std::vector<Pull> pulls_;
  Cost cost_;
  Value bound_ = 0;
};

}  // namespace misa
