#include "search/greedy.hpp"

#include <numeric>
#include <tuple>

#include "model/booking.hpp"
#include "search/rostered.hpp"

namespace misa {
namespace {

// Places the operations of one order that a plan lacks. Up the tree, it finds each operation's
// earliest end in each shop against the machines' gaps. Down the tree, it chooses the shops that
// gave the root its earliest end, so that whole branches move together.
class TreeProgram {
 public:
  explicit TreeProgram(const Problem& problem) : problem_(problem) {}

  void place(Index order, Timeline& timeline, Plan& plan) {
    const Order& entry = problem_.orders[order];
    first_ = entry.first;
    const auto count = static_cast<std::size_t>(entry.last - entry.first);
    ends_.assign(count * problem_.shop_count, kNever);
    shops_.assign(count, kNone);
    for (Index operation = entry.first; operation < entry.last; ++operation) {
      find_ends(operation, timeline, plan);
    }
    for (Index operation = entry.last - 1; operation >= entry.first; --operation) {
      choose_shop(operation);
    }
    for (Index operation = entry.first; operation < entry.last; ++operation) {
      if (plan.planned(operation)) continue;
      if (problem_.is_ruled) {
        book(timeline, plan, operation, earliest_booking(operation, timeline, plan));
      } else {
        timeline.place(plan, operation, earliest_mode(operation, timeline, plan));
      }
    }
  }

 private:
  Time& end(Index operation, Index shop) {
    return ends_[(static_cast<std::size_t>(operation - first_) * problem_.shop_count) + shop];
  }

  Time delivery(Index operation, Index target) {
    Time best = kNever;
    for (Index shop = 0; shop < problem_.shop_count; ++shop) {
      best = std::min(best, end(operation, shop) + problem_.transport(shop, target));
    }
    return best;
  }

  // When the parts of a predecessor can be in a shop. That of a child order is planned.
  Time arrival(Index before, Index operation, Index shop, const Plan& plan) {
    const Arc arc = problem_.arc_between(before, operation);
    if (before >= first_) return problem_.after_wait(arc, delivery(before, shop));
    const Index from = problem_.mode(plan.mode[before]).shop;
    return problem_.after_wait(arc, plan.end[before]) + problem_.transport(from, shop);
  }

  void find_ends(Index operation, const Timeline& timeline, const Plan& plan) {
    if (plan.planned(operation)) {
      end(operation, problem_.mode(plan.mode[operation]).shop) = plan.end[operation];
      return;
    }
    const Time pin = problem_.operations[operation].pinned_start;
    for (const Mode& choice : problem_.modes[operation]) {
      Time ready = problem_.release_in(operation, choice.shop);
      for (const Index before : problem_.predecessors[operation]) {
        ready = std::max(ready, arrival(before, operation, choice.shop, plan));
      }
      const Time finish =
          pin != kNone ? pin + choice.duration : timeline.first_fit(operation, choice, ready).end;
      end(operation, choice.shop) = std::min(end(operation, choice.shop), finish);
    }
  }

  void choose_shop(Index operation) {
    Time best = kNever;
    for (Index shop = 0; shop < problem_.shop_count; ++shop) {
      const Time transport = onward(operation, shop);
      if (end(operation, shop) + transport < best) {
        best = end(operation, shop) + transport;
        shops_[operation - first_] = shop;
      }
    }
  }

  Index earliest_mode(Index operation, const Timeline& timeline, const Plan& plan) const {
    const Index shop = shops_[operation - first_];
    const Time ready = parts_ready(problem_, plan, operation, shop);
    Index best = kNone;
    Time best_end = kNever;
    for (Index index = problem_.first_mode(operation); index < problem_.last_mode(operation);
         ++index) {
      if (problem_.mode(index).shop != shop) continue;
      const Time finish = timeline.first_fit(operation, problem_.mode(index), ready).end;
      if (finish < best_end) std::tie(best, best_end) = std::pair(index, finish);
    }
    return best;
  }

