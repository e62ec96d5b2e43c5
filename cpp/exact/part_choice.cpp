#include "exact/part_choice.hpp"

#include <algorithm>

#include "model/timeline.hpp"

namespace misa {
namespace {

// From parts that close in tens of nodes to those that a few hundred nodes can still improve.
constexpr Index kSmallestPart = 6;
constexpr Index kLargestPart = 28;
// A slice holds much that has no bearing on the late order, so it pays less often.
constexpr double kSliceShare = 0.15;
// How often the part grows by a rival for a machine, and not by a predecessor.
constexpr double kRivalShare = 0.5;
// Draws may hit an operation twice.
constexpr Index kDrawsPerOperation = 6;

Index draw_late_order(const Problem& problem, const Plan& plan, Random& random) {
  const Time makespan = std::ranges::max(plan.end);
  Index chosen = kNone;
  Index seen = 0;
  for (Index order = 0; order < size_of(problem.orders); ++order) {
    const Order& entry = problem.orders[order];
    const Time finish = finish_of(problem, plan, order);
    const bool late = problem.objective == Objective::kMakespan
                          ? finish == makespan
                          : problem.tardiness(order, finish) > 0;
    if (late && entry.first < entry.last && random.below(++seen) == 0) chosen = order;
  }
  return chosen;
}

void add(const Problem& problem, Index operation, Part& part) {
  if (operation == kNone || part.contains[operation] || problem.operations[operation].pinned()) {
    return;
  }
  part.contains[operation] = true;
  part.operations.push_back(operation);
}

// The predecessor whose part comes last, or kNone.
Index last_predecessor(const Problem& problem, const Plan& plan, Index operation,
                       const Part& part) {
  const Index shop = problem.mode(plan.mode[operation]).shop;
  Index last = kNone;
  Time latest = -1;
  for (const Index before : problem.predecessors[operation]) {
    const Index from = problem.mode(plan.mode[before]).shop;
    const Time arrival = plan.end[before] + problem.transport(from, shop);
    if (!part.contains[before] && arrival > latest) {
      last = before;
      latest = arrival;
    }
  }
  return last;
}

// What one of the operation's machines begins last before some moment of its wait or its run.
Index draw_rival(const Problem& problem, const Plan& plan, const Timeline& timeline,
                 Index operation, Random& random) {
  const std::span<const Mode> choices = problem.modes[operation];
  const Mode& own = problem.mode(plan.mode[operation]);
  const Mode& choice = random.chance(0.5) ? own : choices[random.below(size_of(choices))];
  const Time ready = parts_ready(problem, plan, operation, own.shop);
  const auto span = static_cast<double>(plan.end[operation] - ready);
  const Time moment = ready + static_cast<Time>(random.uniform() * span);
  const std::span<const Slot> slots = timeline.slots(choice.machine);
  return std::prev(std::ranges::lower_bound(slots, moment, {}, &Slot::start))->operation;
}

void grow(const Problem& problem, const Plan& plan, std::span<const Index> sequence, Index size,
          Random& random, Part& part) {
  Timeline timeline(problem);
  timeline.clear();
  for (const Index operation : sequence) {
    timeline.append(problem.mode(plan.mode[operation]).machine, slot_of(problem, plan, operation));
  }
  Index head = part.operations.front();  // of the chain that is being followed back
  for (Index draws = size * kDrawsPerOperation; draws > 0 && size_of(part.operations) < size;
       --draws) {
    const Index any = part.operations[random.below(size_of(part.operations))];
    if (random.chance(kRivalShare)) {
      add(problem, draw_rival(problem, plan, timeline, any, random), part);
    } else {
      head = last_predecessor(problem, plan, head == kNone ? any : head, part);
      add(problem, head, part);
    }
  }
}

}  // namespace

Part draw_part(const Problem& problem, const Plan& plan, std::span<const Index> sequence,
               Random& random) {
  Part part{draw_late_order(problem, plan, random), {}, std::vector<bool>(sequence.size())};
  if (part.order == kNone) return part;
  const Order& order = problem.orders[part.order];
  const auto last = static_cast<Index>(
      std::max_element(plan.end.begin() + order.first, plan.end.begin() + order.last) -
      plan.end.begin());
  add(problem, last, part);
  if (part.operations.empty()) return part;
  const Index size = kSmallestPart + random.below(kLargestPart - kSmallestPart + 1);
  if (!random.chance(kSliceShare)) {
    grow(problem, plan, sequence, size, random, part);
    return part;
  }
  for (auto next = std::ranges::find(sequence, last);
       next != sequence.begin() && size_of(part.operations) < size;) {
    add(problem, *--next, part);
  }
  return part;
}

}  // namespace misa
