#include "dispatch/fitting.hpp"

#include <algorithm>
#include <cmath>

namespace misa {
namespace {

// Where each parameter starts, and how far its logarithm is first varied. Over generated books and
// job shops, the best values lie within about two such steps.
struct Range {
  double usual;
  double step;
};
constexpr std::array<Range, kParameters> kRanges{{
    {1, 0.8},     // kTail
    {80, 0.9},    // kLoss
    {1, 0.5},     // kIdle
    {0.3, 0.8},   // kSlow
    {0.03, 1.1},  // kTrip
    {1, 0.6},     // kCare
    {3, 1.3},     // kFocus
    {1, 0.15},    // kSpan
    {10, 0.8},    // kLead
    {1, 0.9},     // kSmallFirst
    {1, 0.7},     // kFill
}};
// The steps have halved after this many rounds, which is also when `dispatch` ends: further rounds
// gain a few percent at most.
constexpr Index kRounds = 8;

}  // namespace

Fitting::Fitting(const Problem& problem, Run& run, Team& team, std::int64_t iterations,
                 bool fills_ovens)
    : iterations_(iterations),
      run_(run),
      team_(team),
      random_(run.budget().seed),
      rule_(problem),
      dispatchers_(std::min(team.size(), kTrials), Dispatcher(problem)),
      parameters_(has_loads(problem) ? kParameters : kFill) {
  std::ranges::transform(kRanges, centre_.begin(), &Range::usual);
  if (!fills_ovens) centre_[kFill] = 0;
  keep({Cost::worst(), centre_});
}

void Fitting::keep(const Trial& trial) {
  Dispatcher& dispatcher = dispatchers_.front();
  best_ = {dispatcher.dispatch(rule_.priorities(trial.parameters)), trial.parameters};
  run_.offer(dispatcher.plan(), best_.cost);
}

void Fitting::round() {
  const double scale = 1 / (1 + (static_cast<double>(rounds_++) / kRounds));
  std::vector<Trial> trials(kTrials);
  for (Index trial = 0; trial < kTrials; trial += 2) {
    for (Index index = 0; index < parameters_; ++index) {
      const double factor = std::exp(scale * kRanges[index].step * random_.normal());
      trials[trial].parameters[index] = centre_[index] * factor;
      trials[trial + 1].parameters[index] = centre_[index] / factor;
    }
  }
  team_.each([&](Index member) {
    for (Index trial = member; trial < kTrials && !run_.expired(); trial += team_.size()) {
      trials[trial].cost =
          dispatchers_[member].dispatch(rule_.priorities(trials[trial].parameters));
    }
  });
  run_.count_within_budget(kTrials * iterations_);
  trials.insert(trials.begin(), best_);
  std::ranges::stable_sort(trials, {}, &Trial::cost);
  if (trials.front().cost < best_.cost) keep(trials.front());
  // The new centre is a weighted mean: half the best trial, a quarter the second best, and a
  // quarter the old centre.
  for (Index rank = (kTrials / 3) - 1; rank >= 0; --rank) {
    for (Index index = 0; index < kParameters; ++index) {
      centre_[index] = std::sqrt(centre_[index] * trials[rank].parameters[index]);
    }
  }
}

void dispatch(const Problem& problem, Run& run, bool fills_ovens) {
  Team team(std::min(run.budget().threads, Fitting::kTrials));
  Fitting fitting(problem, run, team, 1, fills_ovens);
  for (Index round = 0; round < kRounds && !run.finished(); ++round) fitting.round();
}

}  // namespace misa
