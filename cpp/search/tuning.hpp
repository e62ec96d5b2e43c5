#pragma once

// The constants of the default search. Times are in mean durations and costs in mean weights of the
// slice at hand, so none depends on the units of an instance. They were set by factorial
// experiments on the public instances and on generated plants; most have a wide flat optimum.

#include "model/types.hpp"

namespace misa {

// The parts of the search. Only the benchmark of what each contributes turns one off.
struct Parts {
  bool reinsertion = true;
  bool shifts = true;
  bool aim = true;  // at late products and what holds them up
  bool smoothing = true;
  bool slices = true;
  bool exact = true;  // branch and bound on small parts
};

// Energy. Tardiness is flat for products on time, so early finishes and short durations, which
// leave room for others, count a little.
inline constexpr double kFinishWeight = 0.03;
inline constexpr double kWorkWeight = 0.03;
// A missed pin outweighs any tardiness that meeting it may cost.
inline constexpr double kViolationWeight = 100;

// Cooling. Shops are chosen while it is warm, and little is gained by lingering in the cold: the
// temperature falls slowly between the first two, and then drops for the last share of the moves.
inline constexpr double kHot = 2.2;
inline constexpr double kCool = 0.4;
inline constexpr double kQuenchShare = 0.07;
inline constexpr double kQuench = 0.35;
// Shifts are many and small, and would undo at the same temperature what reinsertion gains.
inline constexpr double kShiftCooling = 0.25;

// Moves come in bursts, since each burst of shifts begins by timing the whole slice.
inline constexpr double kReinsertionsInBurst = 8;
inline constexpr double kShiftsInBurst = 150;

// Reinsertion: how often it starts from what holds up a late product, takes a second product, and
// takes a whole branch and not only the path to the root.
inline constexpr double kAimChance = 0.8;
inline constexpr double kRivalChance = 0.7;
inline constexpr double kBranchChance = 0.85;
// A rival is sought among this many positions around the first operation, for each machine.
inline constexpr double kRivalReach = 1.7;
inline constexpr double kRivalTries = 20;
// Choosing a shop: what a tick of work and a tick of needless haste count against a tick of delay,
// and the noise.
inline constexpr double kShopWork = 0.25;
inline constexpr double kShopSlack = 0.7;
inline constexpr double kShopNoise = 0.4;
// Choosing a machine within the shop.
inline constexpr double kMachineWork = 0.2;
inline constexpr double kMachineNoise = 0.3;
// A placement is given up once it is this much later than the threshold allows. Not at once,
// since smoothing may make up for a little.
inline constexpr double kPatience = 0.3;

// Shifts: how often one takes a critical operation, and passes over a gap that would do.
inline constexpr double kShiftAimChance = 0.5;
inline constexpr double kSkipChance = 0.1;
// Its estimate ignores the room that the operation leaves, so it may exceed the threshold so often.
inline constexpr double kShiftLeeway = 2;

// A slice holds whole products and enough work on each machine to reorder, and still fits a cache.
inline constexpr double kSliceOperations = 400;
inline constexpr double kSliceOperationsPerMachine = 20;
inline constexpr double kMaxSliceOperations = 4000;
// A plan of up to this many slices is annealed whole.
inline constexpr double kWholeSlices = 2;

// The first sweep is short, so that an easy plant is done at once and an early stop has a good
// plan. Each further one is longer by a factor, and the last takes all that is left.
inline constexpr double kFirstSweepMoves = 15;  // for each operation
inline constexpr double kSweepGrowth = 7;
inline constexpr double kMaxSweepMoves = 1e9;
inline constexpr double kFollow = 0;
inline constexpr double kWholeShare = 1;
inline constexpr double kLocalSize = 200;
inline constexpr double kLocalMoves = 500;
inline constexpr double kLocalHot = 1;
inline constexpr double kMakespanAim = 0.02;
inline constexpr double kPolishMoves = 50;
inline constexpr double kPolishTemperature = 0.05;
inline constexpr double kExactShare = 0.0;

}  // namespace misa
