#include "exact/load_bound.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace misa {
namespace {

// Rounds times modes: a millisecond or two, but for the largest problems.
constexpr Index kEffort = 400'000;
constexpr Index kFewestRounds = 20;
constexpr Index kMostRounds = 400;
// The share by which a price may change in a round falls from 1/2 to about 1/400.
constexpr double kFirstStep = 0.5;
constexpr double kStepDecay = 5.3;
// Far above the rounding error of the sums, so that the bound is never rounded up too far.
constexpr double kSafety = 1 - 1e-9;

// For each machine, time before the makespan in which it can do no open work.
std::vector<double> idle_times(const Problem& problem, const Node& root, Value known) {
  std::vector<Time> heads(problem.machines.size(), known);
  std::vector<Time> tails = heads;
  for (Index index = 0; index < size_of(problem.modes.items); ++index) {
    if (root.earliest_start(index) >= kNever) continue;
    const Index machine = problem.mode(index).machine;
    heads[machine] = std::min(heads[machine], root.earliest_start(index));
    tails[machine] = std::min(tails[machine], root.space().outlooks[index].tail);
  }
  std::vector<double> idle;
  for (Index machine = 0; machine < size_of(heads); ++machine) {
    const Time until = std::max(heads[machine], known - tails[machine]);
    const Time usable = problem.machines[machine].work_between(heads[machine], until);
    idle.push_back(static_cast<double>(known - usable));
  }
  return idle;
}

// Adds each open operation to the load of the machine where it is cheapest.
void assign(const Problem& problem, const Node& root, const std::vector<double>& prices,
            std::vector<double>& loads) {
  for (const Index operation : root.space().open.items) {
    const Mode& cheapest =
        *std::ranges::min_element(problem.modes[operation], {}, [&](const auto& choice) {
          return prices[choice.machine] * static_cast<double>(choice.duration);
        });
    loads[cheapest.machine] += static_cast<double>(cheapest.duration);
  }
}

}  // namespace

Value load_bound(const Problem& problem, const Node& root, Value known, const Run& run) {
  const Index rounds =
      std::clamp(kEffort / (size_of(problem.modes.items) + 1), kFewestRounds, kMostRounds);
  const std::vector<double> idle = idle_times(problem, root, known);
  std::vector<double> prices(idle.size(), 1);
  std::vector<double> loads;
  double best = 0;
  double step = kFirstStep;
  for (Index round = 0; round < rounds && !run.expired(); ++round) {
    loads = idle;
    assign(problem, root, prices, loads);
    const double total = std::accumulate(prices.begin(), prices.end(), 0.0);
    const double level = std::inner_product(prices.begin(), prices.end(), loads.begin(), 0.0);
    if (level <= 0) break;
    best = std::max(best, level / total);
    for (std::size_t machine = 0; machine < prices.size(); ++machine) {
      const double excess = std::min(1.0, (loads[machine] * total / level) - 1);
      prices[machine] *= (1 + (step * excess)) / total;
    }
    step *= 1 - (kStepDecay / rounds);
  }
  return std::max(known, static_cast<Value>(std::ceil(best * kSafety)));
}

}  // namespace misa
