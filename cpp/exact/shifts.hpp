#pragma once

// Moving a plan in time. Machines, their orders and the pins are kept, so a valid plan stays valid.

#include <span>

#include "model/plan.hpp"

namespace misa {

// Moves what starts from `pivot` on as late as it can go at no cost, but for the product `spared`.
// `order` is the plan's `start_order`.
void push_right(const Problem& problem, std::span<const Index> order, Time pivot, Index spared,
                Plan& plan);

// Gives each operation its earliest start. Where moving has a cost, nothing is pulled ahead of its
// published start unless it was ahead already.
void pull_left(const Problem& problem, Plan& plan);

}  // namespace misa
