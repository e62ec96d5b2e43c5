#pragma once

#include "ega/divisions.hpp"
#include "model/plan.hpp"
#include "model/run.hpp"

namespace misa {

// The enhanced genetic algorithm of doi:10.3233/JIFS-189721, at its published settings.
//
// An iteration is a generation. The run ends at its time limit, on meeting its bound, or after its
// iterations, which are the published 200 unless it has a budget for them. `warm` may be empty,
// partial or broken, and seeds the population. At least one plan is offered, however small the
// budget; it may miss a pin, which its cost tells.
void ega(const Problem& problem, const Plan& warm, Run& run);

// The same algorithm on a sequence that is cut into divisions.
void evolve(const Problem& problem, const Divisions& divisions, const Plan& warm, Run& run);

}  // namespace misa
