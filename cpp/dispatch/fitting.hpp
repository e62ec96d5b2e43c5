#pragma once

// Fits the rule's parameters to a problem, by an evolution strategy on their logarithms: each round
// tries mirrored pairs around a centre, and the centre moves to the mean of the best. A mean is not
// misled by the luck of one trial, which is large where one changed choice changes all later ones.

#include <vector>

#include "dispatch/rule.hpp"
#include "model/random.hpp"
#include "model/run.hpp"
#include "model/team.hpp"

namespace misa {

class Fitting {
 public:
  // A round has this many trials, however many threads share them.
  static constexpr Index kTrials = 12;

  // Offers the plan of the usual parameters. A trial counts as so many iterations. The trials
  // depend on the run's seed alone, so the default search meets the plans of `dispatch`.
  Fitting(const Problem& problem, Run& run, Team& team, std::int64_t iterations,
          bool fills_ovens = true);

  // Offers the best plan of the round. Ends early if the run expires.
  void round();

  const Rule& rule() const { return rule_; }
  Priorities best() const { return rule_.priorities(best_.parameters); }
  const Parameters& parameters() const { return best_.parameters; }
  Cost best_cost() const { return best_.cost; }

 private:
  struct Trial {
    Cost cost = Cost::worst();
    Parameters parameters{};
  };

  void keep(const Trial& trial);

  std::int64_t iterations_;
  Run& run_;
  Team& team_;
  Random random_;
  Rule rule_;
  std::vector<Dispatcher> dispatchers_;
  Index parameters_;  // how many are fitted
  Parameters centre_{};
  Trial best_;
  Index rounds_ = 0;
};

// The algorithm `dispatch`: a few rounds of fitting. An iteration is a trial. Without
// `fills_ovens`, a load starts as soon as its oven is free, with what is there.
void dispatch(const Problem& problem, Run& run, bool fills_ovens = true);

}  // namespace misa
