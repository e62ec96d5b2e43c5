#include "exact/order_bound.hpp"

#include <algorithm>

#include "model/hours.hpp"

namespace misa {
namespace {

// A crew works no sooner than any part of it would. So each need is looked at on its own, and the
// machine's hours alone serve where lots overlap.
class Alone {
 public:
  explicit Alone(const Problem& problem) : problem_(problem) {
    runs_.reserve(problem.modes.items.size());
  }

  // The earliest finish that an operation leaves its order. Ask for all of them, by number.
  Time finish_by(Index operation) {
    deliveries_.assign(problem_.predecessors[operation].size() * problem_.shop_count,
                       {kNone, kNone});
    Time earliest = kNever;
    for (Index index = problem_.first_mode(operation); index < problem_.last_mode(operation);
         ++index) {
      runs_.push_back(earliest_run(operation, index));
      earliest = std::min(earliest, runs_.back().end);
    }
    return problem_.after_wait(problem_.tail_of(operation), earliest);
  }

 private:
  // The earliest that a predecessor's first and last pieces can be in a shop.
  Hours::Span delivery(Index arc_index, Index shop) const {
    const Index before = problem_.predecessors.items[arc_index];
    const Arc arc = problem_.arc(arc_index);
    Hours::Span earliest{kNever, kNever};
    for (Index index = problem_.first_mode(before); index < problem_.last_mode(before); ++index) {
      const Mode& choice = problem_.mode(index);
      const Hours::Span run = runs_[index];
      const Time trip = problem_.transport(choice.shop, shop);
      const Time first = arc.share ? Hours(problem_, before, choice.machine)
                                         .after(run.start, problem_.first_lot(index, arc.share))
                                   : run.end;
      earliest = {std::min(earliest.start, problem_.after_wait(arc, first) + trip),
                  std::min(earliest.end, problem_.after_wait(arc, run.end) + trip)};
    }
    return earliest;
  }

  bool has_reliefs(Index mode, Index need) const {
    return problem_.roster &&
           std::ranges::any_of(problem_.roster->posts[mode], [&](const Post& post) {
             return post.need == need && post.reliefs != kNone;
           });
  }

  Hours::Span earliest_run(Index operation, Index mode) {
    const Operation& rules = problem_.operations[operation];
    const Mode& choice = problem_.mode(mode);
    const Hours hours(problem_, operation, choice.machine);
    Time ready = std::max({problem_.release_in(operation, choice.shop),
                           problem_.machines[choice.machine].ready, rules.pinned_start});
    Time end = 0;
    for (Index arc = problem_.first_arc(operation); arc < problem_.first_arc(operation + 1);
         ++arc) {
      const auto row = static_cast<std::size_t>(arc - problem_.first_arc(operation));
      Hours::Span& known = deliveries_[(row * problem_.shop_count) + choice.shop];
      if (known.end == kNone) known = delivery(arc, choice.shop);
      const auto [first, last] = known;
      ready = std::max(ready, first);
      if (const Share share = problem_.arc(arc).share) {
        end = std::max(end, hours.after(last, problem_.last_lot(mode, share)));
      }
    }
    Hours::Span run = hours.first(ready, choice.duration);
    run.end = std::max(run.end, end);
    for (Index need = 0; !rules.pinned() && need < size_of(problem_.needs_of(mode)); ++need) {
      const Index pool = problem_.needs_of(mode)[need];
      // Where others may take over, one person's hours tell only when it can begin.
      const bool is_relieved = has_reliefs(mode, need);
      Hours::Span best{kNever, kNever};
      for (const Index resource : problem_.pools[pool]) {
        Hours::Span own = Hours(problem_, operation, choice.machine, std::span(&resource, 1))
                              .first(std::max(ready, problem_.machines[resource].ready),
                                     is_relieved ? 1 : choice.duration);
        if (is_relieved) own = hours.first(own.start, choice.duration);
        best = {std::min(best.start, own.start), std::min(best.end, own.end)};
      }
      run = {std::max(run.start, best.start), std::max(run.end, best.end)};
    }
    return run;
  }

  const Problem& problem_;
  std::vector<Hours::Span> runs_;        // of each mode
  std::vector<Hours::Span> deliveries_;  // to one operation: its arcs by shops
};

}  // namespace

std::vector<Time> earliest_finishes(const Problem& problem) {
  std::vector<Time> finishes;
  finishes.reserve(problem.orders.size());
  for (const Order& order : problem.orders) finishes.push_back(order.finished);
  Alone alone(problem);
  for (Index operation = 0; operation < problem.size(); ++operation) {
    Time& finish = finishes[problem.operations[operation].order];
    finish = std::max(finish, alone.finish_by(operation));
  }
  return finishes;
}

Value order_bound(const Problem& problem) {
  const std::vector<Time> finishes = earliest_finishes(problem);
  Value bound = 0;
  for (Index order = 0; order < size_of(finishes); ++order) {
    bound = problem.objective == Objective::kMakespan
                ? std::max(bound, finishes[order])
                : bound + problem.tardiness(order, finishes[order]);
  }
  return bound;
}

}  // namespace misa
