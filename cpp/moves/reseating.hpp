#pragma once

// A move on the sequence of an operator or a tool. One operation goes to another place in it or to
// another resource, or changes places with one there. On its machine and on its other resources it
// goes to the same time.
//
// It is first forecast along the resources' sequences alone, as an exchange is along the machines'.

#include "moves/aim.hpp"
#include "moves/move.hpp"

namespace misa {

template <class Walk>
class Reseating final : public Move {
 public:
  explicit Reseating(Walk& walk)
      : walk_(walk), plan_(walk.plan), problem_(walk.problem), aim_(walk) {}

  void attempt(double temperature) override {
    const std::optional<Subject> subject = aim_.draw();
    if (!subject) return;
    Random& random = walk_.random;
    const Index operation = subject->operation;
    const Index mode = random.chance(0.5) ? subject->mode : plan_.mode(operation);
    const std::span<const Index> needs = problem_.needs_of(mode);
    if (needs.empty()) return;
    const Index need = random.below(size_of(needs));
    const std::span<const Index> pool = problem_.pools[needs[need]];
    const Index seat = plan_.seat(operation, need);
    const bool seated = !plan_.is_out(seat);
    const bool stays = seated && random.chance(0.5) && meets(mode, plan_.machine(seat));
    const Index resource = stays ? plan_.machine(seat) : pool[random.below(size_of(pool))];
    const Index anchor = draw_anchor(operation, mode, resource);
    if (plan_.owner(anchor) == operation) return;

    mover_ = {operation, mode, seated ? seat : kNone};
    partner_ = {};
    const Index rival = plan_.owner(plan_.after(anchor));
    if (seated && plan_.is_operation(rival) && rival != operation &&
        plan_.before(plan_.after(anchor)) != seat && random.chance(0.5) &&
        !problem_.operations[rival].pinned() && meets(plan_.mode(rival), plan_.machine(seat))) {
      partner_ = {rival, plan_.mode(rival), plan_.after(anchor)};
    }
    const double threshold = walk_.threshold(temperature);
    if (forecast(anchor) <= threshold || random.chance(kUnforecast)) make(anchor, threshold);
  }

 private:
  // The forecast sees one sequence of several, so now and then it is not asked.
  static constexpr double kUnforecast = 0.002;

  struct Mover {
    Index operation = kNone;
    Index mode = kNone;
    Index seat = kNone;  // that it leaves
    Time start = 0;      // as forecast
  };

  bool meets(Index mode, Index resource) const {
    return std::ranges::any_of(problem_.needs_of(mode), [&](Index pool) {
      return std::ranges::find(problem_.pools[pool], resource) != problem_.pools[pool].end();
    });
  }

  // From about when the operation is ready to about when its successors need it.
  Index draw_anchor(Index operation, Index mode, Index resource) {
    const std::span<const Index> nodes = plan_.sequence(resource);
    const auto position_by = [&](Time moment) {
      return plan_.position(plan_.last_node_by(resource, moment));
    };
    const Index centre = position_by(plan_.start(operation)) + 1;
    const Index first = position_by(plan_.ready_on(operation, mode, false));
    const Index last = plan_.is_exit(operation)
                           ? size_of(nodes)
                           : std::max(centre, position_by(plan_.limit_on(operation, mode))) + 3;
    const Reach reach{centre + 1, std::max(1, centre + 1 - std::max(1, first)), centre,
                      std::min(size_of(nodes), last) - centre};
    plan_.add_effort(6);
    return nodes[draw_gap(reach, walk_.random) - 1];
  }

  double forecast(Index anchor) {
    delays_ = 0;
    const Index seat = mover_.seat;
    const Index next = plan_.after(anchor);
    if (seat != kNone && plan_.machine(seat) == plan_.machine(anchor)) {
      const bool earlier = plan_.position(anchor) < plan_.position(seat);
      begin(earlier ? anchor : plan_.before(seat));
      if (earlier) {
        bring(mover_);
        if (next != seat) pass(partner_.seat == kNone ? next : plan_.after(next), seat);
        bring(partner_);
        finish(plan_.after(seat));
      } else {
        bring(partner_);
        pass(plan_.after(seat), next);
        bring(mover_);
        finish(partner_.seat == kNone ? next : plan_.after(next));
      }
    } else {
      begin(anchor);
      bring(mover_);
      finish(partner_.seat == kNone ? next : plan_.after(next));
      if (seat != kNone) {
        begin(plan_.before(seat));
        bring(partner_);
        finish(plan_.after(seat));
      }
    }
    const double work = walk_.price(mover_.mode) - walk_.price(plan_.mode(mover_.operation));
    return (walk_.blend.objective * delays_) + (walk_.blend.work * work);
  }

