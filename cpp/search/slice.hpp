#pragma once

// A stretch of a plan as a small problem of its own, so that a move costs the same however long the
// plan is, and threads can work on different stretches.
//
// Earlier work is folded into ready times and supplies. Later work is summed up in a `Beyond`,
// which says what a delay would cost it. That is an estimate: `WorkingPlan::paste` finds
// the true cost.

#include <vector>

#include "engine/beyond.hpp"
#include "model/plan.hpp"
#include "model/problem.hpp"

namespace misa {

struct Slice {
  // Its machines and orders are only those that it uses. An operation's modes are grouped by shop.
  // For the makespan, every order is due at the makespan aimed for.
  Problem problem;
  Plan plan;
  Beyond beyond;

  // Where it came from: the first position in the whole plan's topological order, and the whole
  // problem's numbers of its operations, modes and machines.
  Index first = 0;
  std::vector<Index> operations;
  std::vector<Index> modes;
  std::vector<Index> machines;
};

}  // namespace misa
