#pragma once

// The greedy plan and the default search for a problem with roster rules.

#include <functional>
#include <vector>

#include "model/run.hpp"
#include "roster/likeness.hpp"
#include "search/parts.hpp"

namespace misa {

// What is left of `warm` where it was, and the rest order by order in the sequence of `orders`.
void greedy_roster(const Problem& problem, const Plan& warm, const std::vector<Index>& orders,
                   Run& run);

// The run must have the greedy plan.
void search_roster(const Problem& problem, const Plan& warm, Run& run, const Parts& parts);

// A complete plan that keeps to a proposal, each operation as early as its sequences allow unless
// it stands at its published place.
Plan closed_up(const Problem& problem, const Plan& proposal, Cost& cost);

// Whether a plan of the likeness is about as good as one that is made for the problem with the
// same effort. The run must have the greedy plan, and gets those that this makes.
bool is_faithful(const Likeness& likeness, const Problem& problem, const Plan& warm, Run& run);

}  // namespace misa
