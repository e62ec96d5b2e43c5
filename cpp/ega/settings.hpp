#pragma once

#include <cstdint>

#include "model/run.hpp"

namespace misa {

// The published settings.
inline constexpr Index kPopulationSize = 100;
inline constexpr std::int64_t kGenerations = 200;
inline constexpr double kCrossoverRate = 0.6;  // for each child
inline constexpr double kMutationRate = 0.01;  // for each gene of both chromosomes

// Whether a run that has bred this many generations goes on. An iteration budget replaces the
// published number.
inline bool goes_on(const Run& run, std::int64_t generations) {
  return !run.finished() && (run.budget().iterations || generations < kGenerations);
}

}  // namespace misa
