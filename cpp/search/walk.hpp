#pragma once

// The state of one annealing walk: the plan last accepted, its energy, and the best plan seen.
//
// A move changes the sequences, asks for their `score`, and either calls `accept` or restores the
// nodes that it assigned. Slots need no restoring, since each move begins by making them anew.

#include <array>
#include <cmath>
#include <vector>

#include "model/random.hpp"
#include "search/end_order.hpp"
#include "search/prices.hpp"
#include "search/sequences.hpp"
#include "search/tuning.hpp"

namespace misa {

struct Score {
  Cost cost;          // what the user asked for
  double energy = 0;  // what the walk minimises: smoother, and in ticks of a product of mean weight
};

// Exponential with a mean of 1. From a table of quantiles, since every move draws some.
inline double draw_exponential(Random& random) {
  static constexpr Index kCount = 512;
  static const std::array<double, kCount> kQuantiles = [] {
    std::array<double, kCount> values{};
    for (double rank = 0.5; double& value : values) value = -std::log(rank++ / kCount);
    return values;
  }();
  return kQuantiles[random.below(kCount)];
}

inline double mean_duration_of(const Plan& plan) {
  double elapsed = 0;
  for (Index operation = 0; operation < size_of(plan.end); ++operation) {
    elapsed += static_cast<double>(plan.end[operation] - plan.start[operation]);
  }
  return std::max(1.0, elapsed / size_of(plan.end));
}

template <bool kPlain>
class Walk {
 public:
  Walk(const Slice& slice, const Parts& enabled, Pricing pricing, Random generator)
      : plan(slice),
        parts(enabled),
        random(generator),
        mean_duration(mean_duration_of(slice.plan)),
        prices(slice.problem, mean_duration, enabled.prices ? pricing : Pricing::kFlat),
        urgencies(slice.problem.products.size(), 0.3),
        order(slice.problem, slice.order),
        ends(plan.size),
        machine_before(plan.size),
        finishes(slice.problem.products.size()),
        best(slice.plan) {
    measure();
    count_work();
    plan.time_forward(order.operations());
    accept(score());
  }

  // Brings the prices and the urgencies up to date with what the walk has seen.
  void reprice() {
    prices.update();
    for (double& urgency : urgencies) urgency *= 1 - kWaitFading;
    for (const Index product : late) urgencies[product] += kWaitFading;
    count_work();
    plan.time_forward(order.operations());
    current = score();
  }

  double price_of(const GraphNode& node) const { return prices.of(node.machine, node.duration); }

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
    const auto finishing = static_cast<double>(cost.finishes);
    const double smooth =
        (kWorkWeight * work) + (problem.open_ended ? (kOpenFinishWeight * finishing) + backlog()
                                                   : kFinishWeight * finishing);
    return {cost, (static_cast<double>(tardiness + extras) / mean_weight) +
                      (kViolationWeight * static_cast<double>(cost.violation)) +
                      (parts.smoothing ? smooth : 0)};
  }

  // Makes the sequences as they stand the accepted plan. Linear.
  void accept(const Score& score) {
    current = score;
    Time earliest = kNever;
    Time latest = 0;
    for (Index machine = 0; machine < size_of(plan.last); ++machine) {
      earliest = std::min(earliest, plan.ends[plan.opening[machine] + 1]);
      latest = std::max(latest, plan.ends[plan.last[machine]]);
    }
    order.begin(earliest, latest);
    for (Index operation = 0, size = plan.size; operation < size; ++operation) {
      const Index slot = plan.slot_of[operation];
      const Time end = plan.ends[slot];
      ends[operation] = end;
      machine_before[operation] = plan.occupants[slot - 1];
      order.enter(operation, end);
    }
    order.sort(ends, [&](Index operation) { return plan.nodes[operation].duration == 0; });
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
      best.start[index] = plan.last_start(index, ends[index]);
    }
    best.end = ends;
  }

  // What a product's tardiness adds to the energy.
  double lateness(Index product, Time finish) const {
    return static_cast<double>(plan.problem.tardiness(product, finish)) / mean_weight;
  }

  // The highest rise in energy that the next move may bring. Drawing it first lets a move give up
  // early.
  double threshold(double temperature) { return temperature * draw_exponential(random); }

  // Fills `chain` with operations that hold up a late product or a missed pin in the accepted
  // plan, each waiting for the next. Leaves it empty if nothing is late. The prices take note of
  // the waits.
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
      if (cause == plan.none || until < plan.nodes[operation].release) return;
      if (cause == machine_before[operation]) {
        prices.note_wait(plan.nodes[cause].machine, plan.nodes[cause].duration);
      }
      operation = cause;
    }
  }

  Sequences<kPlain> plan;
  const Parts& parts;
  Random random;

  // The slice's own units, so that the same plant solves alike in hours and in minutes.
  double mean_duration;
  double mean_weight = 1;

  Prices prices;
  double work = 0;                // the price of all operations; moves keep it up to date
  std::vector<double> urgencies;  // for each product, how much of the time it has been late

  // The accepted plan.
  Score current;
  EndOrder order;
  std::vector<Time> ends;
  std::vector<Index> machine_before;
  std::vector<Time> finishes;
  std::vector<Index> late;

  Plan best;
  Cost best_cost = Cost::worst();

 private:
  void measure() {
    const Problem& problem = plan.problem;
    for (Index operation = 0; operation < plan.size; ++operation) {
      if (problem.operations[operation].pinned()) pinned_.push_back(operation);
    }
    double weights = 0;
    for (const Product& product : problem.products) weights += static_cast<double>(product.weight);
    mean_weight = std::max(1.0, weights / size_of(problem.products));
    overrun_weight_ = static_cast<Value>(mean_weight);
    for (Index machine = 0; machine < size_of(problem.machines); ++machine) {
      if (plan.slice.needed[machine] < kNever) needed_machines_.push_back(machine);
    }
    late.reserve(finishes.size());
  }

  void count_work() {
    work = 0;
    for (Index operation = 0; operation < plan.size; ++operation) {
      work += price_of(plan.nodes[operation]);
    }
  }

  // The work that later orders may find in their way.
  double backlog() const {
    const double distance = kBacklogDistance * mean_duration;
    double total = 0;
    for (Index operation = 0; operation < plan.size; ++operation) {
      const GraphNode& node = plan.nodes[operation];
      const auto ahead =
          static_cast<double>(std::max<Time>(0, plan.end(operation) - plan.problem.now));
      const double weight = kBacklogWeight + (kScarceBacklogWeight * prices.scarcity(node.machine));
      total += weight * static_cast<double>(node.duration) * ahead / (ahead + distance);
    }
    return total;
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
        const Time start = plan.last_start(operation, ends[operation]);
        if (start > plan.problem.operations[operation].pinned_start) return operation;
      }
    }
    if (late.empty()) return plan.none;
    return std::ranges::max(plan.exits[late[random.below(size_of(late))]], {}, [&](Index exit) {
      return ends[exit] + plan.slice.tails[plan.nodes[exit].alternative];
    });
  }

  std::vector<Index> pinned_;
  std::vector<Index> needed_machines_;
  Value overrun_weight_ = 1;
};

}  // namespace misa
