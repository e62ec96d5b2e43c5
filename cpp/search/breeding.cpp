#include "search/breeding.hpp"

#include <cmath>

#include "local/crew_tabu.hpp"
#include "local/dynasearch.hpp"
#include "local/short_anneal.hpp"
#include "local/tabu.hpp"
#include "local/tree_tabu.hpp"
#include "search/tuning.hpp"

namespace misa {
namespace {

std::unique_ptr<LocalSearch> make_search(const Problem& problem, LocalMethod method,
                                         const Shares& moves, Random random) {
  if (method == LocalMethod::kAnneal) return std::make_unique<ShortAnneal>(problem, moves, random);
  if (method == LocalMethod::kDynasearch) return std::make_unique<Dynasearch>(problem);
  if (method == LocalMethod::kTreeTabu) return std::make_unique<TreeTabu>(problem, random);
  if (problem.seats > 0) return std::make_unique<CrewTabuSearch>(problem, random);
  return std::make_unique<TabuSearch>(problem, random);
}

// The quick searches for tardiness seldom change which orders go first, and no machine.
Crossover crossover_for(LocalMethod method) {
  const bool is_quick = method == LocalMethod::kTreeTabu || method == LocalMethod::kDynasearch;
  return is_quick ? Crossover::kOrders : Crossover::kBlend;
}

}  // namespace

LocalMethod local_method_for(const Problem& problem, const Context& context) {
  if (suits_tabu_search(problem)) return LocalMethod::kMakespanTabu;
  // Only the annealer leaves room for the orders to come.
  if (!context.parts.breeding || problem.open_ended) return LocalMethod::kAnneal;
  const double size = problem.size();
  const double effort = context.effort(1);
  if (size <= kMostDynasearchOperations && effort > kDynasearchBudget * size * size &&
      suits_dynasearch(problem)) {
    return LocalMethod::kDynasearch;
  }
  if (size <= kMostTreeTabuOperations && effort > kTreeTabuBudget * size * size * size &&
      suits_tree_tabu(problem, context.run.best_plan())) {
    return LocalMethod::kTreeTabu;
  }
  return LocalMethod::kAnneal;
}

Breeding::Breeding(const Problem& problem, LocalMethod method, Context& context)
    : problem_(problem),
      method_(method),
      context_(context),
      run_(context.run),
      population_(Heredity(problem, crossover_for(method))),
      timer_(problem) {
  const Plan start = run_.best_plan();
  workers_.reserve(context.team.size());
  for (const Shares& moves : context.moves) {
    auto search = make_search(problem, method, moves, context.random.fork());
    search->restart({start, sorted_by_precedence(problem, start)});
    workers_.push_back({std::move(search), context.random.fork(), 0, {}});
  }
}

double Breeding::turn(double until) {
  const Cost cost = run_.best_cost();
  if (cost.objective < std::min(adopted_, best_) && searches_ > capacity_) {
    const Plan plan = run_.best_plan();
    adopted_ = cost.objective;
    const Solution adopted{plan, sorted_by_precedence(problem_, plan), cost};
    population_.add(adopted, capacity_, 1 - run_.spent());
  }
  const bool compared = searches_ > 0;
  const double before = usual_ + static_cast<double>(best_);
  // However long the budget, the other parts get their turns early on.
  const std::int64_t most = 2 * run_.iterations();
  do {
    round();
  } while (!run_.finished() && run_.spent() < until && run_.iterations() < most);
  return compared ? std::max(0.0, before - usual_ - static_cast<double>(best_)) : 0;
}

void Breeding::round() {
  const Budget& budget = run_.budget();
  const double began = run_.spent();
  const std::int64_t left = budget.iterations.value_or(kNever) - run_.iterations();
  // A tabu move for the makespan takes time in proportion to the operations.
  const std::int64_t length = method_ == LocalMethod::kMakespanTabu
                                  ? 1 + (50 * kRoundIterations / problem_.size())
                                  : kRoundIterations;
  const std::int64_t most = budget.seconds ? left : std::min(left, length * budget.threads);
  const double deadline = budget.seconds ? run_.seconds() + kRoundSeconds : HUGE_VAL;
  context_.team.each([&](Index member) {
    work(workers_[member], (most + member) / context_.team.size(), deadline);
  });
  for (Worker& worker : workers_) {
    run_.count(worker.made);
    for (const Solution& result : worker.results) {
      if (result.cost <= run_.best_cost()) offer(result);
      population_.add(result, capacity_, 1 - run_.spent());
      best_ = std::min(best_, result.cost.objective);
      const auto objective = static_cast<double>(result.cost.objective);
      usual_ += (objective - usual_) /
                static_cast<double>(std::min<std::int64_t>(++searches_, capacity_));
    }
    worker.results.clear();
    if (worker.search->best_objective() < run_.best_cost().objective) offer(worker.search->best());
  }
  spent_ += run_.spent() - began;
  if (spent_ > 0) {
    const double expected = static_cast<double>(searches_) * (1 + ((1 - run_.spent()) / spent_));
    const auto [crowd, most_members] =
        crossover_for(method_) == Crossover::kBlend ? kBlendingCrowd : kOrdersCrowd;
    capacity_ = static_cast<Index>(std::clamp(crowd * std::sqrt(expected), 2.0, most_members));
  }
}

void Breeding::work(Worker& worker, std::int64_t most, double deadline) const {
  LocalSearch& search = *worker.search;
  const Value bound = run_.lower_bound();
  worker.made = 0;
  for (std::int64_t looked = -kRoundIterations; worker.made < most;) {
    // Seldom enough that reading the clock is a negligible part of a tabu move.
    if (worker.made >= looked + 16) {
      if (run_.expired() || run_.seconds() > deadline) return;
      looked = worker.made;
    }
    if (search.ended()) search.restart(population_.breed(capacity_, worker.random));
    worker.made += search.step(most - worker.made);
    if (search.ended()) worker.results.push_back(search.best());
    if (search.best_objective() <= bound) return;
  }
}

void Breeding::offer(const Solution& solution) {
  if (solution.cost.violation > 0) return;
  const auto [plan, cost] = timer_.best_plan(solution);
  run_.offer(plan, cost);
}

}  // namespace misa
