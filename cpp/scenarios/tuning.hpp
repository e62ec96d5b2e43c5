#pragma once

// The constants of the search on scenarios. They were set on generated order books, where
// halving or doubling any that was tried changed the result by a few percent.

#include "model/types.hpp"

namespace misa::hedging {

// Shares of the budget: for the search on standard times, and for the one with slack.
inline constexpr double kExactShare = 0.3;
inline constexpr double kSlackShare = 0.3;
// Up to this size, the search on standard times runs too, as it may prove its plan optimal.
inline constexpr Index kFewOperations = 150;
// The slack after a step, in standard deviations of its time, which count up to a limit.
inline constexpr double kSlack = 1.6;
inline constexpr double kWidestDeviation = 0.6;

// The annealer cools between these, in mean durations times mean weights.
inline constexpr double kFirstHeat = 0.1;
inline constexpr double kLastHeat = 0.01;
// By the end, a move must gain this many standard errors. Less may be luck of the draw.
inline constexpr double kLastProof = 1;
// Scenarios are drawn anew after this many timings for each operation.
inline constexpr double kRoundLength = 40;
// A problem is annealed for at most this many moves times the square of its size.
inline constexpr double kMostMoves = 100;

// What a tick counts against a tick of tardiness: of any finish, and of one past the safe finish
// that the warm start had.
inline constexpr double kEarliness = 0.01;
inline constexpr double kKeeping = 0.3;

// The shares of the moves. Shifts of one operation have the rest.
inline constexpr double kSwaps = 0.15;
inline constexpr double kRuns = 0.15;
inline constexpr double kOrderShifts = 0.05;
// How often a move starts from the more critical of two operations, changes the machine, and aims
// at an operation of its own family.
inline constexpr double kCritical = 0.5;
inline constexpr double kOtherMode = 0.5;
inline constexpr double kKinship = 0.4;
// The most operations that one move takes along.
inline constexpr Index kMostRelocated = 24;

// Plans are compared on scenarios of this seed, which no search has seen.
inline constexpr std::uint64_t kJudgingSeed = 0x5CE7A210;
// The plan that is best on paper is given up only for a gain of so many standard errors.
inline constexpr double kClearGain = 2;

}  // namespace misa::hedging