  // The tree program has not seen the crews, so every shop is tried.
  Booking earliest_booking(Index operation, const Timeline& timeline, const Plan& plan) const {
    Booking best;
    Time least = std::numeric_limits<Time>::max();
    for (Index index = problem_.first_mode(operation); index < problem_.last_mode(operation);
         ++index) {
      const Booking booking = first_booking(timeline, plan, operation, index);
      const Time arrival = booking.fit.end + onward(operation, problem_.mode(index).shop);
      if (arrival < least) std::tie(best, least) = std::pair(booking, arrival);
    }
    return best;
  }

  // The longest trip from a shop to those that are chosen for the successors.
  Time onward(Index operation, Index shop) const {
    Time transport = 0;
    for (const Index after : problem_.successors[operation]) {
      if (after - first_ >= size_of(shops_)) continue;  // of a parent, which is placed later
      transport = std::max(transport, problem_.transport(shop, shops_[after - first_]));
    }
    return transport;
  }

  const Problem& problem_;
  Index first_ = 0;
  std::vector<Time> ends_;  // operations of the order by shops
  std::vector<Index> shops_;
};

// Orders that must meet a pin come first, then those with the earliest due date.
std::vector<Index> by_urgency(const Problem& problem) {
  std::vector<std::tuple<Time, Time, Time>> keys;
  for (const Order& order : problem.orders) {
    Time pin = kNever;
    Time release = kNever;
    for (Index index = order.first; index < order.last; ++index) {
      const Operation& operation = problem.operations[index];
      const auto is_free = [&](Index before) { return !problem.operations[before].pinned(); };
      if (operation.pinned() && std::ranges::any_of(problem.predecessors[index], is_free)) {
        pin = std::min(pin, operation.pinned_start);
      }
      release = std::min(release, operation.release);
    }
    const bool has_due = problem.objective == Objective::kTardiness && order.weight > 0;
    keys.emplace_back(pin, has_due ? order.due : kNever, release);
  }
  std::vector<Index> orders(problem.orders.size());
  std::iota(orders.begin(), orders.end(), 0);
  std::ranges::stable_sort(orders, {}, [&](Index order) { return keys[order]; });
  return orders;
}

// The same sequence, but that each order comes after its children.
std::vector<Index> children_first(const Problem& problem, const std::vector<Index>& orders) {
  if (!problem.has_parents) return orders;
  std::vector<Index> turns(orders.size());
  for (Index turn = 0; turn < size_of(orders); ++turn) turns[orders[turn]] = turn;
  problem.for_parents(
      [&](Index child, Index parent) { turns[child] = std::min(turns[child], turns[parent]); });
  std::vector<Index> sorted = orders;
  std::ranges::stable_sort(sorted, {}, [&](Index order) {
    return std::pair(turns[order], problem.orders[order].first);
  });
  return sorted;
}

// Keeps the pins, and what `warm` has planned as far as the predecessors are planned too.
void keep(const Problem& problem, const Plan& warm, Timeline& timeline, Plan& plan) {
  const auto is_planned = [&](Index operation) { return plan.planned(operation); };
  for (Index operation = 0; operation < problem.size(); ++operation) {
    if (problem.operations[operation].pinned()) {
      enter_pin(problem, plan, operation);
    }
  }
  for (const Index operation : sorted_by_precedence(problem, warm)) {
    if (!plan.planned(operation) &&
        std::ranges::all_of(problem.predecessors[operation], is_planned)) {
      place(timeline, plan, operation, warm.mode[operation], warm.start[operation],
            warm.crew(operation));
    }
  }
}

}  // namespace

Plan repaired(const Problem& problem, const Plan& warm) {
  if (is_valid(problem, warm)) return warm;
  Plan plan(problem);
  Timeline timeline(problem);
  keep(problem, warm, timeline, plan);
  TreeProgram program(problem);
  for (const Index order : children_first(problem, by_urgency(problem))) {
    program.place(order, timeline, plan);
  }
  return plan;
}

void greedy(const Problem& problem, const Plan& warm, Run& run) {
  if (problem.roster) {
    greedy_roster(problem, warm, children_first(problem, by_urgency(problem)), run);
    return;
  }
  const Plan plan = repaired(problem, warm);
  run.offer(plan, cost_of(problem, plan));
}

}  // namespace misa
