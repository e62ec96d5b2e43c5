#include "search/cut.hpp"

#include <algorithm>
#include <numeric>

namespace misa {
namespace {

class Cutter {
 public:
  Cutter(const WorkingPlan& whole, Index first, Index last)
      : whole_(whole),
        problem_(whole.problem()),
        plan_(whole.sequences()),
        first_(first),
        last_(last),
        before_(plan_.last_before(first)),
        through_(before_),
        machine_number_(problem_.machines.size(), kNone),
        pool_number_(problem_.pools.rows(), kNone) {}

  Slice cut() {
    slice_.first = first_;
    slice_.operations.assign(plan_.topological().begin() + first_,
                             plan_.topological().begin() + last_);
    for (const Index operation : slice_.operations) {
      through_[plan_.machine(operation)] = operation;
      plan_.for_seats(operation, [this](Index seat) { through_[plan_.machine(seat)] = seat; });
    }
    std::ranges::sort(slice_.operations);
    Problem& part = slice_.problem;
    part.objective = problem_.objective;
    part.now = problem_.now;
    part.open_ended = problem_.open_ended;
    part.tidy = problem_.tidy;
    part.move_cost = problem_.move_cost;
    part.shop_count = problem_.shop_count;
    part.transport_times = problem_.transport_times;
    part.working_days = problem_.working_days;
    for (Index order = kNone; const Index operation : slice_.operations) {
      if (problem_.operations[operation].order != order) {
        order = problem_.operations[operation].order;
        add_order(order);
      }
      add_operation(operation);
    }
    part.finalise();
    copy_plan();
    level_weights();
    return std::move(slice_);
  }

 private:
  void copy_plan() {
    slice_.plan = Plan(slice_.problem);
    slice_.plan.mode = std::move(chosen_);
    std::vector<Index> crew;
    for (Index local = 0; const Index operation : slice_.operations) {
      slice_.plan.start[local] = plan_.start(operation);
      slice_.plan.end[local] = plan_.end(operation);
      crew.clear();
      plan_.for_seats(operation,
                      [&](Index seat) { crew.push_back(machine_number_[plan_.machine(seat)]); });
      slice_.plan.set_crew(local++, crew);
    }
  }

  // A small delay can change which machine the late orders wait for. So every machine also gets
  // half of the mean weight.
  void level_weights() {
    std::vector<Beyond::Sequel>& sequels = slice_.beyond.sequels;
    double mean = 0;
    for (const Beyond::Sequel& sequel : sequels) mean += sequel.weight / size_of(sequels);
    for (Beyond::Sequel& sequel : sequels) sequel.weight = (sequel.weight + mean) / 2;
  }

  Time latest_start(Index operation) const {
    return std::max(plan_.latest_start(operation), plan_.start(operation));
  }

  void add_order(Index index) {
    Order order = problem_.orders[index];
    order.due = whole_.due(index);
    if (problem_.objective == Objective::kMakespan) order.weight = 1;
    // A late order that nothing here holds up gains nothing from this slice.
    Time reached = order.finished;
    for (const Index operation : operations_of(order)) {
      const Time tail = exit_of(operation, plan_.mode(operation)).tail;
      if (tail == kNone) continue;
      const Time end = plan_.end(operation);
      reached =
          std::max({reached, end + tail, problem_.after_wait(problem_.tail_of(operation), end)});
    }
    if (order.due < whole_.finish(index) && reached < whole_.finish(index)) {
      order.finished = whole_.finish(index);
    }
    if (whole_.pull_on(index).weight > 0 && leads_beyond(order)) stand_for_parents(index, order);
    slice_.problem.orders.push_back(order);
  }

  bool leads_beyond(const Order& order) const {
    return std::ranges::any_of(operations_of(order), [&](Index operation) {
      return std::ranges::any_of(problem_.successors[operation],
                                 [&](Index after) { return plan_.rank(after) >= last_; });
    });
  }

  // The slice does not see what a child costs its parents. Its tails are such that it passes its
  // deadline when it makes one of them later, so that becomes its due date. If it holds up a late
  // order, it is that late already.
  void stand_for_parents(Index index, Order& order) const {
    const WorkingPlan::Pull pull = whole_.pull_on(index);
    const bool holds_up =
        std::ranges::any_of(plan_.exits(index), [&](Index exit) { return whole_.flow(exit) > 0; });
    const Time deadline = plan_.latest_start(plan_.goal(index));
    order.due = std::min(order.due, deadline - (holds_up ? pull.lateness : 0));
    order.weight = std::max(order.weight, pull.weight);
  }

  std::span<const Index> operations_of(const Order& order) const {
    return {std::ranges::lower_bound(slice_.operations, order.first),
            std::ranges::lower_bound(slice_.operations, order.last)};
  }

