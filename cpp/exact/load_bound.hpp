#pragma once

// The load bound on makespan.
//
// Put any price on each machine's time. A plan pays at least the cheapest mode of every operation,
// and at most for all machines' time up to the makespan, less what each must stand idle at both
// ends. Prices of 0 and 1 give the load of a group of machines. Raising the price of overloaded
// machines step by step comes near the best prices, which solve the dual of the linear relaxation
// of the choice of machines.

#include "exact/node.hpp"
#include "model/run.hpp"

namespace misa {

// At least `known`, which must be a bound. `root` must be relaxed. Linear.
Value load_bound(const Problem& problem, const Node& root, Value known, const Run& run);

}  // namespace misa
