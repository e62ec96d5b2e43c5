#pragma once

// One annealing walk: a plan, and the energy by which changes to it are judged. The energy is in
// ticks of an order of mean weight.
//
// A move changes the plan's sequences, and then calls `judge` or `plan.undo`.

#include <cmath>
#include <vector>

#include "moves/prices.hpp"
#include "moves/purpose.hpp"
#include "moves/record.hpp"
#include "moves/survey.hpp"

namespace misa {

template <Promise kPromise>
class Walk {
 public:
  Walk(const Problem& of, const Beyond& beyond, const Plan& start, Purpose aim, Random generator)
      : problem(of),
        purpose(aim),
        plan(of, beyond),
        tally(plan),
        survey(plan, tally),
        record(of),
        random(generator),
        mean_duration(mean_duration_of(start)),
        mean_weight(mean_weight_of(of)),
        prices(of, mean_duration) {
    plan.load(start, sorted_by_precedence(of, start));
    tally.recount();
    for (const Machine& machine : of.machines) stretches_.push_back(1 / machine.open_share());
    settle_on(overrun());
  }

  double weight(Index order) const {
    return static_cast<double>(problem.orders[order].weight) / mean_weight;
  }
  // What an order's tardiness adds to the energy.
  double lateness(Index order, Time finish) const {
    return static_cast<double>(problem.tardiness(order, finish)) / mean_weight;
  }
  // How far a change of an end on a machine is felt later on. A night that it happens to cross
  // does not count in full, and one that it happens to miss does in part.
  double drift(Index machine, Time from, Time to) const {
    const auto work = static_cast<double>(plan.work_between(machine, from, to));
    return kPromise.plain ? work : work * stretches_[machine];
  }
  // What it may cost if an end on a machine moves: by the weight that flows through it, and by
  // `weight` for as far as it passes its limit.
  double delay(Index machine, double flow, Time old, Time end, Time limit, double weight) const {
    double total = flow > 0 && end != old ? flow * drift(machine, old, end) : 0;
    limit = std::max(limit, old);
    if (end > limit) total += std::max(0.0, weight - flow) * drift(machine, limit, end);
    return total;
  }
  double price(Index mode) const { return prices.of(problem.mode(mode)); }

  // The highest rise in energy that the next move may bring. Drawing it first lets a move give up
  // early.
  double threshold(double temperature) { return temperature * random.exponential(); }

  // As `Survey::chain`. The prices take note of the waits.
  void critical_chain(std::vector<Index>& chain) {
    survey.chain(chain, random);
    for (Index link = 1; link < size_of(chain); ++link) {
      if (chain[link] == plan.before(chain[link - 1])) prices.note_wait(plan.choice(chain[link]));
    }
  }

  // Keeps the settled change if it adds no more than `threshold` to the energy, or else undoes it.
  void judge(double threshold) {
    const auto before = tally.sums();
    tally.update();
    const double over = overrun();
    const double change = rise(before, over);
    if (change > threshold) {
      tally.undo();
      plan.undo();
      return;
    }
    for (const auto& changed : plan.changes()) record.note_change(changed.operation);
    plan.commit();
    survey.note_change();
    gain += std::max(0.0, -change);
    settle_on(over);
  }

  const Problem& problem;
  const Purpose purpose;
  Sequences<kPromise> plan;
  Tally<kPromise> tally;
  Survey<kPromise> survey;
  Record record;
  Blend blend;
  Random random;

  // The problem's own units, so that the same plant solves alike in hours and in minutes.
  const double mean_duration;
  const double mean_weight;

  Prices prices;
  double gain = 0;  // the falls in energy, summed

 private:
  static double mean_duration_of(const Plan& plan) {
    double elapsed = 0;
    for (Index operation = 0; operation < size_of(plan.end); ++operation) {
      elapsed += static_cast<double>(plan.end[operation] - plan.start[operation]);
    }
    return std::max(1.0, elapsed / size_of(plan.end));
  }

  double rise(const typename Tally<kPromise>::Sums& before, double over) const {
    const auto& after = tally.sums();
    const auto objective =
        static_cast<double>(after.tardiness + after.moving - before.tardiness - before.moving);
    const auto violation = static_cast<double>(after.violation - before.violation);
    double total = (blend.objective *
                    (((objective + over - overrun_) / mean_weight) + (kOverriding * violation))) +
                   (blend.finish * static_cast<double>(after.finishes - before.finishes)) +
                   (blend.setup * static_cast<double>(after.setups - before.setups)) +
                   (blend.haul * static_cast<double>(after.hauls - before.hauls));
    for (const auto& [operation, mode, end] : plan.changes()) {
      const Index now = plan.mode(operation);
      if (now != mode) total += blend.work * (price(now) - price(mode));
      if (problem.open_ended) total += backlog(now, plan.end(operation)) - backlog(mode, end);
    }
    return total;
  }

  // What the work after the problem loses by when its machines come free.
  double overrun() const {
    double total = 0;
    for (const Index machine : plan.needed_machines()) {
      const Beyond::Sequel& sequel = plan.beyond().sequels[machine];
      if (const Time free = plan.free_from(machine); free > sequel.needed) {
        total += (sequel.weight + mean_weight) * drift(machine, sequel.needed, free);
      }
    }
    return std::min(total, static_cast<double>(kNever));
  }

  // How much an operation may be in the way of later orders.
  double backlog(Index mode, Time end) const {
    const Mode& choice = problem.mode(mode);
    const auto ahead = static_cast<double>(std::max<Time>(0, end - problem.now));
    return kBacklogWeight * (1 + prices.scarcity(choice.machine)) *
           static_cast<double>(choice.duration) * ahead /
           (ahead + (kBacklogDistance * mean_duration));
  }

  void settle_on(double over) {
    overrun_ = over;
    Cost cost = as_seen_for(purpose, tally.cost());
    cost.objective += std::llround(over);
    record.offer(plan, cost);
  }

  std::vector<double> stretches_;  // of each machine: time on the clock for its working time
  double overrun_ = 0;
};

}  // namespace misa
