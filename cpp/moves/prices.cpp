#include "moves/prices.hpp"

#include <algorithm>
#include <numeric>

#include "moves/tuning.hpp"

namespace misa {
namespace {

// Enough rounds of spreading for the loads to settle.
constexpr Index kSpreadingRounds = 4;
// Of a machine's blame, against the mean.
constexpr double kMostBlame = 10;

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
  std::vector<Mode> chosen(problem.size());
  const auto size = [&](const Mode& choice) {
    return static_cast<double>(choice.duration) / mean_duration;
  };
  for (Index round = 0; round < kSpreadingRounds; ++round) {
    for (Index operation = 0; operation < problem.size(); ++operation) {
      Mode& own = chosen[operation];
      loads[own.machine] -= size(own);
      own = std::ranges::min(problem.modes[operation], {}, [&](const Mode& choice) {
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

Prices::Prices(const Problem& problem, double mean_duration)
    : scarcities_(scarcities_of(problem, mean_duration)),
      waits_(problem.machines.size(), 2 * mean_duration),
      prices_(problem.machines.size()),
      thrifts_(problem.orders.size(), 1 - (kUrgency / 3)) {
  update({});
}

void Prices::update(const std::vector<Index>& late) {
  for (double& thrift : thrifts_) thrift += kFading * (1 - thrift);
  for (const Index order : late) thrifts_[order] -= kFading * kUrgency;
  const double mean = mean_of(waits_);
  for (Index machine = 0; machine < size_of(prices_); ++machine) {
    prices_[machine] =
        (1 + scarcities_[machine] + std::min(waits_[machine] / mean, kMostBlame)) / 2;
  }
  // Where nothing waits any more, the prices stay as they were.
  if (mean < 1) return;
  for (double& wait : waits_) wait *= 1 - kFading;
}

}  // namespace misa
