#include "search/breeding.hpp"

#include <cmath>

#include "model/booking.hpp"
#include "moves/crew_tabu.hpp"
#include "moves/short_anneal.hpp"
#include "moves/tabu.hpp"
#include "search/tuning.hpp"

namespace misa {

Breeding::Breeding(const Problem& problem, Context& context)
    : problem_(problem),
      context_(context),
      run_(context.run),
      population_(problem),
      beyond_(problem),
      sequences_(problem, beyond_, Positions::kNotKept) {
  const Plan start = run_.best_plan();
  workers_.reserve(context.team.size());
  for (Index member = 0; member < context.team.size(); ++member) {
    std::unique_ptr<LocalSearch> search;
    if (suits_tabu_search(problem) && problem.seats > 0) {
      search = std::make_unique<CrewTabuSearch>(problem, context.random.fork());
    } else if (suits_tabu_search(problem)) {
      search = std::make_unique<TabuSearch>(problem, context.random.fork());
    } else {
      search = std::make_unique<ShortAnneal>(problem, context.moves[member], context.random.fork());
    }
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
  // A tabu move takes time in proportion to the operations.
  const std::int64_t length = suits_tabu_search(problem_)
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
      if (result.cost.objective <= run_.best_cost().objective) offer(result);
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
    capacity_ = static_cast<Index>(std::clamp(kCrowd * std::sqrt(expected), 2.0, kMostMembers));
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

// First Time Fit may finish some orders earlier than the sequences do, but may also add setups.
void Breeding::offer(const Solution& solution) {
  if (solution.cost.violation > 0) return;
  sequences_.load(solution.choices, solution.topological);
  const Plan timed = sequences_.plan();
  run_.offer(timed, cost_of(problem_, timed));
  const Plan plan = first_fit_plan(problem_, solution.topological, solution.choices);
  run_.offer(plan, cost_of(problem_, plan));
}

}  // namespace misa
