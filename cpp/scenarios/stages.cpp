#include "scenarios/stages.hpp"

#include <cmath>

#include "exact/order_bound.hpp"
#include "scenarios/tuning.hpp"
#include "search/search.hpp"

namespace misa {

Plan searched(const Problem& problem, const Plan& warm, double share, Run& run, bool is_exact) {
  Run stage(run.budget(share), &run);
  stage.raise_bound(order_bound(problem));
  search(problem, warm, stage, {});
  run.count(stage.iterations());
  if (is_exact) {
    run.offer(stage.best_plan(), stage.best_cost());
    run.raise_bound(stage.lower_bound());
  }
  return stage.best_plan();
}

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
      if (problem.roster && problem.roster->longest_waits[index] < kNever) continue;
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

}  // namespace misa
