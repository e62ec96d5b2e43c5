#pragma once

// The per-order bound. Alone in the plant with its children, an order still needs its durations,
// its transport and its machines' working hours. A dynamic program over (operation, shop) gives
// each operation's earliest end. It lets each arc choose its predecessor's shop by itself, and
// ignores setups and the competition for machines, so no plan ends an order earlier.

#include <vector>

#include "model/problem.hpp"

namespace misa {

// Each order's earliest finish. Costs (modes + arcs * shops^2).
std::vector<Time> earliest_finishes(const Problem& problem);

// The objective if every order had its earliest finish.
Value order_bound(const Problem& problem);

}  // namespace misa
