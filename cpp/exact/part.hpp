#pragma once

// Branch and bound on a small part of a plan, while the rest stays put.
//
// The part lies before the end of a late order: a time slice, or the operations that hold the order
// up and their rivals. Other orders' later work first moves to its latest harmless start, which
// opens room. Afterwards everything is pulled left again.

#include <cstdint>
#include <optional>

#include "model/random.hpp"
#include "model/run.hpp"

namespace misa {

// Searches one part of a valid plan for up to `nodes` nodes, and also costs a sort of the plan.
// Returns the plan with the best that it found there, which is seldom worse and may miss a pin.
std::optional<Plan> solve_part(const Problem& problem, const Plan& plan, Random& random,
                               std::int64_t nodes, const Run& run);

// Takes the result of `solve_part` only if that lowers the plan's cost, and tells whether it did.
bool improve_part(const Problem& problem, Plan& plan, Random& random, std::int64_t nodes,
                  const Run& run);

}  // namespace misa
