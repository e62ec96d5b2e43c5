#include "search/rostered.hpp"

#include <cmath>

#include "dispatch/evolution.hpp"
#include "dispatch/pacing.hpp"
#include "exact/order_bound.hpp"
#include "exact/root_bound.hpp"
#include "roster/resequencing.hpp"
#include "roster/reworking.hpp"
#include "search/context.hpp"
#include "search/greedy.hpp"
#include "search/search.hpp"

namespace misa {
namespace {

// The first anneal has so much effort for each pair of operations, and each later one twice as much
// as the one before. Heat is in mean durations.
struct Annealing {
  double first_effort;
  double hottest;
  double coldest;
};
constexpr Annealing kReworking{30, 0.3, 0.01};
constexpr Annealing kResequencing{300, 1.5, 0.05};
// The share of the budget for reworking before the sequences are annealed, and again after that.
constexpr double kReworkingShare = 0.07;
// For each operation.
constexpr std::int64_t kTidyingEffort = 40;
// Threads hand in their plans after placing so many operations, or more in a large plan.
constexpr std::int64_t kReworkRound = 4000;

// The dispatcher gets this share of the budget, but at most so many trials for each operation.
constexpr double kPriorityShare = 0.7;
constexpr double kTrialsForOperation = 4;
// Of those trials, fitting and then pacing go up to these shares. Evolution gets the rest.
constexpr double kFittingShare = 0.3;
constexpr double kPacingShare = 0.7;
constexpr Index kMostFittingRounds = 16;
// The engine searches a likeness up to this share of the budget, if the first plan of that is at
// most so much worse. A smaller problem is soon solved without it.
constexpr double kGuideShare = 0.8;
constexpr double kFaithfulLoss = 1.2;
constexpr Index kFewToGuide = 16;
// As many as `dispatch` has, which can beat a likeness where nearly all orders are late.
constexpr Index kRoundsAfterGuide = 8;

void find_priorities(const Problem& problem, Context& context) {
  Run& run = context.run;
  const double began = run.spent();
  const std::int64_t first = run.iterations();
  const double most = kTrialsForOperation * problem.size() * problem.size();
  const auto progress = [&] {
    if (run.finished() || began >= kPriorityShare) return 1.0;
    return std::max((run.spent() - began) / (kPriorityShare - began),
                    static_cast<double>(run.iterations() - first) / most);
  };
  Fitting fitting(problem, run, context.team, problem.size());
  for (Index round = 0; round < kMostFittingRounds && progress() < kFittingShare; ++round)
    fitting.round();
  Priorities best = fitting.best();
  if (problem.objective == Objective::kTardiness) {
    Pacing pacing(problem, fitting, run, context.team, context.random.fork(), problem.size());
    for (const double from = progress(); progress() < kPacingShare;)
      pacing.round((progress() - from) / (kPacingShare - from));
    best = pacing.best();
  }
  if (!context.parts.evolution || progress() >= 1) return;
  Evolution evolution(problem, fitting.rule(), best, run, context.team, context.random.fork());
  while (progress() < 1) evolution.round();
}

// Until a share of the budget is spent. Each anneal starts from the best plan.
template <class Worker>
void anneal_with(const Problem& problem, Context& context, double until, const Annealing& cooling) {
  Run& run = context.run;
  const auto is_over = [&] { return run.finished() || (until < 1 && run.spent() >= until); };
  if (is_over()) return;
  std::vector<Worker> workers;
  workers.reserve(context.team.size());
  for (Index member = 0; member < context.team.size(); ++member) {
    workers.emplace_back(problem, context.random.fork());
  }
  const double size = problem.size();
  std::vector<std::int64_t> efforts(workers.size());
  for (double length = cooling.first_effort * size * size; !is_over(); length *= 2) {
    const Plan start = run.best_plan();
    context.team.each([&](Index member) { workers[member].load(start); });
    const double began = run.spent();
    std::int64_t round = std::max<std::int64_t>(kReworkRound, std::int64_t{2} * problem.size());
    round = std::min({round, static_cast<std::int64_t>(length / 8),
                      run.budget().iterations.value_or(kNever) / 16 / context.team.size()});
    for (double done = 0; done < length && !is_over();) {
      const double progress = std::max(done / length, (run.spent() - began) / (until - began));
      const double heat = cooling.hottest * std::pow(cooling.coldest / cooling.hottest, progress);
      context.team.each(
          [&](Index member) { efforts[member] = workers[member].anneal(round + 1, heat, run); });
      for (Index member = 0; member < size_of(workers); ++member) {
        run.offer(workers[member].best_plan(), workers[member].best_cost());
        run.count_within_budget(efforts[member]);
      }
      done += static_cast<double>(efforts.front() + 1);
    }
  }
}

}  // namespace

void greedy_roster(const Problem& problem, const Plan& warm, const std::vector<Index>& orders,
                   Run& run) {
  Placer placer(problem);
  placer.load(warm);
  const auto place = [&](Index operation) {
    placer.ensure(operation, {}, [](std::span<const Index>) {});
    placer.roster.commit();
  };
  for (Index operation = 0; operation < problem.size(); ++operation) {
    if (problem.roster->operations[operation].start_by < kNever) place(operation);
    for (Index arc = problem.first_arc(operation); arc < problem.first_arc(operation + 1); ++arc) {
      const bool is_limited = problem.roster->longest_waits[arc] < kNever;
      if (is_limited && placer.is_pinned(problem.predecessors.items[arc])) place(operation);
    }
  }
  for (const Index order : orders) {
    for (Index one = problem.orders[order].first; one < problem.orders[order].last; ++one)
      place(one);
  }
  placer.complete();
  run.offer(placer.roster.plan(), placer.roster.cost());
}

Plan closed_up(const Problem& problem, const Plan& proposal, Cost& cost) {
  Placer placer(problem);
  placer.load(proposal);
  placer.complete();
  placer.close_up();
  cost = placer.roster.cost();
  return placer.roster.plan();
}

bool is_faithful(const Likeness& likeness, const Problem& problem, const Plan& warm, Run& run) {
  // Longest waits on most arcs would make nonsense of any sequence that has not seen them.
  const auto limited =
      std::ranges::count_if(problem.roster->longest_waits, [](Time wait) { return wait < kNever; });
  if (has_loads(problem) || problem.size() <= kFewToGuide || 4 * limited > problem.size())
    return false;
  const auto first_plan = [&](const Problem& of, const Plan& start) {
    Run trial({{}, Fitting::kTrials, run.budget().seed, run.budget().threads}, &run);
    if (warm.begun()) {
      greedy(of, start, trial);
    } else {
      dispatch(of, trial);
    }
    return std::pair(trial.best_plan(), trial.best_cost());
  };
  Cost cost;
  const Plan like = first_plan(likeness.problem(), likeness.to_like(run.best_plan())).first;
  const Plan real = closed_up(problem, likeness.to_real(like), cost);
  if (!warm.begun()) {
    const auto [own, own_cost] = first_plan(problem, warm);
    run.offer(own, own_cost);
  }
  const Cost rival = run.best_cost();
  run.offer(real, cost);
  return cost.violation <= rival.violation &&
         static_cast<double>(cost.objective) <=
             kFaithfulLoss * static_cast<double>(rival.objective);
}

namespace {

void improve_roster(const Problem& problem, const Plan& warm, Context& context) {
  Run& run = context.run;
  const Parts& parts = context.parts;
  const Likeness likeness(problem, run.best_plan());
  const bool is_guided = is_faithful(likeness, problem, warm, run);
  if (is_guided && !run.finished()) {
    Run stage(run.budget(std::max(0.0, kGuideShare - run.spent())), &run);
    const Problem& like = likeness.problem();
    stage.raise_bound(order_bound(like));
    search(like, warm.begun() ? likeness.to_like(run.best_plan()) : Plan(like), stage, parts);
    run.count_within_budget(stage.iterations());
    Cost cost;
    const Plan plan = closed_up(problem, likeness.to_real(stage.best_plan()), cost);
    run.offer(plan, cost);
  }
  if (is_guided && parts.fitting && !warm.begun() && !run.finished()) {
    Fitting fitting(problem, run, context.team, problem.size());
    for (Index round = 0; round < kRoundsAfterGuide && !run.finished(); ++round) fitting.round();
  }
  if (!is_guided && parts.fitting && !run.finished() && (!warm.begun() || problem.move_cost == 0)) {
    find_priorities(problem, context);
  }
  if (suits_resequencing(problem) && !run.finished()) {
    anneal_with<Reworking>(problem, context, run.spent() + kReworkingShare, kReworking);
    if (run.best_cost().violation == 0)
      anneal_with<Resequencing>(problem, context, 1 - kReworkingShare, kResequencing);
  }
  anneal_with<Reworking>(problem, context, 1, kReworking);
}

// At the bound, cold moves lower the waste.
void tidy_roster(const Problem& problem, Context& context) {
  Run& run = context.run;
  if (run.spent() >= 1 || run.expired()) return;
  const std::int64_t left = run.budget().iterations.value_or(kNever) - run.iterations();
  Reworking worker(problem, context.random.fork());
  worker.load(run.best_plan());
  run.count_within_budget(worker.anneal(std::min(left, kTidyingEffort * problem.size()), 0, run));
  run.offer(worker.best_plan(), worker.best_cost());
}

}  // namespace

void search_roster(const Problem& problem, const Plan& warm, Run& run, const Parts& parts) {
  if (!run.proved()) run.raise_bound(root_bound(problem, run));
  Context context(problem, run, parts);
  const Cost greedy_cost = run.best_cost();
  if (!run.finished()) improve_roster(problem, warm, context);
  // However short the time, the dispatcher gets one pass: a greedy plan can be many times as late.
  if (parts.fitting && !warm.begun() && !run.proved() && !(run.best_cost() < greedy_cost)) {
    const Fitting usual(problem, run, context.team, 0);
  }
  if (problem.tidy && run.proved() && run.best_cost().waste > 0) tidy_roster(problem, context);
}

}  // namespace misa
