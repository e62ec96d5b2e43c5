#pragma once

// The default algorithm: a greedy plan, then sweeps of annealing that grow longer, with branch and
// bound between them. An iteration is a move.

#include "model/run.hpp"
#include "search/tuning.hpp"

namespace misa {

void search(const Problem& problem, const Plan& warm, Run& run, const Parts& parts = {});

}  // namespace misa
