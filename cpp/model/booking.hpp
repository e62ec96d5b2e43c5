#pragma once

// First Time Fit under every rule: the first time at which an operation's machine and a whole crew
// are free and open. The algorithms that build a plan in one pass place their operations here.

#include <array>
#include <span>
#include <vector>

#include "model/handover.hpp"
#include "model/timeline.hpp"

namespace misa {

struct Booking {
  Index mode = kNone;
  Fit fit{kNever, kNever, 0};  // on its machine
  std::array<Index, kMostNeeds> crew{};
};

// How a planned operation works.
inline Hours hours_of(const Problem& problem, const Plan& plan, Index operation) {
  const Index machine = problem.mode(plan.mode[operation]).machine;
  return {problem, operation, machine, plan.crew(operation)};
}

// The earliest start that an operation's release and parts allow. Its predecessors must be planned.
Time ready_in(const Problem& problem, const Plan& plan, Index operation, Index mode,
              const Hours& hours);

// The booking that ends first, from `from` on. Where `wanted` has a resource for a need, that one
// is taken. Crews are tried by branch and bound on the end.
Booking first_booking(const Timeline& timeline, const Plan& plan, Index operation, Index mode,
                      Time from = 0, std::span<const Index> wanted = {});

// Enters it in the timeline, which must not have changed since, and in the plan.
void book(Timeline& timeline, Plan& plan, Index operation, const Booking& booking);

// Enters a pinned operation in the plan. A timeline has it from the start.
void enter_pin(const Problem& problem, Plan& plan, Index operation);

// Whichever of these suits the operation.
void place(Timeline& timeline, Plan& plan, Index operation, Index mode, Time from = 0,
           std::span<const Index> wanted = {});

// First Time Fit for all operations on the modes and crews of `choices`, in a sequence that keeps
// the precedence arcs.
Plan first_fit_plan(const Problem& problem, const std::vector<Index>& sequence,
                    const Plan& choices);

}  // namespace misa
