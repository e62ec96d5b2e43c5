#pragma once

// The default search for the makespan: tabu searches that start between the members of a small
// population.
//
// Threads work in rounds of a few milliseconds, in which the population does not change. Between
// rounds their results are handed in, in a fixed order, so a run on iterations repeats itself.

#include "model/plan.hpp"
#include "model/problem.hpp"
#include "model/run.hpp"

namespace misa {

// Whether the objective is the makespan, a plan is no more than its graph (no calendars, setups,
// pins or move cost), and the problem is small enough to time much of it again for each move.
bool suits_tabu_search(const Problem& problem);

// Searches until the run is finished. The problem must suit, and `start` must be a complete, valid
// plan that the run already has. One iteration is one tabu move.
void minimise_makespan(const Problem& problem, const Plan& start, Run& run);

}  // namespace misa
