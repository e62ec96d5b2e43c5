#pragma once

// A change of the lists under way: it is made, timed only as far as needed, and kept or undone.
//
// A change is timed along the list, and only where an input has changed. At a few checkpoints its
// cost is forecast: what the operations just beyond are delayed by, times their flows. Most changes
// end at the first. One that is kept has been timed to its end, so the forecast never adds up.

#include <array>
#include <vector>

#include "scenarios/goals.hpp"

namespace misa {

class Trial {
 public:
  using Crew = std::array<Index, kMostNeeds>;

  Trial(ScenarioTimer& timer, const Goals& goals);

  // Times everything, and finds the flows. They then serve until the next call.
  void prepare();

  Crew crew_of(Index operation) const;
  // What a tick of delay at an operation's end costs on average.
  double weight(Index operation) const { return weights_[operation]; }

  void relocate(Index operation, Index mode, const Crew& crew, Index position);
  Index relocated() const { return size_of(steps_); }
  void undo();
  // Keeps the change if its mean cost, plus `proof` standard errors, is below the threshold.
  bool judge(double threshold, double proof);

  // How often an operation has been timed.
  std::int64_t timings() const { return timings_; }

 private:
  struct Step {
    Index operation;
    Index mode;
    Crew crew;
    Index position;
    bool held;
  };

  void mark(Index operation);
  bool time_up_to(Index last);
  double forecast(double proof);
  bool has_moved(Index operation) const;
  void clear();

  ScenarioTimer& timer_;
  const Goals& goals_;
  const Problem& problem_;
  std::vector<Costs> flows_;
  std::vector<double> weights_;
  std::vector<Costs> costs_;         // of each goal
  std::vector<Tick> pinned_ends_;    // of each operation; kLastTick if it is free
  std::vector<std::uint8_t> moved_;  // from its published place
  std::int64_t timings_ = 0;

  std::vector<Step> steps_;
  std::vector<Index> touched_;
  std::vector<Index> marked_;  // to be timed, or timed already
  std::vector<std::uint8_t> marks_;
  std::vector<Index> changed_;
  std::vector<ScenarioTimer::Times> old_times_;  // of `changed_`
  std::vector<Index> goals_reached_;
  std::vector<std::uint8_t> goal_marks_;
  Index next_ = 0;   // the first position that is not yet timed
  Index reach_ = 0;  // the last that is marked
  Index moves_ = 0;  // more operations than before are away from their published place
};

}  // namespace misa
