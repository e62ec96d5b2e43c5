#pragma once

// The scenario timer for a problem with roster rules, one scenario at a time.
//
// Each machine works down its list, and a load waits for all its members. The planned people begin
// and take over the work. Others do so only once those have left, or the work outlasts its plan. A
// step with a longest wait does not start before its planned time, and nor does a pinned one.

#include <vector>

#include "model/random.hpp"
#include "roster/given_plan.hpp"
#include "scenarios/strays.hpp"

namespace misa {

class RosterTimer {
 public:
  // The plan must be complete.
  RosterTimer(const Problem& problem, const Strays& strays, const Plan& plan);

  void time_standard();
  // Draws a scenario, and times it. Like random numbers give like scenarios for every plan.
  void time_drawn(Random& random);

  Roster& roster() { return roster_; }
  Time duration(Index operation) const;

 private:
  void time();

  const Problem& problem_;
  const Strays& strays_;
  GivenPlan given_;
  Roster roster_;
  std::vector<Time> floors_;
  Roster::Opening opening_;
};

}  // namespace misa
