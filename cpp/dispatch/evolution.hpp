#pragma once

// The search for the coarse plan: a genetic algorithm whose chromosomes are the dispatcher's
// priorities, one gene for each order and each machine.
//
// Each thread has an island, on which every child at once replaces the worst member if it is
// better. Between rounds, the best member of all goes to every island.

#include <vector>

#include "dispatch/rule.hpp"
#include "model/random.hpp"
#include "model/run.hpp"
#include "model/team.hpp"

namespace misa {

class Evolution {
 public:
  Evolution(const Problem& problem, const Rule& rule, const Priorities& first, Run& run, Team& team,
            Random random);

  // Breeds on each island for some milliseconds, and offers the best plan.
  void round();

  Cost best_cost() const { return islands_.front().members.front().cost; }

 private:
  struct Member {
    Priorities genes;
    Cost cost;
    std::vector<Time> finishes;
  };

  // Aligned so that no two threads write to one cache line.
  struct alignas(64) Island {
    Dispatcher dispatcher;
    Random random;
    std::vector<Member> members;  // the best first
  };

  void breed(Island& island) const;
  void mutate(Priorities& genes, const Member& parent, Random& random) const;
  static void admit(Island& island, const Member& member);

  const Problem& problem_;
  const Rule& rule_;
  Run& run_;
  Team& team_;
  std::vector<Island> islands_;
};

}  // namespace misa
