#pragma once

// The price bound on tardiness: a Lagrangian relaxation of the machines' capacity.
//
// Let each order have the plant to itself, but pay for each period of machine time that it uses. A
// valid plan sells no period twice, so its tardiness is at least what the orders pay in all,
// tardiness included, less the price of every period. Any prices give a bound, and raising those in
// demand finds good ones.

#include "model/run.hpp"

namespace misa {

// Raises the run's bound. Does nothing for the makespan, or unless `incumbent` is valid. An
// iteration is one set of prices; it ends by itself after some thousands.
void price_bound(const Problem& problem, const Plan& incumbent, Run& run);

}  // namespace misa
