#pragma once

// Lets two runs of neighbours on machines change places. One of them may be empty, so this also
// carries a run elsewhere. All the small moves are exchanges, and differ in which they propose.
//
// An exchange is first forecast, by timing only the operations that get a new neighbour or are
// passed. Their changes are valued by the critical tree, and by how far they overrun their latest
// starts. Most exchanges end there. The others are made, timed exactly and judged.

#include <span>
#include <vector>

#include "moves/walk.hpp"

namespace misa {

// The positions [first, last) of a machine's sequence. If empty, the gap before `first`.
struct Stretch {
  Index machine = 0;
  Index first = 0;
  Index last = 0;
};

template <class Walk>
class Exchange {
 public:
  explicit Exchange(Walk& walk) : walk_(walk), plan_(walk.plan) {}

  // Stretches of one machine must not overlap.
  void attempt(Stretch one, Stretch other, double temperature) {
    plan_.add_effort(2);
    hold_ = walk_.problem.move_cost > 0 && walk_.random.chance(0.5);
    steps_.clear();
    forecast_ = delays_ = 0;
    if (one.machine == other.machine) {
      if (other.last <= one.first) std::swap(one, other);
      if (!forecast_on_one(one, other)) return;
    } else if (!forecast_on_two(one, other) || !forecast_on_two(other, one)) {
      return;
    }
    const double threshold = walk_.threshold(temperature);
    if (forecast_ + (walk_.blend.objective * delays_) > threshold) return;
    for (const auto& [operation, place] : steps_) {
      if (!plan_.relocate(operation, place)) {
        plan_.undo();
        return;
      }
    }
    plan_.add_effort(10 * size_of(steps_));
    plan_.settle();
    walk_.judge(threshold);
  }

 private:
  bool forecast_on_one(const Stretch& early, const Stretch& late) {
    const std::span<const Index> sequence = plan_.sequence(early.machine);
    begin(sequence[early.first - 1]);
    if (!bring(late)) return false;
    for (Index at = early.last; at < late.first; ++at) {
      append(sequence[at], plan_.mode(sequence[at]), plan_.ready(sequence[at]), false);
    }
    if (!bring(early)) return false;
    finish(plan_.after(sequence[late.last - 1]));
    return true;
  }

  bool forecast_on_two(const Stretch& leaving, const Stretch& coming) {
    const std::span<const Index> sequence = plan_.sequence(leaving.machine);
    begin(sequence[leaving.first - 1]);
    if (!bring(coming)) return false;
    finish(plan_.after(sequence[leaving.last - 1]));
    return true;
  }

  void begin(Index anchor) {
    previous_ = anchor;
    machine_ = plan_.machine(anchor);
    free_ = plan_.end(anchor);
  }

  // Returns false if an operation cannot run on the machine at hand.
  bool bring(const Stretch& stretch) {
    const Problem& problem = walk_.problem;
    for (Index at = stretch.first; at < stretch.last; ++at) {
      const Index operation = plan_.sequence(stretch.machine)[at];
      const Index own = plan_.mode(operation);
      Index mode = own;
      if (stretch.machine != machine_) {
        mode = problem.mode_on(operation, machine_);
        if (mode == kNone) return false;
        forecast_ += walk_.blend.work * (walk_.price(mode) - walk_.price(own));
        if (problem.mode(mode).shop != plan_.shop(operation)) {
          forecast_ += walk_.blend.haul * static_cast<double>(plan_.hauls(operation, mode) -
                                                              plan_.hauls(operation, own));
        }
      }
      steps_.push_back({operation, {mode, previous_, hold_}});
      append(operation, mode, plan_.ready_on(operation, mode, hold_), true);
    }
    return true;
  }

  void append(Index operation, Index mode, Time ready, bool carried) {
    const Mode& choice = walk_.problem.mode(mode);
    plan_.add_effort(1);
    count_setup(operation);
    free_ = plan_.end_after(previous_, free_, operation, choice, ready);
    previous_ = operation;
    // One that is carried gets its crew anew, and one that is passed keeps it.
    const Time limit = carried && plan_.seats() > 0
                           ? plan_.limit_on(operation, plan_.mode(operation))
                           : plan_.limit(operation);
    // As its successors see it.
    const Time end = choice.shop == plan_.shop(operation)
                         ? free_
                         : free_ + limit - plan_.limit_on(operation, mode);
    const double flow = walk_.survey.tree().arc_flow(operation);
    const double own = walk_.weight(walk_.problem.operations[operation].order);
    if (plan_.is_exit(operation)) {
      delays_ += (flow * static_cast<double>(end - plan_.end(operation))) +
                 (std::max(0.0, own - flow) * static_cast<double>(std::max<Time>(0, end - limit)));
      return;
    }
    value(flow, plan_.end(operation), end, limit, own);
  }

  void finish(Index next) {
    count_setup(next);
    if (!plan_.is_operation(next)) {
      const Time limit = plan_.latest_start(next);
      if (limit == kNever) return;
      value(walk_.survey.tree().flow(next), plan_.free_from(machine_),
            plan_.free_after(previous_, free_, machine_), limit, 1);
      return;
    }
    const Mode& choice = plan_.choice(next);
    const Time end = plan_.end_after(previous_, free_, next, choice, plan_.ready(next));
    const Time limit =
        std::min(plan_.limit(next), plan_.end_before(plan_.after(next), next, choice));
    value(walk_.survey.tree().flow(next), plan_.end(next), end, limit, 1);
  }

  void value(double flow, Time old, Time end, Time limit, double weight) {
    delays_ += walk_.delay(machine_, flow, old, end, limit, weight);
  }

  void count_setup(Index node) {
    forecast_ += walk_.blend.setup *
                 static_cast<double>(plan_.setup(previous_, node, machine_) -
                                     plan_.setup(plan_.before(node), node, plan_.machine(node)));
  }

  Walk& walk_;
  decltype(Walk::plan)& plan_;
  std::vector<std::pair<Index, Place>> steps_;
  bool hold_ = false;
  double forecast_ = 0;  // of work and waste
  double delays_ = 0;    // of the objective

  // The end of the sequence that is being forecast.
  Index machine_ = 0;
  Index previous_ = 0;
  Time free_ = 0;
};

}  // namespace misa
