#pragma once

// The default search where times stray: the plan with the least expected objective.
//
// The search on standard times uses every minute, so it is run on a copy with slack after each
// step. Its plan, or the warm start if that runs better, is then annealed on scenarios.

#include "model/run.hpp"
#include "scenarios/strays.hpp"

namespace misa {

// Its bars have the standard times. The run gets the bounds, and the plans of the early stages, of
// which some may be better on paper. The result is valid if the run's best plan is.
Plan hedged_search(const Problem& problem, const Strays& strays, const Plan& warm, Run& run);
// The same under roster rules.
Plan hedged_roster(const Problem& problem, const Strays& strays, const Plan& warm, Run& run);

}  // namespace misa
