#pragma once

#include <cstdint>
#include <limits>

namespace misa {

// The position of a shop, machine, order, operation or mode.
using Index = std::int32_t;
// Whole ticks.
using Time = std::int64_t;
// Ticks times weights. `Problem::finalise` refuses a problem whose sums could overflow it.
using Value = std::int64_t;

inline constexpr Index kNone = -1;
// Later than any plan, and small enough that a few times can be added to it.
inline constexpr Time kNever = std::numeric_limits<Time>::max() / 4;

template <class Container>
Index size_of(const Container& container) {
  return static_cast<Index>(container.size());
}

}  // namespace misa