  void begin(Index anchor) {
    resource_ = plan_.machine(anchor);
    free_ = plan_.end(plan_.owner(anchor));
  }

  void bring(Mover& mover) {
    if (mover.operation == kNone) return;
    const Time ready = plan_.ready_on(mover.operation, mover.mode, false);
    mover.start = std::max(free_, ready);
    append(mover.operation, mover.mode, ready, mover.seat);
  }

  void pass(Index seat, Index stop) {
    for (; seat != stop; seat = plan_.after(seat)) {
      const Index operation = plan_.owner(seat);
      append(operation, plan_.mode(operation), ready_but_for(seat), seat);
    }
  }

  // When an operation could start if the resource at hand were free.
  Time ready_but_for(Index seat) const {
    const Index operation = plan_.owner(seat);
    if (plan_.ready(operation) > plan_.end(plan_.owner(plan_.before(seat)))) {
      return std::max(plan_.ready(operation), plan_.end(plan_.before(operation)));
    }
    const Index previous = plan_.before(operation);
    const bool follows = plan_.is_operation(previous) && !plan_.uses(previous, resource_);
    return std::max(plan_.ready_on(operation, plan_.mode(operation), false),
                    follows ? plan_.end(previous) : 0);
  }

  // `seat` is the one that it has now, if any. What follows that is forecast on its own.
  void append(Index operation, Index mode, Time ready, Index seat) {
    plan_.add_effort(4);
    free_ = plan_.end_with(operation, mode, resource_, std::max(free_, ready));
    const auto& tree = walk_.survey.tree();
    double flow = tree.flow(operation);
    if (seat != kNone) flow -= tree.flow_along(operation, plan_.owner(plan_.after(seat)));
    value(operation, std::max(0.0, flow), plan_.limit_on(operation, mode),
          walk_.weight(problem_.operations[operation].order));
  }

  void finish(Index seat) {
    const Index next = plan_.owner(seat);
    if (!plan_.is_operation(next)) {
      const Time limit = plan_.latest_start(next);
      if (limit == kNever) return;
      delays_ += walk_.delay(resource_, walk_.survey.tree().flow(next), plan_.free_from(resource_),
                             free_, limit, 1);
      return;
    }
    plan_.add_effort(4);
    free_ = plan_.end_with(next, plan_.mode(next), resource_, std::max(free_, ready_but_for(seat)));
    const Time limit = plan_.latest_start(next) + plan_.end(next) - plan_.start(next);
    value(next, walk_.survey.tree().flow(next), limit, 1);
  }

  void value(Index operation, double flow, Time limit, double weight) {
    delays_ += walk_.delay(resource_, flow, plan_.end(operation), free_, limit, weight);
  }

  void make(Index anchor, double threshold) {
    const bool hold = problem_.move_cost > 0 && walk_.random.chance(0.5);
    const Index left = mover_.seat == kNone ? kNone : plan_.before(mover_.seat);
    // Where it has followed its partner, that one now follows it.
    const bool adjacent = partner_.seat != kNone && plan_.owner(left) == partner_.operation;
    if (!relocate(mover_, anchor, hold) ||
        (partner_.seat != kNone && !adjacent && !relocate(partner_, left, hold))) {
      plan_.undo();
      return;
    }
    plan_.settle();
    walk_.judge(threshold);
  }

  bool relocate(const Mover& mover, Index anchor, bool hold) {
    const Index machine = problem_.mode(mover.mode).machine;
    Index previous = plan_.last_node_by(machine, mover.start);
    if (previous == mover.operation) previous = plan_.before(previous);
    // One that is under way then goes first if it would be held up for longer than it holds up.
    Index next = plan_.after(previous);
    if (next == mover.operation) next = plan_.after(next);
    if (plan_.is_operation(next) && next != partner_.operation && next != mover_.operation &&
        plan_.start(next) < mover.start && walk_.random.chance(0.5)) {
      previous = next;
    }
    plan_.add_effort(20);
    return plan_.relocate(mover.operation, {mover.mode, previous, hold}, Wish{kNone, anchor});
  }

  Walk& walk_;
  decltype(Walk::plan)& plan_;
  const Problem& problem_;
  Aim<Walk> aim_;
  Mover mover_;
  Mover partner_;

  // The end of the sequence that is being forecast.
  Index resource_ = 0;
  Time free_ = 0;
  double delays_ = 0;
};

}  // namespace misa
