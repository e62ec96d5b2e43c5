#pragma once

// The bounds that need no search.
//
// The Fujita bound is the least objective whose deadlines pass the interval test, by binary search.
// For makespan the deadline is the objective itself. For tardiness, a plan that exceeds the
// per-order bound by x ends each order by max(due, earliest finish) + x / weight.

#include "model/run.hpp"

namespace misa {

// The best of the per-order bound, the Fujita bound and, for makespan, the load bound. kNever says
// that the pins cannot be met. Near-linear; once the run expires it returns what it has.
Value root_bound(const Problem& problem, const Run& run);

}  // namespace misa
