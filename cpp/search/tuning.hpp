#pragma once

// The constants of the default search. A length is in iterations for each operation, and a
// temperature in mean durations, so none depends on the units of an instance. They were set on
// generated plants and on some of the public ones; most have a wide, flat optimum.

#include <cstdint>

#include "model/types.hpp"

namespace misa {

// A round: long enough that threads seldom wait for each other, short enough to notice the bound at
// once.
inline constexpr double kRoundSeconds = 0.005;
inline constexpr std::int64_t kRoundIterations = 4000;

// On one thread of a usual processor. It only serves to tell which methods a time limit affords.
inline constexpr double kIterationsPerSecond = 2.4e6;

// The most that the coarse search may take of the budget, and what tidying is left at the end.
inline constexpr double kCoarseShare = 0.3;
inline constexpr double kTidyShare = 0.03;
// A part goes on while a spell of it gains this share of what is left to gain.
inline constexpr double kLeastGain = 0.005;

// An anneal of this length starts at this heat. A shorter one could not cool in time, so it starts
// cooler, and a longer one a little hotter.
inline constexpr double kUsualLength = 300;
inline constexpr double kHot = 0.5;
inline constexpr double kCool = 0.06;

// Sweeps grow from the first length. Work crosses a cut only in the next sweep, so those of a plan
// in slices grow slowly. Up to the opening length they have the budget to themselves.
inline constexpr double kFirstLength = 6;
inline constexpr double kWholeGrowth = 5;
inline constexpr double kWholeOpening = 1000;
inline constexpr double kSlicedGrowth = 1.12;
inline constexpr double kSlicedOpening = 50;

// Soft paths pay on a large plan with many late orders, given so many sweeps for each mode of
// an operation, since a sweep tries only one. Elsewhere exact moves do better. Each anneal on them
// is longer than the last.
inline constexpr Index kFewestSoftOperations = 1000;
inline constexpr Index kFewestSoftOrders = 15;
inline constexpr double kFewestSoftSweeps = 250;
inline constexpr double kFirstSoftSweeps = 1000;
inline constexpr double kSoftGrowth = 10;
// Cold sweeps mend its plan, unless that is further behind the best one than they can make up.
inline constexpr double kMendingShare = 0.25;
inline constexpr double kMendingHeat = 0.05;
inline constexpr Index kMendingSweeps = 6;
inline constexpr double kMendableGap = 0.06;

// Tidying and making room begin this cold, and cool to a tenth.
inline constexpr double kTidyHeat = 0.03;
inline constexpr double kRoomHeat = 0.15;

// A slice holds whole orders and enough work on each machine to reorder, and still fits a cache.
inline constexpr Index kSliceOperations = 400;
inline constexpr Index kSliceOperationsPerMachine = 20;
// What a slice does to later work is followed over this many times its length. A plan of no more
// slices than that is annealed whole.
inline constexpr Index kLookahead = 3;
// The share of the makespan by which orders are asked to beat it.
inline constexpr double kMakespanAim = 0.02;

// Breeding with short anneals needs a budget for this many of them.
inline constexpr double kFewestChildren = 40;
// With a quick search, it overtakes annealing at about so many iterations: for dynasearch times the
// square of the operations, and for the tabu search on the critical tree times their cube.
inline constexpr double kDynasearchBudget = 1;
inline constexpr double kTreeTabuBudget = 1.0 / 16;
// A step cannot be interrupted, and for dynasearch it is cubic at worst.
inline constexpr Index kMostDynasearchOperations = 1000;
inline constexpr Index kMostTreeTabuOperations = 600;

// The size of a population is a multiple of the square root of the number of searches, so that a
// longer run has both more members and more generations, but few enough that a run which is stopped
// early has had some.
struct Crowd {
  double multiple;
  double most;
};
inline constexpr Crowd kBlendingCrowd{0.6, 30};
inline constexpr Crowd kOrdersCrowd{0.3, 100};

// Up to this size, branch and bound may close the whole problem. It then gets about half the time.
inline constexpr Index kClosableOperations = 40;
inline constexpr double kClosingNodesPerIteration = 0.1;

}  // namespace misa
