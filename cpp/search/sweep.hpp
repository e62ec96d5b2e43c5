#pragma once

// A list of annealing stints on ranges of the plan, shared among threads.
//
// Threads work in rounds of a few milliseconds, and then paste their gains into the whole plan. On
// a budget of iterations alone they do so in a fixed order, so that the run repeats itself. Against
// the clock, none waits for another's round to end.

#include <vector>

#include "model/random.hpp"
#include "model/run.hpp"
#include "model/team.hpp"
#include "search/prices.hpp"
#include "search/tuning.hpp"
#include "search/working_plan.hpp"

namespace misa {

// The annealing of the positions [first, last) of the plan's order.
struct Stint {
  Index first = 0;
  Index last = 0;
  double moves = 0;  // fewer are made if the budget would not last
  double hot = 0;    // the first and last temperature, in mean durations
  double cool = 0;
  Pricing pricing = Pricing::kByLoadAndWaits;
};

struct Sweep {
  std::vector<Stint> stints;
  double share = 1;     // of what is left of the budget, that it may spend
  bool polish = false;  // goes on at the lower bound, to finish products earlier

  double moves() const {
    double total = 0;
    for (const Stint& stint : stints) total += stint.moves;
    return total;
  }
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
