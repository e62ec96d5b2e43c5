#pragma once

// How the real times of a problem stray from its standard ones.

#include <vector>

#include "model/problem.hpp"

namespace misa {

class Strays {
 public:
  // A distribution is so many equally likely ratios of real time to standard time, rising.
  static constexpr Index kRatios = 256;
  // The positions at which a draw can begin.
  static constexpr Index kDraws = 4096;

  // The part of a wait that is spent at a vendor.
  struct Lead {
    Time ticks = 0;
    Index distribution = kNone;
  };

  // `of_modes` has a distribution for each mode, or kNone for an exact time. Each arc and each
  // operation's tail has a lead. Throws std::invalid_argument.
  Strays(const Problem& problem, const std::vector<double>& ratios, std::vector<Index> of_modes,
         std::vector<Lead> of_arcs, std::vector<Lead> of_tails);

  // For a problem that has just some of the modes.
  Strays of_modes(const std::vector<Index>& modes) const {
    Strays some = *this;
    some.of_modes_.clear();
    for (const Index mode : modes) some.of_modes_.push_back(of_modes_[mode]);
    return some;
  }

  Index of_mode(Index mode) const { return of_modes_[mode]; }
  const Lead& of_arc(Index arc) const { return of_arcs_[arc]; }
  const Lead& of_tail(Index operation) const { return of_tails_[operation]; }

  // A ratio for each lane. One draw has the same ranks in every distribution, so an operation that
  // is slow in some scenario is slow there on any machine.
  const float* ratios(Index distribution, Index draw) const {
    return streams_[distribution].data() + draw;
  }

  // The mean ratio, and the standard deviation.
  double mean(Index distribution) const { return distribution == kNone ? 1 : means_[distribution]; }
  double deviation(Index distribution) const {
    return distribution == kNone ? 0 : deviations_[distribution];
  }

 private:
  std::vector<Index> of_modes_;
  std::vector<Lead> of_arcs_;
  std::vector<Lead> of_tails_;
  std::vector<std::vector<float>> streams_;
  std::vector<double> means_;
  std::vector<double> deviations_;
};

}  // namespace misa
