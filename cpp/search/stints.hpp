#pragma once

// Where in a plan to anneal, for how long and how hot.

#include <vector>

#include "search/sweep.hpp"

namespace misa {

// Whether the plan is small enough to be annealed as one slice.
bool anneals_whole(const Problem& problem);

// Whether it is large enough for a part of it to be annealed on its own.
bool has_local_stints(const Problem& problem);

// Stints that cover the plan with `moves` for each operation, at least one for each thread. A long
// plan is cut at new places each time. Unless `everywhere`, ranges with nothing late in them are
// left out.
std::vector<Stint> covering_stints(const WorkingPlan& plan, Context& context, double moves,
                                   Cooling cooling, bool everywhere);

// A few stints for each thread around late orders, of random length, effort and heat: no one
// setting suits every plant, and their mix suits most.
std::vector<Stint> local_stints(const WorkingPlan& plan, Context& context);

}  // namespace misa
