#pragma once

// A stretch of a plan as a small problem of its own, so that a move costs the same however long the
// plan is, and threads can work on different stretches.
//
// Earlier work is folded into ready times and supplies. Later work is summed up as tails and
// deadlines, which say what a delay would cost it. These are estimates: `WorkingPlan::paste` finds
// the true cost.

#include <vector>

#include "model/plan.hpp"
#include "model/problem.hpp"

namespace misa {

struct Slice {
  // Its machines and products are only those that it uses. An operation's alternatives are grouped
  // by shop. For the makespan, every product is due at the makespan aimed for.
  Problem problem;
  Plan plan;
  std::vector<Index> order;  // by start, end and number

  // For each alternative, how long after the operation's end its product finishes, by way of later
  // work. 0 for a product's last operations; kNone where all successors are in the slice.
  std::vector<Time> tails;
  // For each machine, when later work needs it; kNever if none does.
  std::vector<Time> needed;

  // Where it came from: the first position in the whole plan's order, and the whole problem's
  // numbers of its operations and alternatives.
  Index first = 0;
  std::vector<Index> operations;
  std::vector<Index> alternatives;
};

}  // namespace misa
