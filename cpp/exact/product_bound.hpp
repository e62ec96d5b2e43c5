#pragma once

// The per-product bound. Alone in the plant, a product still needs its durations, its transport
// and its machines' working hours. A dynamic program over (operation, shop) gives each operation's
// earliest end. It lets each arc choose its predecessor's shop by itself, and ignores setups and
// the competition for machines, so no plan ends a product earlier.

#include <vector>

#include "model/problem.hpp"

namespace misa {

// Each product's earliest finish. Costs (alternatives + arcs * shops^2).
std::vector<Time> earliest_finishes(const Problem& problem);

// The objective if every product had its earliest finish.
Value product_bound(const Problem& problem);

}  // namespace misa
