#include "scenarios/strays.hpp"

#include <cmath>
#include <numeric>

#include "model/checks.hpp"
#include "model/random.hpp"
#include "scenarios/lanes.hpp"

namespace misa {
namespace {

constexpr double kLargestRatio = 1000;

// Each run of `kLanes` ranks has one from every part of the distribution, which steadies a mean
// over few scenarios. All ranks come equally often.
std::vector<Index> stratified_ranks() {
  constexpr Index kWidth = Strays::kRatios / kLanes;
  Random random(0);
  std::vector<Index> ranks;
  std::array<Index, kLanes> within{};
  while (size_of(ranks) < Strays::kDraws + kLanes) {
    for (Index& first : within) first = random.below(kWidth);
    for (Index run = 0; run < kWidth; ++run) {
      std::array<Index, kLanes> own{};
      for (Index part = 0; part < kLanes; ++part) {
        own[part] = (part * kWidth) + ((within[part] + run) % kWidth);
      }
      random.shuffle(own);
      ranks.insert(ranks.end(), own.begin(), own.end());
    }
  }
  return ranks;
}

}  // namespace

Strays::Strays(const Problem& problem, const std::vector<double>& ratios,
               std::vector<Index> of_modes, std::vector<Lead> of_arcs, std::vector<Lead> of_tails)
    : of_modes_(std::move(of_modes)), of_arcs_(std::move(of_arcs)), of_tails_(std::move(of_tails)) {
  const Index count = size_of(ratios) / kRatios;
  const auto is_known = [&](Index one) { return one == kNone || is_below(one, count); };
  const auto is_sound = [&](const Lead& one) {
    return is_time(one.ticks) && is_known(one.distribution);
  };
  require(
      size_of(ratios) % kRatios == 0 &&
          std::ranges::all_of(ratios, [](double one) { return 0 <= one && one <= kLargestRatio; }),
      "a bad distribution");
  require(of_modes_.size() == problem.modes.items.size() &&
              of_arcs_.size() == problem.predecessors.items.size() &&
              size_of(of_tails_) == problem.size() && std::ranges::all_of(of_modes_, is_known) &&
              std::ranges::all_of(of_arcs_, is_sound) && std::ranges::all_of(of_tails_, is_sound),
          "spreads that do not match the problem");
  const std::vector<Index> ranks = stratified_ranks();
  for (Index distribution = 0; distribution < count; ++distribution) {
    const auto own =
        std::span(ratios).subspan(static_cast<std::size_t>(distribution) * kRatios, kRatios);
    std::vector<float>& stream = streams_.emplace_back();
    stream.reserve(ranks.size());
    for (const Index rank : ranks) stream.push_back(static_cast<float>(own[rank]));
    const double mean = std::accumulate(own.begin(), own.end(), 0.0) / kRatios;
    const double square = std::inner_product(own.begin(), own.end(), own.begin(), 0.0) / kRatios;
    means_.push_back(mean);
    deviations_.push_back(std::sqrt(std::max(0.0, square - (mean * mean))));
  }
}

}  // namespace misa
