#pragma once

// The constants of the default search. Times are in mean durations and costs in mean weights of the
// slice at hand, so none depends on the units of an instance. They were set by factorial
// experiments on the paper's instances and on generated plants; most have a wide, flat optimum.

#include "model/types.hpp"

namespace misa {

// The parts of the search. Only the benchmark of what each contributes turns one off.
struct Parts {
  bool reinsertion = true;
  bool shifts = true;
  bool aim = true;  // at late products and what holds them up
  bool smoothing = true;
  bool prices = true;
  bool slices = true;
  bool exact = true;  // branch and bound
};

// Energy. Tardiness is flat for products on time, so early finishes and cheap work, which leave
// room for others, count a little.
inline constexpr double kFinishWeight = 0.03;
inline constexpr double kWorkWeight = 0.03;
// Where more orders will come, that room is worth more. So is getting work done before they come,
// above all on scarce machines: work counts by when it ends, and by half at the given distance.
inline constexpr double kOpenFinishWeight = 0.12;
inline constexpr double kBacklogWeight = 0.4;
inline constexpr double kScarceBacklogWeight = 0.25;
inline constexpr double kBacklogDistance = 16;
// A missed pin outweighs any tardiness that meeting it may cost.
inline constexpr double kViolationWeight = 100;
// The share of the makespan by which products are asked to beat it.
inline constexpr double kMakespanAim = 0.02;

// A machine's price: a base, and parts for its scarcity and for its blame, both with a mean of 1.
inline constexpr double kBasePrice = 0.4;
inline constexpr double kScarcityPrice = 0.6;
inline constexpr double kBlamePrice = 0.5;
inline constexpr double kMostBlame = 10;
inline constexpr Index kSpreadingRounds = 4;
// Blame: the wait that each machine starts with, how often it is updated, and what fades then.
inline constexpr double kFirstWait = 3;
inline constexpr Index kBurstsAtOnePrice = 8;
inline constexpr double kWaitFading = 0.08;
// How much less than others a product that is mostly late minds the prices.
inline constexpr double kUrgency = 0.85;

// Cooling. Shops are chosen while it is warm, and little is gained by lingering in the cold: the
// temperature falls slowly between the first two, and then drops for the last share of the moves.
inline constexpr double kHot = 2.6;
inline constexpr double kCool = 0.3;
inline constexpr double kQuenchShare = 0.07;
inline constexpr double kQuench = 0.35;
// A stint with fewer moves for each operation than this starts cooler in proportion, down to a
// limit, and still cools to this share of its first temperature.
inline constexpr double kFullHeatMoves = 300;
inline constexpr double kLeastHeat = 0.05;
inline constexpr double kLeastCooling = 0.5;
// Shifts are many and small, and would undo at the same temperature what reinsertion gains.
inline constexpr double kShiftCooling = 0.2;

// Moves come in bursts, since each burst of shifts begins by timing the whole slice.
inline constexpr Index kReinsertionsInBurst = 8;
inline constexpr Index kShiftsInBurst = 220;

// Reinsertion: how often it starts from what holds up a late product, takes a second product, and
// takes a whole branch and not only the path to the root.
inline constexpr double kAimChance = 0.9;
inline constexpr double kRivalChance = 0.85;
inline constexpr double kBranchChance = 0.85;
// A rival is sought among this many positions around the first operation, for each machine.
inline constexpr double kRivalReach = 1.7;
inline constexpr Index kRivalTries = 20;
// How often the one of the two that is further behind its due date is placed first.
inline constexpr double kLateFirstChance = 0.8;
// What the price of work counts against a tick of delay: at most this on the way up the tree.
inline constexpr double kBranchWork = 1.2;
// Choosing a shop: likewise, how much of its time to spare a branch may use for free, and the
// noise.
inline constexpr double kShopWork = 0.75;
inline constexpr double kShopSlack = 0.85;
inline constexpr double kShopNoise = 0.25;
// Choosing a machine within the shop, likewise.
inline constexpr double kMachineWork = 0.3;
inline constexpr double kMachineNoise = 0.2;
// Operations are inserted by start, but a long way to the finish brings one forward by up to this
// share of it.
inline constexpr double kTailPriority = 0.9;
// A placement is given up once it is this much later than the threshold allows. Not at once,
// since smoothing may make up for a little.
inline constexpr double kPatience = 0.6;

// Shifts: how often one takes a critical operation, and passes over a gap that would do.
inline constexpr double kShiftAimChance = 0.5;
inline constexpr double kSkipChance = 0.1;
// How much a rise in price puts it off.
inline constexpr double kShiftThrift = 3;
// Its estimate ignores the room that the operation leaves, so it may exceed the threshold so often.
inline constexpr double kShiftLeeway = 2;

// A slice holds whole products and enough work on each machine to reorder, and still fits a cache.
inline constexpr double kSliceOperations = 400;
inline constexpr double kSliceOperationsPerMachine = 20;
inline constexpr double kMaxSliceOperations = 4000;
// A plan of up to this many slices is annealed whole.
inline constexpr double kWholeSlices = 2;

// Sweeps over the whole plan, in moves for each operation. Past the limit, one long sweep gains
// less than many local stints; these also get the rest of a short budget.
inline constexpr double kFirstSweepMoves = 15;
inline constexpr double kSweepGrowth = 7;
inline constexpr double kMostSweepMoves = 700;
inline constexpr double kWholeShare = 0.9;
// The same for a plan in slices, and the moves of local stints for each move of a longest sweep.
inline constexpr double kFirstSliceMoves = 4;
inline constexpr double kSliceGrowth = 1.12;
inline constexpr double kMostSliceMoves = 50;
inline constexpr double kLocalShare = 0.5;

// Local stints: how many for each thread between two sorts of the plan, and the ranges of their
// length in slices, their moves for each operation and their first temperature.
inline constexpr Index kLocalStints = 6;
inline constexpr double kLocalShortest = 0.25;
inline constexpr double kLocalLongest = 0.7;
inline constexpr double kLocalFewestMoves = 100;
inline constexpr double kLocalMostMoves = 600;
inline constexpr double kLocalCoolest = 0.6;
inline constexpr double kLocalHottest = 2.2;
inline constexpr double kLocalCool = 0.35;
inline constexpr double kLocalAimChance = 0.8;  // that it lies around a late product

// The polish at the bound is brief and cold, so that stopping there still saves the time.
inline constexpr double kPolishMoves = 50;
inline constexpr double kPolishHot = 0.05;
inline constexpr double kPolishCool = 0.01;
// Where more orders will come, it is a search of its own.
inline constexpr double kOpenPolishMoves = 1500;
inline constexpr double kOpenPolishHot = 1;
inline constexpr double kOpenPolishCool = 0.1;

// Branch and bound. Up to this size it may close the whole problem, and gets about half the time.
inline constexpr Index kClosableOperations = 40;
inline constexpr double kClosingNodesPerMove = 0.1;
inline constexpr double kFewestClosingNodes = 1000;
// On larger ones it searches small parts, for about a hundredth of the time.
inline constexpr Index kPartNodes = 100;
inline constexpr double kMovesPerPart = 100000;

}  // namespace misa
