#pragma once

// Lead time iteration (Vepsalainen and Morton, 1988). The rule plans the plant as one machine, and
// each order then finishes somewhat later or earlier than that plan says. Each trial corrects an
// estimate of that lead, and the rule plans again with the due dates less the leads.
//
// Every trial teaches something about every order, so this gains where a plan takes too long to
// make for evolution to try the orders one by one. One changed choice changes all later ones, so
// trials also differ by luck. To keep that luck, the best trial's priorities are fixed one by one,
// the first orders first.

#include <vector>

#include "dispatch/fitting.hpp"
#include "model/random.hpp"
#include "model/run.hpp"
#include "model/team.hpp"

namespace misa {

class Pacing {
 public:
  // A trial counts as so many iterations.
  Pacing(const Problem& problem, const Fitting& fitting, Run& run, Team& team, Random random,
         std::int64_t iterations);

  // One trial on each thread. Offers the best plan. `progress` goes from 0 to 1.
  void round(double progress);

  const Priorities& best() const { return best_; }
  Cost best_cost() const { return best_cost_; }

 private:
  struct Trial {
    Dispatcher dispatcher;
    Priorities priorities;
    Cost cost;
  };

  const Problem& problem_;
  const Rule& rule_;
  Parameters parameters_;
  Run& run_;
  Team& team_;
  Random random_;
  std::int64_t iterations_;
  std::vector<Trial> trials_;
  std::vector<double> leads_;
  Priorities best_;
  Cost best_cost_;
};

}  // namespace misa
