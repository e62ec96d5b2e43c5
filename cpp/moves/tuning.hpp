#pragma once

// The constants of the annealer. Times are in mean durations and costs in mean weights of the
// problem at hand, so none depends on the units of an instance. They were set on generated plants
// and on some of the public ones; most have a wide, flat optimum.

#include <cstdint>

#include "model/types.hpp"

namespace misa {

// An iteration is this much effort: about what a small move takes.
inline constexpr std::int64_t kIterationEffort = 20;

// Energy. Tardiness is flat for orders on time, so early finishes, cheap work and few hauls count a
// little, and setups, which take a machine's time, more. Below the given temperature they fade.
inline constexpr double kSmoothing = 0.04;
inline constexpr double kSetupSmoothing = 0.3;
inline constexpr double kFadingBelow = 0.2;
// Where more orders will come, early finishes and few setups are worth more. So is getting work
// done before they come, above all on scarce machines: it counts by half at the given distance.
inline constexpr double kRoomWeight = 0.12;
inline constexpr double kBacklogWeight = 0.33;
inline constexpr double kBacklogDistance = 16;
// Each aim outweighs the next by this factor. Pins come before the objective. When tidying, the
// objective comes before the waste, and the waste before the finishes.
inline constexpr double kOverriding = 300;

// In this last share of an anneal the temperature falls quickly, since a long cold phase gains
// little.
inline constexpr double kQuenchShare = 0.1;

// Prices are updated after so many bursts, and this share of what has been seen then fades.
inline constexpr Index kBurstsAtOnePrice = 12;
inline constexpr double kFading = 0.08;
// How much less than others an order that is mostly late minds the prices.
inline constexpr double kUrgency = 0.85;

// How often a move does what mostly pays, such as starting on the critical tree. The exceptions
// keep every plan within reach.
inline constexpr double kUsually = 0.85;
// How much a rise in price puts a small move off.
inline constexpr double kThrift = 3;
// Runs are of up to about this many operations.
inline constexpr Index kLongestRun = 14;

// Reinsertions are few and large, so they are judged at this many times the temperature.
inline constexpr double kReinsertionHeat = 4;
// When placing an order, what the price of work and a tick of setup count against a tick of delay,
inline constexpr double kPlacingWork = 0.7;
inline constexpr double kPlacingSetup = 10;
// how much of its time to spare a branch may use for free, and the noise on each choice.
inline constexpr double kPlacingSlack = 0.85;
inline constexpr double kPlacingNoise = 0.22;

}  // namespace misa
