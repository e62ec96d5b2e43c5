#pragma once

// What the scenarios of a plan cost: a goal for each order, or one for all under the makespan.

#include <vector>

#include "scenarios/timer.hpp"

namespace misa {

class Goals {
 public:
  explicit Goals(const Problem& problem);

  Index size() const { return size_of(goals_); }
  // The goal that an operation's end can decide, or kNone.
  Index of_exit(Index operation) const { return of_exits_[operation]; }

  // From now on, a finish after this moment costs a little even if it is in time.
  void keep(Index goal, Tick moment) { goals_[goal].kept = moment; }

  Ticks finishes(const ScenarioTimer& timer, Index goal) const;
  // The objective alone, and what the annealer minimises.
  Costs objective(const ScenarioTimer& timer) const;
  Costs cost(const ScenarioTimer& timer, Index goal) const;
  // Adds the slope of `cost` to the flows of the goal's exits.
  void seed_flows(const ScenarioTimer& timer, Index goal, std::vector<Costs>& flows) const;

 private:
  struct Goal {
    Tick finished = 0;
    Tick due = 0;
    float weight = 1;
    Tick kept = kLastTick;
  };

  std::vector<Goal> goals_;
  Rows<Index> exits_;
  std::vector<Index> of_exits_;
};

}  // namespace misa
