#include "scenarios/hedging.hpp"

#include "exact/root_bound.hpp"
#include "scenarios/annealing.hpp"
#include "scenarios/stages.hpp"
#include "scenarios/tuning.hpp"
#include "search/greedy.hpp"

namespace misa {
namespace {

// Plans are compared on so many draws of all lanes, which no search has seen.
constexpr Index kJudgingDraws = 6;

// Runs plans on the same fresh scenarios.
class Judge {
 public:
  Judge(const Problem& problem, const Strays& strays, const Plan& plan)
      : problem_(problem), timer_(problem, strays, lists_of(plan)) {}

  // The same lists with standard times, each operation as early as they allow.
  Plan closed_up(const Plan& plan) {
    timer_.load(lists_of(plan));
    timer_.time_all();
    return timer_.standard_plan();
  }

  // What each scenario costs, with any moves.
  std::vector<double> costs(const Plan& plan, const Goals& goals) {
    const auto moves = static_cast<double>(moves_in(problem_, plan));
    std::vector<double> all;
    for_draws(plan, [&] {
      const Costs costs = goals.objective(timer_);
      for (Index lane = 1; lane < kLanes; ++lane) {
        all.push_back(costs[lane] + (moves * static_cast<double>(problem_.move_cost)));
      }
    });
    return all;
  }

  // Has the goals keep the finishes that this plan meets nine times in ten.
  void keep_safe_finishes(const Plan& plan, Goals& goals) {
    std::vector<std::vector<Tick>> finishes(goals.size());
    for_draws(plan, [&] {
      for (Index goal = 0; goal < goals.size(); ++goal) {
        const Ticks own = goals.finishes(timer_, goal);
        finishes[goal].insert(finishes[goal].end(), own.begin() + 1, own.end());
      }
    });
    for (Index goal = 0; std::vector<Tick>& own : finishes) {
      const auto safe = own.begin() + (size_of(own) * 9 / 10);
      std::ranges::nth_element(own, safe);
      goals.keep(goal++, *safe);
    }
  }

 private:
  Lists lists_of(const Plan& plan) const {
    return {problem_, plan, sorted_by_precedence(problem_, plan)};
  }

  template <class Visit>
  void for_draws(const Plan& plan, const Visit& visit) {
    timer_.load(lists_of(plan));
    Random random(hedging::kJudgingSeed);
    for (Index draw = 0; draw < kJudgingDraws; ++draw) {
      timer_.draw(random);
      timer_.time_all();
      visit();
    }
  }

  const Problem& problem_;
  ScenarioTimer timer_;
};

}  // namespace

Plan hedged_search(const Problem& problem, const Strays& strays, const Plan& warm, Run& run) {
  if (problem.roster) return hedged_roster(problem, strays, warm, run);
  greedy(problem, warm, run);
  const Plan repaired = run.best_plan();
  const bool is_sound = run.best_cost().violation == 0;
  // Lanes have no room for the times of such a plan.
  if (std::ranges::max(repaired.end) > kLastTick / 2) return searched(problem, warm, 1, run, true);

  const bool is_steady = problem.move_cost > 0;
  if (is_steady || !is_sound || problem.size() <= hedging::kFewOperations) {
    searched(problem, warm, hedging::kExactShare, run, true);
  } else {
    run.raise_bound(root_bound(problem, run));
  }
  if (run.best_cost().violation > 0) searched(problem, warm, 1 - hedging::kExactShare, run, true);
  Plan on_paper = run.best_plan();
  if (run.best_cost().violation > 0 || run.expired()) return on_paper;

  Judge judge(problem, strays, on_paper);
  Goals goals(problem);
  const std::vector<double> paper_costs = judge.costs(on_paper, goals);
  if (std::ranges::max(paper_costs) == 0) return on_paper;
  Plan start = on_paper;
  std::vector<double> start_costs = paper_costs;
  const auto consider = [&](Plan plan, double errors) {
    if (!is_valid(problem, plan)) return;
    run.offer(plan, cost_of(problem, plan));
    std::vector<double> costs = judge.costs(plan, goals);
    if (!is_cheaper(costs, start_costs, errors)) return;
    start = std::move(plan);
    start_costs = std::move(costs);
  };
  if (warm.begun()) consider(repaired, 0);
  if (!is_steady && !warm.complete()) {
    const Plan loose =
        searched(with_slack(problem, strays), warm, hedging::kSlackShare, run, false);
    if (loose.complete()) consider(judge.closed_up(loose), 0);
  }
  if (warm.complete()) judge.keep_safe_finishes(repaired, goals);
  // The annealer also gains what the objective does not show, so it wins unless it clearly loses.
  consider(anneal_lists(problem, strays, goals, start, run), -hedging::kClearGain);
  const bool is_small = problem.size() <= hedging::kFewOperations;
  return !is_small || is_cheaper(start_costs, paper_costs, hedging::kClearGain) ? start : on_paper;
}

}  // namespace misa
