#pragma once

// Moving a plan in time. Machines, their sequences and the pins are kept, so a valid plan stays
// valid.

#include <span>

#include "model/plan.hpp"

namespace misa {

// Moves what starts from `pivot` on as late as it can go at no cost, but for the order `spared`.
// `sequence` is the plan's `sorted_by_start`.
void push_right(const Problem& problem, std::span<const Index> sequence, Time pivot, Index spared,
                Plan& plan);

// Gives each operation its earliest start. Where moving has a cost, nothing is pulled ahead of its
// published start unless it was ahead already.
void pull_left(const Problem& problem, Plan& plan);

}  // namespace misa
