#pragma once

// Shares effort among search methods, in proportion to what each has lately gained for its effort.
// Each keeps a part of an even share, so that it can show when its time has come.

#include <algorithm>
#include <utility>
#include <vector>

#include "model/types.hpp"

namespace misa {

class Shares {
 public:
  // `memory` is about how many turns of a method count.
  Shares(Index methods, double memory) : methods_(methods), fading_(1 - (1 / memory)) {}

  void close(Index method) { methods_[method].open = false; }

  // The open method that is furthest behind its share.
  Index next() const {
    const auto turn = [](const Method& method) { return std::pair(!method.open, method.clock); };
    return static_cast<Index>(std::ranges::min_element(methods_, {}, turn) - methods_.begin());
  }

  // Needs effort > 0.
  void record(Index index, double gain, double effort) {
    Method& own = methods_[index];
    own.gain = (fading_ * own.gain) + gain;
    own.effort = (fading_ * own.effort) + effort;
    double best = 0;
    for (const Method& method : methods_) best = std::max(best, method.open ? method.rate() : 0);
    own.clock += effort / std::max(kLeastShare, best > 0 ? own.rate() / best : 1);
  }

 private:
  // Of the share of the best.
  static constexpr double kLeastShare = 0.1;

  struct Method {
    double gain = 0;
    double effort = 0;
    double clock = 0;  // its effort so far; effort that gained little counts more
    bool open = true;

    double rate() const { return effort > 0 ? gain / effort : 0; }
  };

  std::vector<Method> methods_;
  double fading_;
};

}  // namespace misa
