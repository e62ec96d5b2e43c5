#pragma once

// The default algorithm: a dispatched plan, a coarse search over priorities, a search for the
// detail, and tidying. An iteration is the work of about one small move.

#include "model/run.hpp"
#include "search/parts.hpp"

namespace misa {

void search(const Problem& problem, const Plan& warm, Run& run, const Parts& parts = {});

}  // namespace misa
