#pragma once

#include <optional>

#include "model/problem.hpp"

namespace misa {

// The problem without crews, waits, tails, arcs between orders and the ban on pausing, and with the
// shortest mode on each machine. These rules only forbid plans, so its bounds hold. There is none
// where lots overlap or work runs on, as those allow plans.
std::optional<Problem> relaxed(const Problem& problem);

}  // namespace misa
