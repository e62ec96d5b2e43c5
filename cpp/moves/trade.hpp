#pragma once

// One operation pushes in among others, or changes places with one. Some orders finish later for
// that and some earlier, and their weights decide.

#include "moves/aim.hpp"
#include "moves/move.hpp"

namespace misa {

template <class Walk>
class Trade final : public Move {
 public:
  explicit Trade(Walk& walk) : walk_(walk), aim_(walk), exchange_(walk) {}

  void attempt(double temperature) override {
    const std::optional<Subject> subject = aim_.draw();
    if (!subject) return;
    const Stretch own = aim_.stretch_of(subject->operation);
    const Reach reach = aim_.reach_of(*subject, own);
    if (reach.earlier + reach.later == 0) return;
    const Index gap = draw_gap(reach, walk_.random);
    Stretch other{subject->machine, gap, gap};
    if (walk_.random.chance(0.5)) {
      if (gap < reach.first) {
        other.last = std::min(gap + 1, size_of(walk_.plan.sequence(other.machine)));
      } else {
        other.first = std::max(gap - 1, 1);
      }
    }
    exchange_.attempt(own, other, temperature);
  }

 private:
  Walk& walk_;
  Aim<Walk> aim_;
  Exchange<Walk> exchange_;
};

}  // namespace misa
