#pragma once

#include "search/slice.hpp"
#include "search/working_plan.hpp"

namespace misa {

// The ranks [first, last) of a plan's topological order as a slice. The cost is in proportion to
// the slice, plus the numbers of machines and shops.
Slice cut(WorkingPlan& whole, Index first, Index last);

}  // namespace misa
