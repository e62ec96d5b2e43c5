#pragma once

// Branch and bound on a small part of a plan, while the rest stays put.
//
// The part lies before the end of a late product: a time slice, or the operations that hold the
// product up and their rivals. Other products' later work first moves to its latest harmless start,
// which opens room. Afterwards everything is pulled left again.

#include <cstdint>

#include "model/random.hpp"
#include "model/run.hpp"

namespace misa {

// Searches one part of a valid plan for up to `nodes` nodes. Changes the plan only if that lowers
// its cost, and tells whether it did. Beside the nodes it costs a sort of the plan.
bool improve_part(const Problem& problem, Plan& plan, Random& random, std::int64_t nodes,
                  const Run& run);

}  // namespace misa
