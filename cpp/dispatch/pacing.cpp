#include "dispatch/pacing.hpp"

#include <algorithm>
#include <cmath>

namespace misa {
namespace {

// The share of an error that goes into a lead, and the largest error, as a share of the plan.
constexpr double kPace = 0.05;
constexpr double kWidestError = 0.02;
// Lateness counts against earliness by this times the order's urgency, up to a limit.
constexpr double kHaste = 2;
constexpr double kMostHaste = 30;
// The share of the trials before the first priorities are fixed.
constexpr double kFreeTrials = 0.25;
// The share of the orders that is fixed in the end.
constexpr double kMostFixed = 0.9;
// Trials differ by this much in each priority, in mean durations.
constexpr double kJitter = 0.5;

}  // namespace

Pacing::Pacing(const Problem& problem, const Fitting& fitting, Run& run, Team& team, Random random,
               std::int64_t iterations)
    : problem_(problem),
      rule_(fitting.rule()),
      parameters_(fitting.parameters()),
      run_(run),
      team_(team),
      random_(random),
      iterations_(iterations),
      trials_(team.size(), {Dispatcher(problem), {}, {}}),
      leads_(problem.orders.size()),
      best_(fitting.best()),
      best_cost_(fitting.best_cost()) {}

void Pacing::round(double progress) {
  const Rule::Paced paced = rule_.paced(parameters_, leads_);
  std::vector<double> ranked = best_.orders;
  std::ranges::sort(ranked);
  const auto fixed = static_cast<Index>((progress - kFreeTrials) / (1 - kFreeTrials) * kMostFixed *
                                        size_of(ranked));
  const double front = fixed > 0 ? ranked[std::min(fixed, size_of(ranked)) - 1] : -HUGE_VAL;
  for (Trial& trial : trials_) {
    trial.priorities = best_;
    for (Index order = 0; order < size_of(leads_); ++order) {
      double& own = trial.priorities.orders[order];
      if (own <= front) continue;
      own = paced.priorities.orders[order] + (kJitter * rule_.unit() * random_.normal());
      own = std::max(own, front + 1);
    }
  }
  team_.each([&](Index member) {
    trials_[member].cost = trials_[member].dispatcher.dispatch(trials_[member].priorities);
  });
  run_.count_within_budget(iterations_ * team_.size());
  const double widest = rule_.unit() + (kWidestError * rule_.span());
  for (Trial& trial : trials_) {
    if (trial.cost < best_cost_) {
      best_cost_ = trial.cost;
      best_ = trial.priorities;
      run_.offer(trial.dispatcher.plan(), trial.cost);
    }
    for (Index order = 0; order < size_of(leads_); ++order) {
      const auto due = static_cast<double>(problem_.orders[order].due);
      if (problem_.orders[order].due == kNever || paced.finishes[order] > due + 1) continue;
      const auto finish = static_cast<double>(trial.dispatcher.finishes()[order]);
      double error = std::clamp(finish - due, -widest, widest);
      if (error > 0) error *= std::min(kHaste * paced.urgencies[order], kMostHaste);
      leads_[order] += kPace * error / team_.size();
    }
  }
}

}  // namespace misa
