#pragma once

// A list of annealing stints on ranges of the plan, shared among threads.
//
// Threads work in rounds of a few milliseconds, and then paste their gains into the whole plan. On
// a budget of iterations alone they do so in a fixed order, so that the run repeats itself. Against
// the clock, none waits for another's round to end.

#include <vector>

#include "moves/annealer.hpp"
#include "search/context.hpp"
#include "search/working_plan.hpp"

namespace misa {

// The annealing of the positions [first, last) of the plan's topological order.
struct Stint {
  Index first = 0;
  Index last = 0;
  double moves = 0;  // fewer are made if the budget would not last
  Cooling cooling;
};

struct Sweep {
  std::vector<Stint> stints;
  double until = 1;  // the share of the budget by which it must be done
  Purpose purpose = Purpose::kImprove;
  bool past_bound = false;  // it goes on where the plan meets the lower bound
};

// Improves the plan, and offers it to the run as it goes.
void perform(const Sweep& sweep, WorkingPlan& plan, Context& context);

// Offers the plan as it stands.
void publish(const WorkingPlan& plan, Run& run);

}  // namespace misa
