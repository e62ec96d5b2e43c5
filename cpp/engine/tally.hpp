#pragma once

// The cost of a plan of sequences, kept up to date in time proportional to each change.

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/sequences.hpp"

namespace misa {

template <Promise kPromise>
class Tally {
 public:
  struct Sums {
    Time violation = 0;
    Value tardiness = 0;
    Value moving = 0;  // the cost of the operations that have left their published place
    Time finishes = 0;
    Time setups = 0;
    Time hauls = 0;
  };

  explicit Tally(const Sequences<kPromise>& plan)
      : plan_(plan),
        problem_(plan.problem()),
        has_fixtures_(problem_.has_pins || problem_.move_cost > 0),
        finishes_(problem_.orders.size()),
        counted_(has_fixtures_ ? problem_.size() : 0) {}

  // Counts a plan with no change under way. Linear.
  void recount() {
    sums_ = {.setups = plan_.setups(), .hauls = plan_.hauls()};
    for (Index operation = 0; has_fixtures_ && operation < plan_.size(); ++operation) {
      counted_[operation] = {};
      count(operation);
    }
    for (Index order = 0; order < size_of(finishes_); ++order) {
      finishes_[order] = plan_.finish(order);
      sums_.finishes += finishes_[order];
      sums_.tardiness += problem_.tardiness(order, finishes_[order]);
    }
  }

  // Takes in the change under way, once it has settled. `undo` takes it out again.
  void update() {
    before_ = sums_;
    sums_.setups = plan_.setups();
    sums_.hauls = plan_.hauls();
    replaced_.clear();
    recounted_.clear();
    for (const auto& change : plan_.changes()) {
      const Index operation = change.operation;
      if (has_fixtures_) {
        recounted_.emplace_back(operation, counted_[operation]);
        count(operation);
      }
      if (!plan_.is_exit(operation)) continue;
      const Index order = problem_.operations[operation].order;
      const Time finish = plan_.finish(order);
      const Time old = std::exchange(finishes_[order], finish);
      replaced_.emplace_back(order, old);
      sums_.finishes += finish - old;
      sums_.tardiness += problem_.tardiness(order, finish) - problem_.tardiness(order, old);
    }
  }

  void undo() {
    sums_ = before_;
    for (const auto& [operation, fixture] : recounted_) counted_[operation] = fixture;
    for (const auto& [order, finish] : replaced_ | std::views::reverse) {
      finishes_[order] = finish;
    }
  }

  const Sums& sums() const { return sums_; }
  Time finish(Index order) const { return finishes_[order]; }

  // For the makespan, linear in the orders.
  Cost cost() const {
    const Value objective =
        problem_.objective == Objective::kMakespan ? std::ranges::max(finishes_) : sums_.tardiness;
    return cost_from(problem_, sums_.violation, objective + sums_.moving,
                     sums_.setups + sums_.hauls, sums_.finishes);
  }

 private:
  // What an operation adds by missing its pin or its published place.
  struct Fixture {
    Time violation = 0;
    Value moving = 0;
  };

  void count(Index operation) {
    const Operation& rules = problem_.operations[operation];
    const Time start = plan_.start(operation);
    const Fixture now{rules.pinned() ? start - rules.pinned_start : 0,
                      rules.moved_by(plan_.machine(operation), start) ? problem_.move_cost : 0};
    const Fixture old = std::exchange(counted_[operation], now);
    sums_.violation += now.violation - old.violation;
    sums_.moving += now.moving - old.moving;
  }

  const Sequences<kPromise>& plan_;
  const Problem& problem_;
  bool has_fixtures_;
  std::vector<Time> finishes_;
  std::vector<Fixture> counted_;
  std::vector<std::pair<Index, Fixture>> recounted_;
  Sums sums_;
  Sums before_;
  std::vector<std::pair<Index, Time>> replaced_;
};

}  // namespace misa
