// `hedged_search` under roster rules. Scenarios are slow to time there, so they only choose among a
// few plans: that on paper, and one made on scenarios of a likeness, or else with slack.

#include <algorithm>

#include "exact/root_bound.hpp"
#include "scenarios/hedging.hpp"
#include "scenarios/rostered.hpp"
#include "scenarios/stages.hpp"
#include "scenarios/tuning.hpp"
#include "search/greedy.hpp"
#include "search/rostered.hpp"

namespace misa {
namespace {

// A plan is judged by timing about so many operations, in at least and at most so many scenarios.
constexpr Index kJudgedOperations = 60'000;
constexpr Index kFewestScenarios = 12;
constexpr Index kMostScenarios = 186;
// The searches leave the rest of the budget for that.
constexpr double kSearchShare = 0.92;

std::vector<double> scenario_costs(const Problem& problem, const Strays& strays, const Plan& plan) {
  RosterTimer timer(problem, strays, plan);
  Random random(hedging::kJudgingSeed);
  const Value moving = problem.move_cost * moves_in(problem, plan);
  std::vector<double> costs(
      std::clamp(kJudgedOperations / problem.size(), kFewestScenarios, kMostScenarios));
  for (double& cost : costs) {
    timer.time_drawn(random);
    cost = static_cast<double>(cost_of_finishes(problem, timer.roster().finishes()).objective +
                               moving);
  }
  return costs;
}

// Its sequences are made to bear delays. It is empty if there is none.
Plan robust_proposal(const Problem& problem, const Strays& strays, const Plan& warm, Run& run) {
  const Likeness likeness(problem, run.best_plan());
  const bool is_guided = is_faithful(likeness, problem, warm, run);
  const double share = std::max(0.0, kSearchShare - run.spent());
  if (!is_guided) {
    if (problem.move_cost == 0)
      return searched(with_slack(problem, strays), warm, share, run, false);
    searched(problem, run.best_plan(), share, run, true);
    return {};
  }
  const Problem& like = likeness.problem();
  Run stage(run.budget(share), &run);
  const Plan start = warm.begun() ? likeness.to_like(run.best_plan()) : Plan(like);
  const Plan plan = hedged_search(like, strays.of_modes(likeness.real_modes()), start, stage);
  run.count_within_budget(stage.iterations());
  return likeness.to_real(plan);
}

}  // namespace

Plan hedged_roster(const Problem& problem, const Strays& strays, const Plan& warm, Run& run) {
  greedy(problem, warm, run);
  const bool is_small = problem.size() <= hedging::kFewOperations;
  const Plan repaired = run.best_plan();
  const Cost repaired_cost = run.best_cost();
  if (is_small || problem.move_cost > 0 || repaired_cost.violation > 0) {
    searched(problem, warm, hedging::kExactShare, run, true);
  } else {
    run.raise_bound(root_bound(problem, run));
  }
  if (run.best_cost().violation > 0) searched(problem, warm, 1 - hedging::kExactShare, run, true);
  if (run.best_cost().violation > 0 || run.expired()) return run.best_plan();
  if (run.best_cost().objective == 0 &&
      std::ranges::max(scenario_costs(problem, strays, run.best_plan())) == 0) {
    return run.best_plan();
  }

  const Plan proposal = robust_proposal(problem, strays, warm, run);
  Plan best = run.best_plan();
  const Cost best_cost = run.best_cost();
  std::vector<double> costs;
  const auto consider = [&](const Plan& plan, const Cost& cost, double errors) {
    if (cost.violation > 0 || cost.overdue > best_cost.overdue || cost == best_cost) return;
    if (costs.empty()) costs = scenario_costs(problem, strays, best);
    std::vector<double> own = scenario_costs(problem, strays, plan);
    if (!is_cheaper(own, costs, errors)) return;
    best = plan;
    costs = std::move(own);
  };
  const double errors = is_small ? hedging::kClearGain : 0;
  if (warm.complete()) consider(repaired, repaired_cost, errors);
  if (proposal.begun()) {
    Cost cost;
    const Plan robust = closed_up(problem, proposal, cost);
    consider(robust, cost, errors);
    run.offer(robust, cost);
  }
  return best;
}

}  // namespace misa
