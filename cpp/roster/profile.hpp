#pragma once

// How much of one operator or tool is taken at each moment, as a step function. A query costs a
// binary search, plus a step for each duty that it passes.
//
// Work of no duration may lie between two duties, but not within one. So time is doubled: index 2t
// is the instant t, and index 2t + 1 is the tick that follows it.

#include <algorithm>
#include <limits>
#include <vector>

#include "model/roster_rules.hpp"

namespace misa {

class Profile {
 public:
  Profile() { clear(); }

  void clear() { steps_.assign({{-1, 0}, {std::numeric_limits<Time>::max(), 0}}); }

  // With a sign of -1 it takes the duty out again.
  void add(const Duty& duty, Value sign) {
    const bool is_instant = duty.start == duty.end;
    const std::size_t first = split((2 * duty.start) + (is_instant ? 0 : 1));
    const std::size_t last = split((2 * duty.end) + (is_instant ? 1 : 0));
    for (std::size_t at = first; at < last; ++at) {
      steps_[at].used += sign * (is_instant ? kInstant : duty.share);
    }
    join(last);
    join(first);
  }

  Value used(Time moment) const { return step_at((2 * moment) + 1)->used; }

  // The first tick from a moment on at which a share is free.
  Time free_from(Time moment, Index share) const {
    for (const Step* step = step_at((2 * moment) + 1);; ++step) {
      moment = std::max(moment, step->from / 2);
      if (step->used + share <= kFullAttention && (2 * moment) + 1 < step[1].from) return moment;
    }
  }

  // How long that share stays free, looked at as far as `enough`.
  Time free_until(Time moment, Index share, Time enough = kNever) const {
    for (const Step* step = step_at((2 * moment) + 1) + 1; step->from / 2 < enough; ++step) {
      if (step->used + share > kFullAttention) return step->from / 2;
    }
    return kNever;
  }

  // The first instant from a moment on that lies within no duty.
  Time instant_from(Time moment) const {
    for (const Step* step = step_at(2 * moment);; ++step) {
      moment = std::max(moment, (step->from + 1) / 2);
      if (step->used % kInstant == 0 && 2 * moment < step[1].from) return moment;
    }
  }

 private:
  // More than any sum of shares.
  static constexpr Value kInstant = 1ULL << 36U;

  struct Step {
    Time from;
    Value used;
  };

  const Step* step_at(Time index) const {
    const Step* step = steps_.data();
    for (std::size_t count = steps_.size() - 1; count > 1;) {
      const std::size_t half = count / 2;
      step = step[half].from <= index ? step + half : step;
      count -= half;
    }
    return step;
  }

  // The position of a step that begins at an index.
  std::size_t split(Time index) {
    const Step* step = step_at(index);
    const std::ptrdiff_t at = step - steps_.data();
    if (step->from == index) return at;
    steps_.insert(steps_.begin() + at + 1, {index, step->used});
    return at + 1;
  }

  void join(std::size_t at) {
    if (steps_[at].used == steps_[at - 1].used) {
      steps_.erase(steps_.begin() + static_cast<std::ptrdiff_t>(at));
    }
  }

  std::vector<Step> steps_;  // the last one lies beyond all time
};

}  // namespace misa
