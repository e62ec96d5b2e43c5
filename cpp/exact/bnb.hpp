#pragma once

// Branch and bound as an algorithm. An iteration is a node.
//
// The complete tree search proves small problems optimal, but on a large one it never gets back to
// its early decisions. So it takes turns with the same search on small parts of the incumbent, and
// its share of the nodes falls as the problem grows. Further threads search parts of their own.

#include <cstdint>

#include "model/run.hpp"

namespace misa {

// Starts from the run's plan, or from a short run of the EGA if it has none.
void bnb(const Problem& problem, const Plan& warm, Run& run);

// The EGA at its published settings, then branch and bound for the rest of the budget.
void paper(const Problem& problem, const Plan& warm, Run& run);

// Searches the whole tree afresh for up to `nodes` nodes, against the run's best plan if it has
// one. Offers what it finds, and raises the bound. Returns the nodes spent, and leaves it to the
// caller to count them.
std::int64_t try_to_close(const Problem& problem, Run& run, std::int64_t nodes);

}  // namespace misa
