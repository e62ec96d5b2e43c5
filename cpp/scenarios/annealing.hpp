#pragma once

// Anneals a plan's lists for the least expected cost.
//
// Each round draws new scenarios, so that none is fitted for long. The threads share the list by
// position, each times its own moves in the whole plan, and their parts are then joined.

#include "model/run.hpp"
#include "scenarios/goals.hpp"

namespace misa {

// Spends what is left of the run's budget. An iteration is a move. `start` must be valid, and so is
// the result.
Plan anneal_lists(const Problem& problem, const Strays& strays, const Goals& goals,
                  const Plan& start, Run& run);

}  // namespace misa
