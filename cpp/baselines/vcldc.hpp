#pragma once

#include "ega/divisions.hpp"
#include "model/plan.hpp"
#include "model/run.hpp"

namespace misa {

// A division for each level of virtual components, the deepest first.
//
// A virtual component is a longest chain of operations that neither joins nor forks. One that
// nothing follows has level 0, and any other is one deeper than the deepest that it feeds. Work
// that a pin waits for has levels of its own, ahead of the rest, or deeper work could always delay
// it.
Divisions component_levels(const Problem& problem);

// Virtual component level division coding, a control method, reconstructed: the genetic algorithm
// with its sequence divided by `component_levels`. Budget and warm start are as for `ega`.
void vcldc(const Problem& problem, const Plan& warm, Run& run);

}  // namespace misa
