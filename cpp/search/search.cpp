#include "search/search.hpp"

#include <algorithm>

#include "exact/bnb.hpp"
#include "exact/part.hpp"
#include "exact/root_bound.hpp"
#include "makespan/search.hpp"
#include "search/greedy.hpp"
#include "search/stints.hpp"
#include "search/sweep.hpp"

namespace misa {
namespace {

bool may_be_closed(const Problem& problem) {
  return problem.size() - std::ranges::count_if(problem.operations, &Operation::pinned) <=
         kClosableOperations;
}

class Search {
 public:
  Search(const Problem& problem, Run& run, const Parts& parts)
      : problem_(problem),
        run_(run),
        crew_{run, parts, Team(run.budget().threads), Random(run.budget().seed)},
        plan_(problem, run.best_plan()) {}

  void run() {
    publish(plan_, run_);
    if (anneals_whole(problem_, crew_.parts)) {
      search_whole();
    } else {
      search_in_slices();
    }
    if (run_.proved() && run_.best_cost().violation == 0) polish();
  }

 private:
  // The first sweep is short, so that an easy plant is done at once and an early stop has a good
  // plan. Each further one is longer, up to a limit or the budget. Local stints get the rest.
  void search_whole() {
    double moves = kFirstSweepMoves;
    for (bool last = false; !last && !run_.finished(); moves *= kSweepGrowth) {
      Sweep sweep = covering(moves);
      last = moves >= kMostSweepMoves || !leaves_room_for_another(sweep);
      if (last) {
        sweep = covering(kMostSweepMoves);
        sweep.share = kWholeShare;
      }
      step(sweep);
    }
    while (!run_.finished()) search_locally();
  }

  // Work crosses a cut only in the next sweep, so a long plan gets many short sweeps, which grow
  // slowly. Local stints take turns with them.
  void search_in_slices() {
    for (double moves = kFirstSliceMoves; !run_.finished();) {
      const std::int64_t before = run_.iterations();
      step(covering(moves));
      const double local = kLocalShare * static_cast<double>(run_.iterations() - before);
      const std::int64_t until = run_.iterations() + static_cast<std::int64_t>(local);
      while (moves >= kMostSliceMoves && !run_.finished() && run_.iterations() < until)
        search_locally();
      moves = std::min(moves * kSliceGrowth, kMostSliceMoves);
    }
  }

  Sweep covering(double moves) {
    return {.stints = covering_stints(plan_, crew_, moves, kHot, kCool, false)};
  }

  void search_locally() {
    // Publishing repairs a plan that misses pins, and may have done better than annealing it.
    if (run_.best_cost().violation == 0 && run_.best_cost() < plan_.cost()) resume();
    step({.stints = local_stints(plan_, crew_)});
  }

  bool leaves_room_for_another(const Sweep& sweep) const {
    if (run_.iterations() == 0) return true;
    const double share = run_.spent() * sweep.moves() / static_cast<double>(run_.iterations());
    return share * kSweepGrowth < 1 - run_.spent();
  }

  // A sweep, and then branch and bound with an effort in proportion.
  void step(const Sweep& sweep) {
    const std::int64_t before = run_.iterations();
    perform(sweep, plan_, crew_);
    const auto moves = static_cast<double>(run_.iterations() - before);
    // Cutting slices is work too, and must use up a budget even where they offer no move.
    const std::int64_t left = run_.budget().iterations.value_or(kNever) - run_.iterations();
    if (moves == 0 && !run_.finished()) run_.count(std::min<std::int64_t>(left, problem_.size()));
    if (!crew_.parts.exact || run_.expired() || run_.proved()) return;
    const Cost best = run_.best_cost();
    if (may_be_closed(problem_)) {
      // Each try starts afresh, so it gets more nodes as the search goes on.
      const double nodes = kClosingNodesPerMove * static_cast<double>(run_.iterations());
      if (nodes >= 2 * closing_nodes_) {
        closing_nodes_ = std::max(nodes, kFewestClosingNodes);
        try_to_close(problem_, run_, static_cast<std::int64_t>(closing_nodes_));
      }
    } else if (best.violation == 0) {
      improve_parts(static_cast<Index>(moves / (kMovesPerPart + (4.0 * problem_.size()))));
    }
    if (run_.best_cost() < best) resume();
  }

  void improve_parts(Index count) {
    Plan plan = run_.best_plan();
    for (Index part = 0; part < count && !run_.expired(); ++part) {
      if (improve_part(problem_, plan, crew_.random, kPartNodes, run_)) {
        run_.offer(plan, cost_of(problem_, plan));
      }
    }
  }

  void resume() { plan_ = WorkingPlan(problem_, run_.best_plan()); }

  // Among plans that meet the bound, an earlier one leaves more room for orders still to come.
  void polish() {
    resume();
    const std::vector<Stint> stints =
        problem_.open_ended
            ? covering_stints(plan_, crew_, kOpenPolishMoves, kOpenPolishHot, kOpenPolishCool, true)
            : covering_stints(plan_, crew_, kPolishMoves, kPolishHot, kPolishCool, true);
    perform({.stints = stints, .polish = true}, plan_, crew_);
  }

  const Problem& problem_;
  Run& run_;
  Crew crew_;
  WorkingPlan plan_;
  double closing_nodes_ = 0;
};

// Tabu search and the complete tree search take turns, each twice as long as before.
void close_makespan(const Problem& problem, Run& run) {
  Random random(run.budget().seed);
  for (auto moves = static_cast<std::int64_t>(kFewestClosingNodes); !run.finished(); moves *= 2) {
    const std::int64_t left = run.budget().iterations.value_or(kNever) - run.iterations();
    Run turn({{}, std::min(moves, left), random.bits(), run.budget().threads}, &run);
    turn.offer(run.best_plan(), run.best_cost());
    turn.raise_bound(run.lower_bound());
    minimise_makespan(problem, run.best_plan(), turn);
    run.offer(turn.best_plan(), turn.best_cost());
    run.count(turn.iterations());
    if (!run.proved()) try_to_close(problem, run, moves / 2);
  }
}

}  // namespace

void search(const Problem& problem, const Plan& warm, Run& run, const Parts& parts) {
  greedy(problem, warm, run);
  if (!run.proved()) run.raise_bound(root_bound(problem, run));
  if (run.expired()) return;
  if (!suits_tabu_search(problem)) {
    Search(problem, run, parts).run();
  } else if (may_be_closed(problem)) {
    close_makespan(problem, run);
  } else if (!run.finished()) {
    minimise_makespan(problem, run.best_plan(), run);
  }
}

}  // namespace misa