  Beyond::Exit exit_of(Index operation, Index mode) const {
    const Index order = problem_.operations[operation].order;
    const Time deadline = plan_.latest_start(plan_.goal(order));
    Beyond::Exit exit = plan_.beyond().exits[mode];
    for (const Index after : problem_.successors[operation]) {
      if (plan_.rank(after) < last_) continue;
      // A parent may start after its child's deadline.
      const Time least = problem_.operations[after].order == order ? 0 : -kNever;
      const Time room = std::max(least, deadline - latest_start(after));
      const Time lag = plan_.lag_to(operation, mode, after) + days_off(operation, after);
      exit.tail = std::max({Time{0}, exit.tail, lag + room});
      exit.hauls += problem_.haul(problem_.mode(mode).shop, plan_.shop(after));
    }
    return exit;
  }

  // How much longer than its least the wait before a successor is, if that starts as late as it
  // may.
  Time days_off(Index operation, Index after) const {
    const Arc arc = problem_.arc_between(operation, after);
    const Time back =
        latest_start(after) - problem_.transport(plan_.shop(operation), plan_.shop(after));
    return back - arc.wait - problem_.before_wait(arc, back);
  }

  void add_operation(Index operation) {
    Problem& part = slice_.problem;
    by_shop_.resize(problem_.modes[operation].size());
    std::iota(by_shop_.begin(), by_shop_.end(), problem_.first_mode(operation));
    std::ranges::sort(by_shop_, {},
                      [&](Index index) { return std::pair(problem_.mode(index).shop, index); });
    for (const Index index : by_shop_) {
      Mode choice = problem_.mode(index);
      if (index == plan_.mode(operation)) chosen_.push_back(size_of(slice_.modes));
      slice_.modes.push_back(index);
      slice_.beyond.exits.push_back(exit_of(operation, index));
      choice.machine = machine_here(choice.machine);
      part.modes.items.push_back(choice);
      if (problem_.has_overlaps) part.batches.push_back(problem_.batches[index]);
      if (problem_.seats == 0) continue;
      for (const Index pool : problem_.needs_of(index)) part.needs.items.push_back(pool_here(pool));
      part.needs.close_row();
    }
    part.modes.close_row();

    Operation rules = problem_.operations[operation];
    rules.order = size_of(part.orders) - 1;
    if (rules.published_machine != kNone) {
      rules.published_machine = machine_here(rules.published_machine);
    }
    part.operations.push_back(rules);
    add_arcs(operation);
  }

  void add_arcs(Index operation) {
    Problem& part = slice_.problem;
    for (const Supply& supply : problem_.supplies[operation]) part.supplies.items.push_back(supply);
    for (Index arc = problem_.first_arc(operation); arc < problem_.first_arc(operation + 1);
         ++arc) {
      const Index before = problem_.predecessors.items[arc];
      if (plan_.rank(before) < first_) {
        part.supplies.items.push_back(plan_.supply_along(arc));
        continue;
      }
      const auto found = std::ranges::lower_bound(slice_.operations, before);
      part.predecessors.items.push_back(static_cast<Index>(found - slice_.operations.begin()));
      if (!problem_.arcs.empty()) part.arcs.push_back(problem_.arc(arc));
    }
    part.supplies.close_row();
    part.predecessors.close_row();
  }

  Index pool_here(Index pool) {
    Rows<Index>& pools = slice_.problem.pools;
    if (pool_number_[pool] == kNone) {
      pool_number_[pool] = pools.rows();
      for (const Index resource : problem_.pools[pool])
        pools.items.push_back(machine_here(resource));
      pools.close_row();
    }
    return pool_number_[pool];
  }

  Index machine_here(Index index) {
    if (machine_number_[index] == kNone) {
      machine_number_[index] = size_of(slice_.problem.machines);
      Machine machine = problem_.machines[index];
      machine.ready = plan_.end(plan_.owner(before_[index]));
      machine.initial_family = plan_.family(before_[index]);
      slice_.problem.machines.push_back(machine);
      slice_.machines.push_back(index);
      const Index next = plan_.owner(plan_.after(through_[index]));
      slice_.beyond.sequels.push_back(
          plan_.is_operation(next)
              ? Beyond::Sequel{latest_start(next), plan_.family(next), whole_.flow(next)}
              : Beyond::Sequel{});
    }
    return machine_number_[index];
  }

  const WorkingPlan& whole_;
  const Problem& problem_;
  const Sequences<kAnyProblem>& plan_;
  Index first_;
  Index last_;
  Slice slice_;
  std::vector<Index> before_;   // each machine's last node before the slice
  std::vector<Index> through_;  // and before the slice's end
  std::vector<Index> machine_number_;
  std::vector<Index> pool_number_;
  std::vector<Index> chosen_;  // the modes in the plan
  std::vector<Index> by_shop_;
};

}  // namespace

Slice cut(WorkingPlan& whole, Index first, Index last) {
  whole.look_ahead(first, last);
  return Cutter(whole, first, last).cut();
}

}  // namespace misa
