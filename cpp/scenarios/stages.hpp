#pragma once

// The steps of a search for times that stray.

#include <vector>

#include "model/run.hpp"
#include "scenarios/strays.hpp"

namespace misa {

// The default search, for a share of the budget. If the problem `is_exact`, and so is that of the
// run, the run gets its plan and its bound.
Plan searched(const Problem& problem, const Plan& warm, double share, Run& run, bool is_exact);

// A copy with a wait after each step. Work that usually takes longer than its standard is
// lengthened too. Work that a pin waits for stays as it is, as the pin would be missed.
Problem with_slack(const Problem& problem, const Strays& strays);

// Whether the first costs are lower than the second by so many standard errors.
bool is_cheaper(const std::vector<double>& costs, const std::vector<double>& others, double errors);

}  // namespace misa
