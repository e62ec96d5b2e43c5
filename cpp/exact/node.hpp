#pragma once

// A node of the tree: the beginning of a plan, and what follows from it.
//
// Operations are placed in order of (start, rank), each as early as it can follow the last one on
// its machine. Among the optimal plans take one with the least sum of starts. Nothing in it can
// start earlier, so it lies on exactly one path. Nor can it break the rule of the idle gap: no
// operation starts at a moment by which a waiting one could have been done, with its part no
// further from its successors. So both rules prune without losing the optimum.

#include <compare>
#include <span>
#include <vector>

#include "exact/interval_test.hpp"
#include "exact/search_space.hpp"

namespace misa {

// Places one more operation. Lesser branches are tried first.
struct Branch {
  bool detour = false;  // another mode promises the order an earlier finish
  Time start = -1;
  Index rank = 0;
  Index operation = kNone;
  Index mode = kNone;

  auto operator<=>(const Branch&) const = default;
};

class Node {
 public:
  // The root. The problem must outlive it.
  explicit Node(const Problem& problem);

  void place(const Branch& branch);
  // Takes back the last `place`.
  void undo();
  bool complete() const { return trail_.size() == space_.open.items.size(); }
  const Plan& plan() const { return plan_; }
  const SearchSpace& space() const { return space_; }

  // The per-order bound on all plans below this node; kNever if they all miss a pin. At a complete
  // node it is the objective. Costs (modes * shops). The calls below need it first.
  Value relax();
  // The earliest start of a mode of an unplaced operation; kNever if it is ruled out.
  Time earliest_start(Index mode) const { return starts_[mode]; }

  // Sets each order's deadline to what a plan with at most this objective allows.
  void aim_at(Value objective);
  // Whether the deadlines pass the interval test.
  bool fits(Index left_ends);
  // Lists the branches that are not dominated and can meet the deadlines, unsorted.
  void list_branches(std::vector<Branch>& branches) const;

 private:
  using Key = std::pair<Time, Index>;  // start and rank
  struct Step {
    Index operation;
    Slot displaced;
    Key key;
  };

  Time relax_operation(Index operation, Index first);
  Time consider(Index operation, Index mode, Time ready, bool waiting);
  Time past_pins(const Mode& choice, Time start) const;
  Time latest_end(Index operation, Index mode) const;
  Key last_key() const { return trail_.empty() ? Key(-1, 0) : trail_.back().key; }

  const Problem* problem_;
  SearchSpace space_;
  IntervalTest test_;
  Plan plan_;
  std::vector<Slot> last_;  // for each machine
  std::vector<Step> trail_;

  // Found by `relax`.
  Value bound_ = 0;
  Key limit_;                     // no branch may come after it
  std::vector<Branch> waiting_;   // before dominance and deadlines
  std::vector<Time> starts_;      // for each mode
  std::vector<Time> ends_;        // for each mode
  std::vector<Time> finishes_;    // for each order
  std::vector<Time> deliveries_;  // for the operations of one order, by shops

  std::vector<Time> deadlines_;
  std::vector<Window> windows_;
  std::vector<Time> free_;
};

}  // namespace misa
