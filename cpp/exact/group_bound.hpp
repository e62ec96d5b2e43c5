#pragma once

// The group bound on tardiness.
//
// Split the orders into groups, and give each group the plant to itself. Any plan of the whole is a
// plan for each group, so the groups' lower bounds add up. Setups are dropped, because taking an
// operation away can lengthen one. Groups begin as single orders. One that is later in the
// incumbent than its bound explains joins a group that overlaps it in time and has little slack.

#include <cstdint>

#include "model/run.hpp"

namespace misa {

// Spends about `nodes` nodes on small groups, and fewer on large ones, whose nodes cost more.
// `incumbent` must be valid. For makespan this is the per-order bound.
Value group_bound(const Problem& problem, const Plan& incumbent, std::int64_t nodes,
                  const Run& run);

}  // namespace misa
