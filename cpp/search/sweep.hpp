#pragma once

// One pass of annealing over ranges of the plan, shared among threads.
//
// Threads work in rounds of a few milliseconds. Between rounds their gains are pasted into the
// whole plan in a fixed order, so a run on iterations repeats itself.

#include <cstdint>
#include <vector>

#include "model/random.hpp"
#include "model/run.hpp"
#include "model/team.hpp"
#include "search/tuning.hpp"
#include "search/working_plan.hpp"

namespace misa {

// Positions [first, last) of the plan's order.
struct Range {
  Index first = 0;
  Index last = 0;
};

struct Sweep {
  // Two ranges are equal or do not overlap.
  std::vector<Range> ranges;
  // For each operation of a range. Fewer are made if the budget would not last.
  double moves = 0;
  double share = 1;  // of what is left of the budget, that it may spend
  double hot = 0;    // the first and last temperature, in mean durations
  double cool = 0;
  // Goes on at the lower bound, to finish products earlier.
  bool polish = false;
};

// What the sweeps of one search share.
struct Crew {
  Run& run;
  const Parts& parts;
  Team team;
  Random random;
};

// Improves the plan, and offers it to the run as it goes.
void perform(const Sweep& sweep, WorkingPlan& plan, Crew& crew);

// Offers the plan as it stands.
void publish(const WorkingPlan& plan, Run& run);

}  // namespace misa
