#pragma once

#include <algorithm>
#include <vector>

#include "model/types.hpp"

namespace misa {

// A machine's working time, as sorted intervals of which the last never ends. Python unrolls the
// shifts up to a horizon, and unrolls further if a plan passes it. Being open from there on only
// relaxes the problem, so bounds stay valid. Each query costs one or two binary searches.
class Calendar {
 public:
  // `edges` are the ticks at which the machine opens, closes, opens, ..., and opens for good.
  // Throws std::invalid_argument unless they are an odd number, rising, and not negative.
  explicit Calendar(const std::vector<Time>& edges);

  // The working time in [0, moment).
  Time work_before(Time moment) const {
    const auto next = std::ranges::upper_bound(opens_, moment) - opens_.begin();
    return next == 0 ? 0 : std::min(work_[next - 1] + moment - opens_[next - 1], work_[next]);
  }

  // The first moment with `work` of working time before it. Needs work > 0.
  Time first_moment_after(Time work) const {
    const auto interval = std::ranges::lower_bound(work_, work) - work_.begin() - 1;
    return opens_[interval] + work - work_[interval];
  }

  // The last moment with `work` of working time before it: a working tick. Needs work >= 0.
  Time last_moment_after(Time work) const { return first_moment_after(work + 1) - 1; }

  Time open_for_good() const { return opens_.back(); }

 private:
  std::vector<Time> opens_;
  std::vector<Time> work_;  // before each interval; the last entry stands for infinity
};

}  // namespace misa
