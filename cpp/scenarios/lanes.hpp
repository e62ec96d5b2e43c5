#pragma once

// One number for each of 32 scenarios.

#include <algorithm>
#include <array>
#include <cstdint>

#include "model/types.hpp"
#include "model/vectors.hpp"

namespace misa {

// Lane 0 has the standard times, and the others real times that were drawn.
inline constexpr Index kLanes = 32;

using Tick = std::int32_t;
// Times in lanes stop here, so that three of them can be added.
inline constexpr Tick kLastTick = 1U << 29U;

template <class Number>
struct alignas(32) LanesOf : std::array<Number, kLanes> {};
using Ticks = LanesOf<Tick>;
using Costs = LanesOf<float>;

inline Tick tick_of(Time time) { return static_cast<Tick>(std::clamp<Time>(time, 0, kLastTick)); }

inline void raise_to(Ticks& ticks, const Ticks& other, Tick lag = 0) {
  for (Index lane = 0; lane < kLanes; ++lane)
    ticks[lane] = std::max(ticks[lane], other[lane] + lag);
}

inline bool differ(const Ticks& one, const Ticks& other) {
  std::uint32_t bits = 0;
  for (Index lane = 0; lane < kLanes; ++lane)
    bits |= static_cast<std::uint32_t>(one[lane] - other[lane]);
  return bits != 0;
}

// The mean of the drawn lanes.
inline double drawn_mean(const Costs& costs) {
  std::array<float, 8> sums{-costs[0]};
  for (Index first = 0; first < kLanes; first += 8) {
    for (Index lane = 0; lane < 8; ++lane) sums[lane] += costs[first + lane];
  }
  double sum = 0;
  for (const float part : sums) sum += part;
  return sum / (kLanes - 1);
}

}  // namespace misa
