#pragma once

#include <vector>

#include "model/random.hpp"
#include "model/run.hpp"
#include "model/shares.hpp"
#include "model/team.hpp"
#include "search/parts.hpp"
#include "search/tuning.hpp"

namespace misa {

// What the parts of one search share.
struct Context {
  Context(const Problem& problem, Run& of, const Parts& enabled)
      : run(of),
        parts(enabled),
        team(of.budget().threads),
        random(of.budget().seed),
        moves(team.size(), shares_of_moves(problem)) {
    if (parts.without == kMoveKinds) return;
    for (Shares& shares : moves) shares.close(parts.without);
  }

  // About how many iterations a share of the budget has, on all threads.
  double effort(double share) const {
    const Budget& budget = run.budget();
    const double timed = budget.seconds.value_or(kNever) * budget.threads * kIterationsPerSecond;
    return share * std::min(timed, static_cast<double>(budget.iterations.value_or(kNever)));
  }

  Run& run;
  const Parts& parts;
  Team team;
  Random random;
  std::vector<Shares> moves;  // what each thread has learnt of the annealer's moves
};

}  // namespace misa
