#include "search/prices.hpp"

#include <algorithm>
#include <numeric>

#include "search/tuning.hpp"

namespace misa {
namespace {

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / size_of(values);
}

// What a further tick adds to the fifth power of a load, which is in mean durations.
double steepness(double load) {
  const double square = (load + 1) * (load + 1);
  return square * square;
}

// Spreads the work, one operation at a time, so that the loads' fifth powers have a small sum.
std::vector<double> scarcities_of(const Problem& problem, double mean_duration) {
  std::vector<double> loads(problem.machines.size());
  std::vector<Alternative> chosen(problem.size());
  const auto size = [&](const Alternative& choice) {
    return static_cast<double>(choice.duration) / mean_duration;
  };
  for (Index round = 0; round < kSpreadingRounds; ++round) {
    for (Index operation = 0; operation < problem.size(); ++operation) {
      Alternative& own = chosen[operation];
      loads[own.machine] -= size(own);
      own = std::ranges::min(problem.alternatives[operation], {}, [&](const Alternative& choice) {
        return size(choice) * steepness(loads[choice.machine] + (size(choice) / 2));
      });
      loads[own.machine] += size(own);
    }
  }
  std::ranges::transform(loads, loads.begin(), steepness);
  const double mean = mean_of(loads);
  for (double& value : loads) value /= mean;
  return loads;
}

}  // namespace

Prices::Prices(const Problem& problem, double mean_duration, Pricing pricing)
    : pricing_(pricing),
      scarcities_(problem.machines.size(), 1),
      waits_(problem.machines.size(), kFirstWait * mean_duration),
      prices_(problem.machines.size()) {
  if (pricing != Pricing::kFlat) scarcities_ = scarcities_of(problem, mean_duration);
  update();
}

void Prices::update() {
  const double mean = mean_of(waits_);
  for (Index machine = 0; machine < size_of(prices_); ++machine) {
    const double blame = pricing_ == Pricing::kByLoadAndWaits
                             ? std::min(waits_[machine] / mean, kMostBlame)
                             : scarcities_[machine];
    prices_[machine] = kBasePrice + (kScarcityPrice * scarcities_[machine]) + (kBlamePrice * blame);
  }
  // Where nothing waits any more, the prices stay as they were.
  if (mean < 1) return;
  for (double& wait : waits_) wait *= 1 - kWaitFading;
}

}  // namespace misa
