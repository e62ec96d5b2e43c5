#include "search/search.hpp"

#include <optional>

#include "exact/root_bound.hpp"
#include "search/coarse.hpp"
#include "search/detail.hpp"
#include "search/greedy.hpp"
#include "search/rostered.hpp"

namespace misa {

void search(const Problem& problem, const Plan& warm, Run& run, const Parts& parts) {
  greedy(problem, warm, run);
  if (problem.roster) {
    search_roster(problem, warm, run, parts);
    return;
  }
  Context context(problem, run, parts);
  Plan start = run.best_plan();
  const Value greedy_objective = run.best_cost().objective;

  std::optional<Coarse> coarse;
  if (parts.fitting && !warm.begun() && !run.proved()) coarse.emplace(problem, context);
  if (!run.proved()) run.raise_bound(root_bound(problem, run));
  if (run.expired()) return;

  // The greedy plan chooses shops better than the dispatcher does, which annealing is slow to mend.
  if (run.best_cost().objective <= greedy_objective / 2) start = run.best_plan();
  Detail detail(problem, start, context);
  if (!detail.probe() && !detail.only_breeds() && parts.fitting && !run.finished()) {
    if (!coarse) coarse.emplace(problem, context);
    coarse->go_on();
  }
  coarse.reset();
  detail.improve();

  if (run.best_cost().violation > 0) return;
  if (!problem.open_ended) {
    detail.tidy();
  } else if (run.proved()) {
    detail.make_room();
  }
}

}  // namespace misa
