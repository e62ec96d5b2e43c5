#pragma once

// The state of one annealing walk: the plan last accepted, its energy, and the best plan seen.
//
// A move changes the sequences, asks for their `score`, and either calls `accept` or restores the
// nodes that it assigned. Slots need no restoring, since each move begins by making them anew.

#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

#include "model/random.hpp"
#include "search/sequences.hpp"
#include "search/tuning.hpp"

namespace misa {

struct Score {
  Cost cost;          // what the user asked for
  double energy = 0;  // what the walk minimises: smoother, and in ticks of a product of mean weight
};

template <bool kPlain>
class Walk {
 public:
  Walk(const Slice& slice, const Parts& enabled, Random generator)
      : plan(slice),
        parts(enabled),
        random(generator),
        order(slice.order),
        position(plan.size),
        starts(plan.size),
        ends(plan.size),
        machine_before(plan.size),
        finishes(slice.problem.products.size()),
        best(slice.plan),
        keys_(plan.size),
        spare_(plan.size),
        buckets_((2 * static_cast<std::size_t>(plan.size)) + 2) {
    measure();
    plan.time_forward(order);
    accept(score());
  }

  Score score() const {
    const Problem& problem = plan.problem;
    Cost cost;
    Value tardiness = 0;
    Time makespan = 0;
    for (Index product = 0; product < size_of(finishes); ++product) {
      const Time finish = plan.finish(product);
      tardiness += problem.tardiness(product, finish);
      makespan = std::max(makespan, finish);
      cost.finishes += finish;
    }
    Time overrun = 0;
    for (const Index machine : needed_machines_) {
      const Time over = plan.ends[plan.last[machine]] - plan.slice.needed[machine];
      overrun += std::max<Time>(0, over);
      makespan = std::max(makespan, problem.products.front().due + over);
    }
    for (const Index operation : pinned_) {
      cost.violation += plan.start(operation) - problem.operations[operation].pinned_start;
    }
    const Value extras = (overrun * overrun_weight_) + (problem.move_cost > 0 ? moving_cost() : 0);
    cost.objective = extras + (problem.objective == Objective::kMakespan ? makespan : tardiness);
    const double smooth =
        ((problem.open_ended ? kOpenFinishWeight : kFinishWeight) *
         static_cast<double>(cost.finishes)) +
        ((problem.open_ended ? kOpenWorkWeight : kWorkWeight) * static_cast<double>(work));
    return {cost, (static_cast<double>(tardiness + extras) / mean_weight) +
                      (kViolationWeight * static_cast<double>(cost.violation)) +
                      (parts.smoothing ? smooth : 0)};
  }

  // Makes the sequences as they stand the accepted plan. Linear.
  void accept(const Score& score) {
    current = score;
    longest = 0;
    for (Index operation = 0; operation < plan.size; ++operation) {
      const Index slot = plan.slot_of[operation];
      ends[operation] = plan.ends[slot];
      starts[operation] = plan.last_start(operation, ends[operation]);
      machine_before[operation] = plan.occupants[slot - 1];
      longest = std::max(longest, ends[operation] - starts[operation]);
    }
    sort_order();
    late.clear();
    for (Index product = 0; product < size_of(finishes); ++product) {
      const Product& rules = plan.problem.products[product];
      finishes[product] = plan.finish(product);
      plan.deadlines[product] = std::max(rules.due, finishes[product]);
      if (plan.problem.tardiness(product, finishes[product]) > 0) late.push_back(product);
    }
    for (const Index machine : needed_machines_) {
      plan.machine_deadlines[machine] =
          std::max(plan.slice.needed[machine], plan.ends[plan.last[machine]]);
    }
    if (score.cost < best_cost) keep_as_best();
  }

  void keep_as_best() {
    best_cost = current.cost;
    for (Index index = 0; index < plan.size; ++index) {
      best.alternative[index] = plan.nodes[index].alternative;
    }
    best.start = starts;
    best.end = ends;
  }

  // What a product's tardiness adds to the energy.
  double lateness(Index product, Time finish) const {
    return static_cast<double>(plan.problem.tardiness(product, finish)) / mean_weight;
  }

  // The highest rise in energy that the next move may bring. Drawing it first lets a move give up
  // early.
  double threshold(double temperature) { return -temperature * std::log(1 - random.uniform()); }

