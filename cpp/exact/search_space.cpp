#include "exact/search_space.hpp"

#include <algorithm>
#include <utility>

namespace misa {
namespace {

Time settled_release(const Problem& problem, const Plan& settled, Index operation, Index shop) {
  Time ready = problem.release_in(operation, shop);
  for (const Index before : problem.predecessors[operation]) {
    if (!settled.planned(before)) continue;
    const Index from = problem.mode(settled.mode[before]).shop;
    ready = std::max(ready, settled.end[before] + problem.transport(from, shop));
  }
  return ready;
}

bool is_consistent(const Problem& problem, const SearchSpace& space) {
  for (Index machine = 0; machine < size_of(problem.machines); ++machine) {
    if (problem.machines[machine].setups) continue;
    const std::span<const Slot> slots = space.pins.slots(machine);
    for (std::size_t place = 1; place + 1 < slots.size(); ++place) {
      const Slot& slot = slots[place];
      const Mode& choice = problem.modes[slot.operation].front();
      const Time ready = std::max(
          slot.start, settled_release(problem, space.settled, slot.operation, choice.shop));
      if (start_after(problem, slots[place - 1], slot.operation, choice, ready) > slot.start) {
        return false;
      }
    }
  }
  return true;
}

// The tree program downward: tails and latest ends, from the last operation of an order back.
void look_ahead(const Problem& problem, const Order& order, SearchSpace& space) {
  struct Need {  // of an operation, from a part that is ready in some shop
    Time tail = kNever;
    Time latest = -kNever;
  };
  const auto shops = static_cast<std::size_t>(problem.shop_count);
  std::vector<Need> needs((order.last - order.first) * shops);
  const auto need = [&](Index operation, Index shop) -> Need& {
    return needs[((operation - order.first) * shops) + shop];
  };
  for (Index operation = order.last - 1; operation >= order.first; --operation) {
    const Operation& rules = problem.operations[operation];
    for (Index index = problem.first_mode(operation); index < problem.last_mode(operation);
         ++index) {
      const Mode& choice = problem.mode(index);
      Outlook& outlook = space.outlooks[index];
      outlook.release = settled_release(problem, space.settled, operation, choice.shop);
      for (const Index after : problem.successors[operation]) {
        outlook.tail = std::max(outlook.tail, need(after, choice.shop).tail);
        outlook.latest_end = std::min(outlook.latest_end, need(after, choice.shop).latest);
      }
      const Time latest =
          rules.pinned() ? rules.pinned_start : outlook.latest_end - choice.duration;
      for (Index shop = 0; shop < problem.shop_count; ++shop) {
        const Time transport = problem.transport(shop, choice.shop);
        Need& own = need(operation, shop);
        own.tail = std::min(own.tail, transport + choice.duration + outlook.tail);
        own.latest = std::max(own.latest, latest - transport);
      }
    }
  }
}

void find_leads(const Problem& problem, Index operation, std::vector<Index>& targets,
                SearchSpace& space) {
  const std::span<const Mode> choices = problem.modes[operation];
  const auto has_setups = [&](const Mode& choice) {
    return bool{problem.machines[choice.machine].setups};
  };
  if (std::ranges::any_of(choices, has_setups)) return;
  targets.clear();
  for (const Index after : problem.successors[operation]) {
    for (const Mode& next : problem.modes[after]) {
      if (std::ranges::find(targets, next.shop) == targets.end()) targets.push_back(next.shop);
    }
  }
  const std::span outlooks(&space.outlooks[problem.first_mode(operation)], choices.size());
  for (Outlook& outlook : outlooks) outlook.lead = 0;
  for (const Index target : targets) {
    Time quickest = kNever;
    for (const Mode& choice : choices) {
      quickest = std::min(quickest, choice.duration + problem.transport(choice.shop, target));
    }
    for (std::size_t place = 0; place < choices.size(); ++place) {
      const Time lead = problem.transport(choices[place].shop, target) - quickest;
      outlooks[place].lead = std::max(outlooks[place].lead, lead);
    }
  }
}

// Work of no duration goes first and by number, as the rules ask. The rest may be ranked freely, so
// the most urgent goes first.
void rank(const Problem& problem, SearchSpace& space) {
  std::vector<std::pair<Time, Index>> by_urgency;
  for (const Index operation : space.open.items) {
    const Time due = problem.objective == Objective::kMakespan
                         ? 0
                         : problem.orders[problem.operations[operation].order].due;
    for (Index index = problem.first_mode(operation); index < problem.last_mode(operation);
         ++index) {
      const Time duration = problem.mode(index).duration;
      const Outlook& outlook = space.outlooks[index];
      by_urgency.emplace_back(
          duration == 0 ? -kNever : std::min(due - outlook.tail, outlook.latest_end), index);
    }
  }
  std::ranges::sort(by_urgency);
  for (Index place = 0; place < size_of(by_urgency); ++place) {
    space.outlooks[by_urgency[place].second].rank = place;
  }
}

}  // namespace

SearchSpace::SearchSpace(const Problem& problem)
    : outlooks(problem.modes.items.size()),
      shortest(problem.machines.size(), kNever),
      pins(problem),
      settled(problem) {
  std::vector<Index> targets;
  for (const Order& order : problem.orders) {
    finished.push_back(order.finished);
    for (Index operation = order.first; operation < order.last; ++operation) {
      const Machine& first = problem.machines[problem.modes[operation].front().machine];
      if (problem.operations[operation].pinned() && !first.setups) {
        pins.place(settled, operation, problem.first_mode(operation));
        finished.back() = std::max(finished.back(), settled.end[operation]);
        continue;
      }
      open.items.push_back(operation);
      find_leads(problem, operation, targets, *this);
      for (const Mode& choice : problem.modes[operation]) {
        shortest[choice.machine] = std::min(shortest[choice.machine], choice.duration);
      }
    }
    open.close_row();
    if (!open[open.rows() - 1].empty()) look_ahead(problem, order, *this);
  }
  rank(problem, *this);
  consistent = is_consistent(problem, *this);
}

}  // namespace misa
