#include "model/problem.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "model/checks.hpp"

namespace misa {
namespace {

// Returns how many families every setup table knows.
Index check_plant(const Problem& problem) {
  const auto shops = static_cast<std::size_t>(problem.shop_count);
  require(problem.shop_count >= 0 && problem.transport_times.size() == shops * shops &&
              std::ranges::all_of(problem.transport_times, is_time) && is_time(problem.now) &&
              is_time(problem.horizon),
          "a bad transport matrix or present moment");
  for (Index shop = 0; shop < problem.shop_count; ++shop) {
    require(problem.transport(shop, shop) == 0, "transport within a shop");
  }
  Index families = std::numeric_limits<Index>::max();
  for (const Machine& machine : problem.machines) {
    require(is_below(machine.shop, problem.shop_count) && is_time(machine.ready), "a bad machine");
    if (!machine.setups) continue;
    const Index known = machine.setups->families();
    require(kNone <= machine.initial_family && machine.initial_family < known, "a bad setup table");
    families = std::min(families, known);
  }
  return families;
}

// Under roster rules the search chooses a pin's people, and so among the modes on its machine.
bool has_one_place(const Problem& problem, Index operation) {
  const std::span<const Mode> modes = problem.modes[operation];
  return problem.roster
             ? std::ranges::count(modes, modes.front().machine, &Mode::machine) == std::ssize(modes)
             : modes.size() == 1;
}

void check_operation(const Problem& problem, Index index, Index families) {
  const Operation& operation = problem.operations[index];
  require(is_below(operation.order, size_of(problem.orders)), "an unknown order");
  require(kNone <= operation.family && operation.family < families, "an unknown family");
  require(is_time(operation.release) && is_time(operation.published_start), "a bad time");
  require(operation.published_machine == kNone ||
              is_below(operation.published_machine, size_of(problem.machines)),
          "an unknown published machine");
  require(!problem.modes[index].empty(), "an operation without a machine");
  require(operation.pinned() ? is_time(operation.pinned_start) && has_one_place(problem, index)
                             : operation.release >= problem.now,
          "a bad pin, or a release in the past");
  for (const Mode& mode : problem.modes[index]) {
    require(is_below(mode.machine, size_of(problem.machines)) && is_time(mode.duration),
            "a bad mode");
  }
  for (const Index before : problem.predecessors[index]) {
    require(is_below(before, index), "a predecessor that is not earlier");
  }
  for (const Supply& supply : problem.supplies[index]) {
    require(is_below(supply.shop, problem.shop_count) && is_time(supply.time), "a bad supply");
  }
}

double latest_end(const Problem& problem) {
  Time origin = problem.now;
  Time setup = 0;
  for (const Machine& machine : problem.machines) {
    origin = std::max(origin, machine.ready);
    if (machine.calendar) origin = std::max(origin, machine.calendar->open_for_good());
    if (machine.setups) setup = std::max(setup, machine.setups->longest());
  }
  origin = std::max(origin, problem.horizon);
  if (problem.has_delays)
    origin = std::max(origin, problem.working_days->calendar->open_for_good());
  for (const Order& order : problem.orders) origin = std::max(origin, order.finished);
  for (const Supply& supply : problem.supplies.items) origin = std::max(origin, supply.time);
  for (const Duty& duty :
       problem.roster ? std::span(problem.roster->taken) : std::span<const Duty>{}) {
    origin = std::max(origin, duty.end);
  }
  Time transport = 0;
  for (const Time time : problem.transport_times) transport = std::max(transport, time);
  double work = 0;
  for (const Arc& arc : problem.arcs) work += static_cast<double>(arc.wait);
  for (const Supply& supply : problem.supplies.items) origin = std::max(origin, supply.last);
  for (Index index = 0; index < problem.size(); ++index) {
    const Operation& operation = problem.operations[index];
    origin =
        std::max({origin, operation.release, operation.pinned_start, operation.published_start});
    const Time duration = std::ranges::max(problem.modes[index], {}, &Mode::duration).duration;
    work +=
        static_cast<double>(duration + transport + setup + 1 + std::max<Time>(0, operation.tail));
  }
  return static_cast<double>(origin) + work;
}

// Returns the horizon.
Time check_sums(const Problem& problem) {
  const double end = latest_end(problem);
  require(problem.move_cost >= 0, "a negative cost of moving");
  double total = end + (static_cast<double>(problem.move_cost) * problem.size());
  for (const Order& order : problem.orders) {
    require(order.weight >= 0 && is_time(order.finished) && order.due >= -kNever / 4 &&
                order.due <= kNever,
            "a bad order");
    const double overdue = static_cast<double>(std::max<Time>(0, -order.due));
    total += std::max(1.0, static_cast<double>(order.weight)) * (end + overdue + 1);
  }
  if (end > static_cast<double>(kNever) / 16 || total > static_cast<double>(kNever)) {
    throw std::overflow_error(
        "the times and weights are too large to be summed exactly. "
        "Use a longer tick or smaller weights.");
  }
  return static_cast<Time>(end);
}

Rows<Index> reversed(const Rows<Index>& arcs) {
  Rows<Index> result;
  result.offsets.assign(arcs.offsets.size(), 0);
  for (const Index target : arcs.items) ++result.offsets[target + 1];
  std::partial_sum(result.offsets.begin(), result.offsets.end(), result.offsets.begin());
  result.items.resize(arcs.items.size());
  std::vector<Index> next = result.offsets;
  for (Index row = 0; row < arcs.rows(); ++row) {
    for (const Index target : arcs[row]) result.items[next[target]++] = row;
  }
  return result;
}

}  // namespace

void Problem::finalise() {
  const Index families = check_plant(*this);
  check_rows(modes, size());
  check_rows(predecessors, size());
  check_rows(supplies, size());
  for (Index index = 0; index < size(); ++index) check_operation(*this, index, families);
  finalise_rules();
  horizon = check_sums(*this);

  for (Mode& choice : modes.items) choice.shop = machines[choice.machine].shop;
  successors = reversed(predecessors);
  find_ranges();
  find_trees();
  has_calendars = std::ranges::any_of(machines, [](const auto& m) { return bool{m.calendar}; });
  has_setups = std::ranges::any_of(machines, [](const auto& m) { return bool{m.setups}; });
  has_pins = std::ranges::any_of(operations, &Operation::pinned);
  open_for_good = 0;
  for (const Machine& machine : machines) {
    if (machine.calendar)
      open_for_good = std::max(open_for_good, machine.calendar->open_for_good());
  }
}

void Problem::find_ranges() {
  for (Order& order : orders) order.first = order.last = 0;
  for (Index operation = 0; operation < size(); ++operation) {
    Order& order = orders[operations[operation].order];
    if (order.last == 0) order.first = order.last = operation;
    require(order.last == operation, "operations that are not grouped by order");
    ++order.last;
  }
  for (Index order = 1; order < size_of(orders); ++order) {
    if (orders[order].last == 0) orders[order].first = orders[order].last = orders[order - 1].last;
  }
}

void Problem::find_trees() {
  has_parents = false;
  for (Index operation = 0; operation < size(); ++operation) {
    for (const Index before : predecessors[operation]) {
      has_parents |= operations[before].order != operations[operation].order;
    }
  }
  trees.resize(has_parents ? orders.size() : 0);
  std::iota(trees.begin(), trees.end(), 0);
  const auto root = [&](Index order) {
    while (trees[order] != order) order = trees[order] = trees[trees[order]];
    return order;
  };
  for_parents([&](Index child, Index parent) {
    const Index top = root(parent);
    trees[root(child)] = top;
  });
  for (Index order = 0; order < size_of(trees); ++order) trees[order] = root(order);
}

double mean_duration_of(const Problem& problem) {
  double work = 0;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    work += static_cast<double>(problem.modes[operation].front().duration);
  }
  return std::max(1.0, work / problem.size());
}

double mean_weight_of(const Problem& problem) {
  double weights = 0;
  for (const Order& order : problem.orders) weights += static_cast<double>(order.weight);
  return std::max(1.0, weights / size_of(problem.orders));
}

}  // namespace misa
