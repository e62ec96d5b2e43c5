#pragma once

// Sums over paths, in which a path counts as exp(length / softness). The logarithm of such a sum is
// a smooth stand-in for the longest path, and meets it as the softness falls to zero.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace misa::soft {

using Length = std::int32_t;

// No plan is longer, so three lengths can be added.
inline constexpr Length kLongest = 1U << 29U;

// The sum is `count * exp(longest / softness)`, which keeps it within a float.
struct Paths {
  Length longest = -kLongest;
  float count = 0;

  Paths operator+(Length length) const { return {longest + length, count}; }
};

class PathSums {
 public:
  void set_softness(double softness) {
    const double step = std::exp(1 / softness);
    double factor = 1;
    for (Length length = 0; length <= kReach; ++length) {
      factors_[kReach + length] = static_cast<float>(factor);
      factors_[kReach - length] = static_cast<float>(1 / factor);
      factor = std::min(factor * step, kLargest);
    }
  }

  // The paths of both.
  Paths either(const Paths& one, const Paths& other) const {
    const Length longest = std::max(one.longest, other.longest);
    return {longest, (one.count * shortfall(one.longest - longest)) +
                         (other.count * shortfall(other.longest - longest))};
  }

  // The sum over the paths that are one of `head` and then one of `tail`.
  float through(const Paths& head, const Paths& tail) const {
    const Length length = std::min(std::max(head.longest + tail.longest, -kReach), kReach);
    return head.count * tail.count * factors_[kReach + length];
  }

 private:
  static constexpr Length kReach = 2048;
  // Products with it, or with its inverse, neither overflow nor become slow, denormal floats.
  static constexpr double kLargest = 1e24;

  float shortfall(Length length) const { return factors_[kReach + std::max(length, -kReach)]; }

  std::array<float, (2 * kReach) + 1> factors_{};
};

}  // namespace misa::soft
