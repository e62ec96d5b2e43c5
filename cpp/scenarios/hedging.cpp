#include "scenarios/hedging.hpp"

#include <cmath>

#include "exact/order_bound.hpp"
#include "exact/root_bound.hpp"
#include "scenarios/annealing.hpp"
#include "scenarios/tuning.hpp"
#include "search/greedy.hpp"
#include "search/search.hpp"

namespace misa {
namespace {

// Plans are compared on so many draws of all lanes, which no search has seen.
constexpr Index kJudgingDraws = 6;
constexpr std::uint64_t kJudgingSeed = 0x5CE7A210;
// The plan that is best on paper is given up only for a gain of so many standard errors.
constexpr double kClearGain = 2;

Plan searched(const Problem& problem, const Plan& warm, double share, Run& run, bool is_exact) {
  Budget budget = run.budget();
  if (budget.seconds) *budget.seconds *= share;
  if (budget.iterations) {
    budget.iterations = static_cast<std::int64_t>(share * static_cast<double>(*budget.iterations));
  }
  Run stage(budget, &run);
  stage.raise_bound(order_bound(problem));
  search(problem, warm, stage, {});
  run.count(stage.iterations());
  if (is_exact) {
    run.offer(stage.best_plan(), stage.best_cost());
    run.raise_bound(stage.lower_bound());
  }
  return stage.best_plan();
}

// Work that usually takes longer than its standard is lengthened too. Work that a pin waits for
// stays as it is, as the pin would be missed.
Problem with_slack(const Problem& problem, const Strays& strays) {
  Problem padded = problem;
  padded.arcs.resize(problem.predecessors.items.size());
  std::vector<bool> is_tied(problem.size());
  for (Index operation = problem.size() - 1; operation >= 0; --operation) {
    is_tied[operation] = is_tied[operation] || problem.operations[operation].pinned();
    for (Index index = problem.first_arc(operation); index < problem.first_arc(operation + 1);
         ++index) {
      const Index source = problem.predecessors.items[index];
      if (is_tied[operation]) is_tied[source] = true;
      Arc& arc = padded.arcs[index];
      if (is_tied[operation] || arc.share || arc.delay != kNone) continue;
      const Index mode = problem.first_mode(source);
      arc.wait +=
          std::llround(hedging::kSlack *
                       std::min(hedging::kWidestDeviation, strays.deviation(strays.of_mode(mode))) *
                       static_cast<double>(problem.mode(mode).duration));
    }
    for (Index mode = problem.first_mode(operation);
         !is_tied[operation] && !problem.is_ruled && mode < problem.last_mode(operation); ++mode) {
      Time& duration = padded.modes.items[mode].duration;
      const double ratio = strays.mean(strays.of_mode(mode));
      duration = std::max(duration,
                          static_cast<Time>(std::llround(ratio * static_cast<double>(duration))));
    }
  }
  padded.finalise();
  return padded;
}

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
    double moves = 0;
    for (Index operation = 0; operation < problem_.size(); ++operation) {
      const Index machine = problem_.mode(plan.mode[operation]).machine;
      moves += problem_.operations[operation].moved_by(machine, plan.start[operation]) ? 1 : 0;
    }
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
    Random random(kJudgingSeed);
    for (Index draw = 0; draw < kJudgingDraws; ++draw) {
      timer_.draw(random);
      timer_.time_all();
      visit();
    }
  }

  const Problem& problem_;
  ScenarioTimer timer_;
};

// Whether the first costs are lower than the second by so many standard errors.
bool is_cheaper(const std::vector<double>& costs, const std::vector<double>& others,
                double errors) {
  double sum = 0;
  double squares = 0;
  for (std::size_t at = 0; at < costs.size(); ++at) {
    sum += others[at] - costs[at];
    squares += (others[at] - costs[at]) * (others[at] - costs[at]);
  }
  const auto count = static_cast<double>(costs.size());
  return sum > errors * std::sqrt(std::max(0.0, squares - (sum * sum / count)));
}

}  // namespace

Plan hedged_search(const Problem& problem, const Strays& strays, const Plan& warm, Run& run) {
  if (problem.roster) return searched(problem, warm, 1, run, true);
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
  consider(anneal_lists(problem, strays, goals, start, run), -kClearGain);
  const bool is_small = problem.size() <= hedging::kFewOperations;
  return !is_small || is_cheaper(start_costs, paper_costs, kClearGain) ? start : on_paper;
}

}  // namespace misa