  // Fills `chain` with operations that hold up a late product or a missed pin in the accepted
  // plan, each waiting for the next. Leaves it empty if nothing is late.
  void critical_chain(std::vector<Index>& chain) {
    chain.clear();
    for (Index operation = late_operation(); operation != plan.none;) {
      chain.push_back(operation);
      Index cause = machine_before[operation];
      Time until = cause == plan.none ? 0 : ends[cause];
      for (const Index before : plan.problem.predecessors[operation]) {
        const Time ready = ends[before] + plan.trip(plan.nodes[before].alternative, operation);
        if (cause == plan.none || ready > until || (ready == until && random.chance(0.5))) {
          cause = before;
          until = ready;
        }
      }
      operation = until < plan.nodes[operation].release ? plan.none : cause;
    }
  }

  Sequences<kPlain> plan;
  const Parts& parts;
  Random random;
  Time work = 0;  // the sum of the durations in `plan`; moves keep it up to date

  // The slice's own units, so that the same plant solves alike in hours and in minutes.
  double mean_duration = 1;
  double mean_weight = 1;

  // The accepted plan.
  Score current;
  std::vector<Index> order;
  std::vector<Index> position;
  std::vector<Time> starts;
  std::vector<Time> ends;
  std::vector<Index> machine_before;
  std::vector<Time> finishes;
  std::vector<Index> late;
  Time longest = 0;  // from start to end

  Plan best;
  Cost best_cost = Cost::worst();

 private:
  void measure() {
    const Problem& problem = plan.problem;
    double elapsed = 0;
    for (Index operation = 0; operation < plan.size; ++operation) {
      work += plan.nodes[operation].duration;
      elapsed += static_cast<double>(best.end[operation] - best.start[operation]);
      if (problem.operations[operation].pinned()) pinned_.push_back(operation);
    }
    mean_duration = std::max(1.0, elapsed / plan.size);
    double weights = 0;
    for (const Product& product : problem.products) weights += static_cast<double>(product.weight);
    mean_weight = std::max(1.0, weights / size_of(problem.products));
    overrun_weight_ = static_cast<Value>(mean_weight);
    for (Index machine = 0; machine < size_of(problem.machines); ++machine) {
      if (plan.slice.needed[machine] < kNever) needed_machines_.push_back(machine);
    }
    late.reserve(finishes.size());
  }

  Value moving_cost() const {
    Value moves = 0;
    for (Index index = 0; index < plan.size; ++index) {
      if (plan.problem.operations[index].moved_by(plan.nodes[index].machine, plan.start(index)))
        ++moves;
    }
    return moves * plan.problem.move_cost;
  }

  Index late_operation() {
    if (current.cost.violation > 0) {
      const Index first = random.below(size_of(pinned_));
      for (Index offset = 0; offset < size_of(pinned_); ++offset) {
        const Index operation = pinned_[(first + offset) % size_of(pinned_)];
        if (starts[operation] > plan.problem.operations[operation].pinned_start) return operation;
      }
    }
    if (late.empty()) return plan.none;
    return std::ranges::max(plan.exits[late[random.below(size_of(late))]], {}, [&](Index exit) {
      return ends[exit] + plan.slice.tails[plan.nodes[exit].alternative];
    });
  }

  // By start; operations of no duration come first, by number. A counting sort gets close, and an
  // insertion sort finishes.
  void sort_order() {
    const auto [earliest, latest] = std::ranges::minmax(starts);
    const auto span = static_cast<std::uint64_t>(latest - earliest);
    const auto shift = static_cast<unsigned>(std::bit_width(span / (buckets_.size() - 1)));
    const auto bucket = [&](Index operation) {
      return static_cast<std::uint64_t>(starts[operation] - earliest) >> shift;
    };
    const auto used = buckets_.begin() + static_cast<std::ptrdiff_t>(span >> shift) + 2;
    std::fill(buckets_.begin(), used, 0);
    for (Index operation = 0; operation < plan.size; ++operation) {
      keys_[operation] = (2 * starts[operation]) + (plan.nodes[operation].duration > 0 ? 1 : 0);
      ++buckets_[bucket(operation) + 1];
    }
    std::partial_sum(buckets_.begin(), used, buckets_.begin());
    for (const Index operation : order) spare_[buckets_[bucket(operation)]++] = operation;
    order.swap(spare_);
    const auto precedes = [&](Index left, Index right) {
      const bool tie = keys_[left] % 2 == 0 && left < right;
      return keys_[left] - (tie ? 1 : 0) < keys_[right];
    };
    for (Index next = 1; next < plan.size; ++next) {
      for (Index at = next; at > 0 && precedes(order[at], order[at - 1]); --at) {
        std::swap(order[at], order[at - 1]);
      }
    }
    for (Index at = 0; at < plan.size; ++at) position[order[at]] = at;
  }

  std::vector<Index> pinned_;
  std::vector<Index> needed_machines_;
  Value overrun_weight_ = 1;

  std::vector<Time> keys_;
  std::vector<Index> spare_;
  std::vector<Index> buckets_;
};

}  // namespace misa
