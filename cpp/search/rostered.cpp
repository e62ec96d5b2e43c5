#include "search/rostered.hpp"

#include <cmath>

#include "exact/root_bound.hpp"
#include "roster/reworking.hpp"
#include "search/coarse.hpp"

namespace misa {
namespace {

// The heat at the start and the end of an anneal.
const double kHottestRework = T("HOT", 0.3);
const double kColdestRework = T("COLD", 0.01);
// The first anneal places so many operations for each pair of them, and each later one twice as
// many as the one before.
const double kFirstAnneal = T("FA", 30);
// Threads hand in their plans after placing so many operations, or more in a large plan.
constexpr std::int64_t kReworkRound = 4000;

void rework(const Problem& problem, Context& context) {
  Run& run = context.run;
  std::vector<Reworking> workers;
  workers.reserve(context.team.size());
  for (Index member = 0; member < context.team.size(); ++member) {
    workers.emplace_back(problem, context.random.fork());
  }
  const double size = problem.size();
  std::vector<std::int64_t> efforts(workers.size());
  for (double length = kFirstAnneal * size * size; !run.finished(); length *= 2) {
    const Plan start = run.best_plan();
    context.team.each([&](Index member) { workers[member].load(start); });
    const double began = run.spent();
    std::int64_t round = std::max<std::int64_t>(kReworkRound, 2 * problem.size());
    round = std::min({round, static_cast<std::int64_t>(length / 8),
                      run.budget().iterations.value_or(kNever) / 16 / context.team.size()});
    for (double done = 0; done < length && !run.finished();) {
      const double progress = std::max(done / length, (run.spent() - began) / (1 - began));
      const double heat = kHottestRework * std::pow(kColdestRework / kHottestRework, progress);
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
    for (Index one = problem.orders[order].first; one < problem.orders[order].last; ++one) place(one);
  }
  placer.mend();
  run.offer(placer.roster.plan(), placer.roster.cost());
}

void search_roster(const Problem& problem, const Plan& warm, Run& run, const Parts& parts) {
  Context context(problem, run, parts);
  if (!run.proved()) run.raise_bound(root_bound(problem, run));
  if (parts.fitting && !run.finished() && !(warm.begun() && problem.move_cost > 0)) {
    Coarse coarse(problem, context);
    coarse.go_on();
  }
  rework(problem, context);
}

}  // namespace misa
