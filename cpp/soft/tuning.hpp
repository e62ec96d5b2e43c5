#pragma once

// The constants of the anneal on soft paths. Times are in mean durations and costs in mean weights.
// They were set on generated job shops and order books, and on some of the public ones.

#include "model/types.hpp"
#include "soft/network.hpp"

namespace misa::soft {

// The softness falls between these. It is higher where calendars blur the lags.
inline constexpr double kFirstSoftness = 0.85;
inline constexpr double kLastSoftness = 0.24;
inline constexpr double kSkewedSoftness = 1.2;

// The heat of an anneal of the usual number of sweeps falls between these. A longer one starts
// hotter, by this power of the ratio. Every other thread starts at a share of that.
inline constexpr double kFirstHeat = 0.65;
inline constexpr double kLastHeat = 0.06;
inline constexpr double kUsualSweeps = 3000;
inline constexpr double kHeatPower = 0.3;
inline constexpr double kCoolerShare = 0.45;

// After so many sweeps there and back, the climate changes, and lags move this share of the way to
// those of the present plan. With a much larger share they would swing ever wider.
inline constexpr Index kSweepsInRound = 8;
inline constexpr double kCalibration = 0.1;
// From this share of the anneal on, every other round's plan is timed exactly.
inline constexpr double kLookingFrom = 0.5;
// All threads go on from the best one at this share, and then at this distance.
inline constexpr double kFirstSelection = 0.7;
inline constexpr double kSelectionStep = 0.1;

// An order's pull fades over this many times the softness before its due date, but not below the
// least. It keeps this share of its last value.
inline constexpr double kKnee = 0.6;
inline constexpr double kLeastPull = 0.0003;
inline constexpr double kInertia = 0.7;

// A head counts as at most so many paths. Without a limit, their number would outweigh all lengths
// in a long plan. The longest path of a tail never counts for less than the least.
inline constexpr float kMostPaths = 7;
inline constexpr float kLeastCount = 1e-6F;

// The sum over paths grows exponentially with a delay, and the tardiness only linearly. So a rise
// beyond about this weight counts by its logarithm.
inline constexpr double kLinearFlow = 1.7;
// What a mean duration of work or setup counts as, in heats.
inline constexpr double kThrift = 0.6;
// An operation passes at most so many others, and goes at most so far ahead of its links.
inline constexpr Index kDeepest = 6;
inline constexpr Length kMargin = 7 * kMeanLength / 10;

}  // namespace misa::soft
