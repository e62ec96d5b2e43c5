#pragma once

#include "model/plan.hpp"
#include "model/run.hpp"

namespace misa {

// Completes a plan that may be partial or broken, and changes as little as it can.
//
// Planned operations keep their machine, and their start unless it no longer holds; then they take
// the first gap after it. The others go into the gaps that remain, order by order, the most urgent
// first, each placed by the tree program. So a valid plan comes back unchanged.
Plan repaired(const Problem& problem, const Plan& warm);

// `repaired`, as an algorithm.
void greedy(const Problem& problem, const Plan& warm, Run& run);

}  // namespace misa
