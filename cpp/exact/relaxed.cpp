#include "exact/relaxed.hpp"

#include <algorithm>

namespace misa {
namespace {

// The tree search needs orders that no arc joins, and that stand in the sequence of their
// operations.
void part_orders(const Problem& problem, Problem& plain) {
  plain.predecessors.clear();
  plain.orders.clear();
  for (Index operation = 0; operation < problem.size(); ++operation) {
    const Order& order = problem.orders[problem.operations[operation].order];
    if (operation == order.first) plain.orders.push_back(order);
    plain.operations[operation].order = size_of(plain.orders) - 1;
    for (const Index before : problem.predecessors[operation]) {
      if (before >= order.first) plain.predecessors.items.push_back(before);
    }
    plain.predecessors.close_row();
  }
  for (const Order& order : problem.orders) {
    if (order.first == order.last) plain.orders.push_back(order);
  }
}

}  // namespace

std::optional<Problem> relaxed(const Problem& problem) {
  const auto runs_on = [](const Operation& rules) { return rules.at_break == AtBreak::kRunsOn; };
  if (problem.has_overlaps || std::ranges::any_of(problem.operations, runs_on)) return {};
  if (has_loads(problem)) return {};
  Problem plain = problem;
  plain.roster = nullptr;
  plain.arcs.clear();
  plain.batches.clear();
  plain.needs.clear();
  plain.pools.clear();
  plain.modes.clear();
  Index machines = 0;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    Operation& rules = plain.operations[operation];
    rules.tail = rules.tail_delay = rules.published_machine = kNone;
    rules.at_break = AtBreak::kPause;
    std::vector<Mode>& items = plain.modes.items;
    const Index first = size_of(items);
    for (const Mode& choice : problem.modes[operation]) {
      const auto same =
          std::ranges::find(items.begin() + first, items.end(), choice.machine, &Mode::machine);
      if (same == items.end()) {
        items.push_back(choice);
      } else {
        same->duration = std::min(same->duration, choice.duration);
      }
      machines = std::max(machines, choice.machine + 1);
    }
    plain.modes.close_row();
  }
  plain.machines.resize(machines);
  if (!problem.is_in_sequence()) part_orders(problem, plain);
  plain.finalise();
  return plain;
}

}  // namespace misa
