#include "makespan/search.hpp"

#include <cmath>
#include <limits>

#include "makespan/population.hpp"
#include "makespan/tabu.hpp"
#include "model/team.hpp"
#include "model/timeline.hpp"

namespace misa {
namespace {

using makespan::Population;
using makespan::Solution;
using makespan::TabuSearch;

// A move costs time in proportion to the operations. Beyond this many, seconds of search make too
// few moves for each.
constexpr Index kMostOperations = 3000;
// Long beside the wait for the threads to meet, and short enough to stop at once on a proof.
constexpr double kRoundSeconds = 0.004;
// About as long in a run without a time limit, as moves times operations for each thread.
constexpr std::int64_t kRoundWork = 200'000;
// Makes reading the clock a negligible part of a move.
constexpr std::int64_t kMovesPerLook = 16;
// A search ends after this many moves for each operation without a better solution. By then a new
// start between two members promises more.
constexpr double kPatience = 5;
// The population is this times the root of the searches that the budget holds, so that a longer
// run has both more members and more generations.
constexpr double kCrowd = 0.5;
// Two parents at least, and few enough that a run which is stopped early has had some generations.
constexpr double kFewestMembers = 2;
constexpr double kMostMembers = 30;

// What the threads may do in one round.
struct Round {
  std::int64_t moves = 0;  // for all threads together
  double deadline = std::numeric_limits<double>::infinity();
  Time bound = 0;
  Index capacity = 0;
};

// One thread's searches. Aligned so that no two threads write to one cache line.
struct alignas(64) Worker {
  TabuSearch search;
  Random random;
  bool searching = false;
  std::int64_t moves = 0;         // in this round
  std::vector<Solution> results;  // of the searches that ended in this round

  void work(const Problem& problem, const Population& population, const Round& round,
            std::int64_t share, const Run& run) {
    const auto patience = static_cast<std::int64_t>(kPatience * problem.size());
    for (moves = 0; moves < share;) {
      if (moves % kMovesPerLook == 0 && (run.expired() || run.seconds() > round.deadline)) return;
      if (!searching) search.restart(population.breed(round.capacity, random));
      searching = search.step() && search.moves_since_best() < patience;
      ++moves;
      if (!searching) results.push_back(search.best());
      if (search.best().makespan <= round.bound) return;
    }
  }
};

// First Time Fit starts nothing later than the graph does, and may finish some products earlier.
void offer(const Problem& problem, const Solution& solution, Run& run) {
  Plan plan(problem.size());
  Timeline timeline(problem);
  for (const Index operation : solution.order) {
    timeline.place(plan, operation, solution.alternative[operation]);
  }
  run.offer(plan, cost_of(problem, plan));
}

Round next_round(const Problem& problem, const Run& run, std::int64_t searches) {
  const Budget& budget = run.budget();
  Round round;
  round.moves = budget.seconds ? kNever : budget.threads * (kRoundWork / problem.size());
  if (budget.iterations) round.moves = std::min(round.moves, *budget.iterations - run.iterations());
  if (budget.seconds) round.deadline = run.seconds() + kRoundSeconds;
  round.bound = run.lower_bound();
  const double spent = run.spent();
  const double expected = spent > 0 ? static_cast<double>(searches) / spent : 0;
  round.capacity =
      static_cast<Index>(std::clamp(kCrowd * std::sqrt(expected), kFewestMembers, kMostMembers));
  return round;
}

}  // namespace

bool suits_tabu_search(const Problem& problem) {
  return problem.objective == Objective::kMakespan && !problem.has_calendars &&
         !problem.has_setups && !problem.has_pins && problem.move_cost == 0 &&
         problem.size() <= kMostOperations;
}

void minimise_makespan(const Problem& problem, const Plan& start, Run& run) {
  // The graph knows nothing of the work that has started, so the search must stop at its end.
  for (const Product& product : problem.products) run.raise_bound(product.finished);
  if (problem.size() == 0 || run.finished()) return;
  Team team(run.budget().threads);
  Random random(run.budget().seed);
  std::vector<Worker> workers;
  workers.reserve(team.size());
  for (Index member = 0; member < team.size(); ++member) {
    workers.push_back({TabuSearch(problem, random.fork()), random.fork(), true, 0, {}});
    workers.back().search.restart({start.alternative, start_order(start)});
  }
  Population population(problem);
  for (std::int64_t searches = 0; !run.finished();) {
    const Round round = next_round(problem, run, searches);
    team.each([&](Index member) {
      const std::int64_t share = (round.moves + member) / team.size();
      workers[member].work(problem, population, round, share, run);
    });
    for (Worker& worker : workers) {
      run.count(worker.moves);
      for (const Solution& result : worker.results) {
        if (result.makespan <= run.best_cost().objective) offer(problem, result, run);
        population.add(result, round.capacity, 1 - run.spent());
        ++searches;
      }
      worker.results.clear();
      const Solution& best = worker.search.best();
      if (best.makespan < run.best_cost().objective) offer(problem, best, run);
    }
  }
}

}  // namespace misa
