#pragma once

// Where the small moves start, and where they look for a place.

#include <bit>
#include <optional>
#include <vector>

#include "moves/exchange.hpp"

namespace misa {

// An operation, and the mode on which it is to get a new place.
struct Subject {
  Index operation = 0;
  Index mode = 0;
  Index machine = 0;
  Time ready = 0;  // there
};

// The gaps of a machine that are worth trying: `earlier` of them before the gap `first`, and
// `later` after the gap `last`. A gap has the number of the position that follows it.
struct Reach {
  Index first = 0;
  Index earlier = 0;
  Index last = 0;
  Index later = 0;
};

// From 1 to `most`, each doubling as likely as any other.
inline Index draw_distance(Random& random, Index most) {
  const auto doublings = static_cast<Index>(std::bit_width(static_cast<unsigned>(most)));
  const unsigned span = 1U << static_cast<unsigned>(random.below(doublings + 1));
  return 1 + random.below(std::min(most, static_cast<Index>(span)));
}

// Needs a reach that is not empty.
inline Index draw_gap(const Reach& reach, Random& random) {
  const bool earlier = reach.later == 0 || (reach.earlier > 0 && random.chance(0.5));
  return earlier ? reach.first - draw_distance(random, reach.earlier)
                 : reach.last + draw_distance(random, reach.later);
}

template <class Walk>
class Aim {
 public:
  explicit Aim(Walk& walk) : walk_(walk), plan_(walk.plan) {}

  // Mostly an operation on the critical tree, and seldom a machine where it costs much more.
  std::optional<Subject> draw() {
    const Problem& problem = walk_.problem;
    Random& random = walk_.random;
    plan_.add_effort(2);
    walk_.survey.update_if_due();
    if (--draws_left_ < 0) {
      walk_.critical_chain(chain_);
      draws_left_ = size_of(chain_) + 16;
    }
    const Index operation = !chain_.empty() && random.chance(kUsually)
                                ? chain_[random.below(size_of(chain_))]
                                : random.below(plan_.size());
    if (problem.operations[operation].pinned()) return {};
    const Index mode =
        problem.first_mode(operation) + random.below(size_of(problem.modes[operation]));
    const double rise = walk_.price(mode) - walk_.price(plan_.mode(operation));
    if (rise > 0 && kThrift * rise > walk_.mean_duration * random.exponential()) return {};
    return Subject{operation, mode, problem.mode(mode).machine,
                   plan_.ready_on(operation, mode, false)};
  }

  // From about when the subject is ready to about when its successors need it. `stretch` holds it.
  Reach reach_of(const Subject& subject, const Stretch& stretch) const {
    const Index machine = subject.machine;
    const Index end = size_of(plan_.sequence(machine));
    Reach reach{stretch.first, 0, stretch.last, 0};
    if (machine != stretch.machine) {
      const Index centre = plan_.last_by(machine, plan_.end(subject.operation)) + 1;
      reach = {centre + 1, 0, centre - 1, 0};
    }
    const Time limit = plan_.limit_on(subject.operation, subject.mode);
    const Index last = plan_.is_exit(subject.operation)
                           ? end
                           : std::max(reach.first, plan_.last_by(machine, limit)) + 3;
    reach.earlier = std::max(0, reach.first - std::max(1, plan_.last_by(machine, subject.ready)));
    reach.later = std::max(0, std::min(end, last) - reach.last);
    return reach;
  }

  Stretch stretch_of(Index operation) const {
    return {plan_.machine(operation), plan_.position(operation), plan_.position(operation) + 1};
  }

 private:
  Walk& walk_;
  decltype(Walk::plan)& plan_;
  std::vector<Index> chain_;
  Index draws_left_ = 0;
};

}  // namespace misa
