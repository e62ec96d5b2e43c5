#pragma once

// One operation goes to the first gap, on its own machine or another, where it makes nobody later.

#include "moves/aim.hpp"
#include "moves/move.hpp"

namespace misa {

template <class Walk>
class Shift final : public Move {
 public:
  explicit Shift(Walk& walk) : walk_(walk), plan_(walk.plan), aim_(walk), exchange_(walk) {}

  void attempt(double temperature) override {
    const std::optional<Subject> subject = aim_.draw();
    if (!subject) return;
    const auto [operation, mode, machine, ready] = *subject;
    const Mode& choice = walk_.problem.mode(mode);
    const Time limit =
        plan_.limit_on(operation, mode) + static_cast<Time>(2 * walk_.threshold(temperature));
    Index anchor = plan_.sequence(machine)[plan_.last_by(machine, ready)];
    if (anchor == operation) anchor = plan_.before(operation);
    for (;;) {
      plan_.add_effort(1);
      const bool home = plan_.after(anchor) == operation;
      const Index next = plan_.after(home ? operation : anchor);
      const Time end = plan_.end_after(anchor, plan_.end(anchor), operation, choice, ready);
      if (end > limit) return;
      if (!plan_.is_operation(next) ||
          (end <= plan_.end_before(next, operation, choice) && walk_.random.chance(kUsually))) {
        // Where it is, it can still begin or cease to wait for its published start.
        if (home && walk_.problem.move_cost == 0) return;
        const Index gap = plan_.position(anchor) + 1;
        exchange_.attempt(aim_.stretch_of(operation), {machine, gap, gap}, temperature);
        return;
      }
      anchor = next;
    }
  }

 private:
  Walk& walk_;
  decltype(Walk::plan)& plan_;
  Aim<Walk> aim_;
  Exchange<Walk> exchange_;
};

}  // namespace misa
