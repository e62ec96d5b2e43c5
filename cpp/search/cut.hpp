#pragma once

#include "search/slice.hpp"
#include "search/working_plan.hpp"

namespace misa {

// The positions [first, last) of a plan's order as a slice. For the makespan, `aim` is the one to
// aim for. The cost is in proportion to the slice, plus the numbers of machines and shops.
Slice cut(const WorkingPlan& whole, Index first, Index last, Time aim);

}  // namespace misa
