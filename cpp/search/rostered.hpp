#pragma once

// The greedy plan and the default search for a problem with roster rules.

#include "model/run.hpp"
#include "search/parts.hpp"

namespace misa {

// What is left of `warm` where it was, and the rest order by order in the sequence of `orders`.
void greedy_roster(const Problem& problem, const Plan& warm, const std::vector<Index>& orders,
                   Run& run);

// The run must have the greedy plan.
void search_roster(const Problem& problem, const Plan& warm, Run& run, const Parts& parts);

}  // namespace misa
