// Algorithms that have one move or one local search alone, through which the tests reach each.
// They improve the warm start, or else the greedy plan.

#include "bindings/bindings.hpp"
#include "local/dynasearch.hpp"
#include "local/tree_tabu.hpp"
#include "moves/annealer.hpp"
#include "search/greedy.hpp"
#include "soft/anneal.hpp"
#include "soft/network.hpp"

namespace misa::bindings {
namespace {

void require_suited(bool suits) {
  if (!suits) throw py::value_error("this search does not suit the problem");
}

Plan start_of(const Problem& problem, const Plan& warm, Run& run) {
  greedy(problem, warm, run);
  return run.best_plan();
}

// Without heat. The plan is offered at the cost that the annealer has kept count of.
Algorithm only(MoveKind kind) {
  return [kind](const Problem& problem, const Plan& warm, Run& run) {
    const Beyond beyond(problem);
    const auto annealer = make_annealer(problem, beyond, start_of(problem, warm, run),
                                        Purpose::kImprove, Random(run.budget().seed));
    Shares shares(kMoveKinds, 1);
    for (Index other = 0; other < kMoveKinds; ++other) {
      if (other != kind) shares.close(other);
    }
    while (!run.finished()) run.count(annealer->burst(0, problem.size(), shares));
    if (annealer->best_cost().violation == 0) run.offer(annealer->best(), annealer->best_cost());
  };
}

// An iteration is a step. The plan is offered at the cost that the search has kept count of.
void descend(LocalSearch& search, const Plan& start, Run& run) {
  search.restart({start, sorted_by_start(start)});
  while (!run.finished() && !search.ended()) run.count(search.step(1));
  const Solution& best = search.best();
  run.offer(best.choices, best.cost);
}

Algorithm only_tree_tabu(bool wide) {
  return [wide](const Problem& problem, const Plan& warm, Run& run) {
    const Plan start = start_of(problem, warm, run);
    require_suited(suits_tree_tabu(problem, start));
    TreeTabu search(problem, Random(run.budget().seed), wide);
    descend(search, start, run);
  };
}

}  // namespace

void bind_moves(Algorithms& algorithms) {
  algorithms["only shifts"] = only(kShift);
  algorithms["only trades"] = only(kTrade);
  algorithms["only family runs"] = only(kFamilyRun);
  algorithms["only reinsertion"] = only(kReinsertion);
  algorithms["only reseating"] = only(kReseating);
  algorithms["only tree tabu"] = only_tree_tabu(has_wide_vectors());
  algorithms["only portable tree tabu"] = only_tree_tabu(false);
  algorithms["only dynasearch"] = [](const Problem& problem, const Plan& warm, Run& run) {
    require_suited(suits_dynasearch(problem));
    Dynasearch search(problem);
    descend(search, start_of(problem, warm, run), run);
  };
  algorithms["only soft paths"] = [](const Problem& problem, const Plan& warm, Run& run) {
    require_suited(soft::suits(problem));
    greedy(problem, warm, run);
    Team team(run.budget().threads);
    Random random(run.budget().seed);
    soft::anneal(problem, run, team, random, 1);
  };
}

}  // namespace misa::bindings
