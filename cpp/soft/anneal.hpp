#pragma once

// Anneals a whole plan on soft paths. Each thread has a chain, with a first heat of its own, as no
// one heat suits all plants. Late in the anneal, all go on from the best of them.

#include "model/random.hpp"
#include "model/run.hpp"
#include "model/team.hpp"

namespace misa::soft {

// What a sweep there and back counts as, in iterations.
std::int64_t effort_of_sweeps(const Problem& problem);

// Starts from the run's best plan, and ends when so much of the budget is spent. Offers what it
// finds, and returns its own best plan, even if that is worse than the start.
Plan anneal(const Problem& problem, Run& run, Team& team, Random& random, double until);

}  // namespace misa::soft
