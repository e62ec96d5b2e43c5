#include "exact/group_bound.hpp"

#include <algorithm>

#include "exact/excerpt.hpp"
#include "exact/order_bound.hpp"
#include "exact/root_bound.hpp"
#include "exact/tree_search.hpp"

namespace misa {
namespace {

// Beyond this size neither the tree nor the interval test gains on the sum of a group's halves.
constexpr Index kLargestGroup = 200;
// A node counts once more for each so many operations in its group.
constexpr Index kOperationsPerNode = 20;
// What making a group's problem and its root bound count for, in nodes.
constexpr std::int64_t kSetupNodes = 30;
// Each round of joining may spend this part of what is left.
constexpr std::int64_t kRoundsAhead = 3;
// Slack below this part of a group's span hardly makes it more of a rival.
constexpr Time kSpanPerSlack = 10;

struct Group {
  std::vector<Index> operations;  // rising; empty once it has joined another
  Time from = kNever;             // its span in the incumbent
  Time to = 0;
  Time slack = 0;  // the least of its orders, between earliest finish and due date
  Value bound = 0;
  Value tardiness = 0;  // in the incumbent, so no bound can be higher

  bool unexplained() const { return !operations.empty() && bound < tardiness; }
};

std::vector<Group> single_orders(const Problem& problem, const Plan& incumbent) {
  const std::vector<Time> finishes = earliest_finishes(problem);
  std::vector<Group> groups(finishes.size());
  for (Index order = 0; order < size_of(groups); ++order) {
    Group& group = groups[order];
    const Order& entry = problem.orders[order];
    for (Index operation = entry.first; operation < entry.last; ++operation) {
      group.operations.push_back(operation);
      group.from = std::min(group.from, problem.operations[operation].release);
    }
    group.to = finish_of(problem, incumbent, order);
    group.slack = std::max<Time>(0, entry.due - finishes[order]);
    group.bound = problem.tardiness(order, finishes[order]);
    group.tardiness = problem.tardiness(order, group.to);
  }
  return groups;
}

// Refutes ever higher objectives, so that a search that is cut short has still proved something.
// Returns the nodes spent.
std::int64_t raise_bound(const Problem& alone, std::int64_t nodes, const Run& run, Group& group) {
  group.bound = std::max(group.bound, root_bound(alone, run));
  TreeSearch tree(alone);
  std::int64_t spent = 0;
  for (Value step = 1; group.bound < group.tardiness; step = std::min(2 * step, kNever)) {
    tree.restart(std::min(group.bound + step, group.tardiness));
    spent += tree.advance(nodes - spent, run);
    group.bound = std::max(group.bound, tree.bound());
    if (!tree.closed() || tree.best()) break;
  }
  return spent;
}

// Returns the nodes that it counts for.
std::int64_t bound_group(const Problem& problem, const Plan& incumbent, std::int64_t nodes,
                         const Run& run, Group& group) {
  Problem alone = excerpt(problem, group.operations, incumbent,
                          std::vector<bool>(problem.operations.size(), true));
  for (Machine& machine : alone.machines) machine.setups = nullptr;
  alone.finalise();
  const std::int64_t price = 1 + (alone.size() / kOperationsPerNode);
  return price * (kSetupNodes + raise_bound(alone, nodes / price, run, group));
}

// Returns whether it found a rival that is small enough.
bool join_rival(std::vector<Group>& groups, Group& group) {
  Group* rival = nullptr;
  double strongest = 0;
  for (Group& other : groups) {
    const Time overlap = std::min(group.to, other.to) - std::max(group.from, other.from);
    if (&other == &group || other.operations.empty()) continue;
    const Time ease = other.slack + ((other.to - other.from) / kSpanPerSlack) + 1;
    const double rivalry = static_cast<double>(overlap) / static_cast<double>(ease);
    if (rivalry > strongest &&
        size_of(group.operations) + size_of(other.operations) <= kLargestGroup) {
      rival = &other;
      strongest = rivalry;
    }
  }
  if (rival == nullptr) return false;
  group.operations.insert(group.operations.end(), rival->operations.begin(),
                          rival->operations.end());
  std::ranges::sort(group.operations);
  group.from = std::min(group.from, rival->from);
  group.to = std::max(group.to, rival->to);
  group.slack = std::min(group.slack, rival->slack);
  group.bound += rival->bound;
  group.tardiness += rival->tardiness;
  *rival = {};
  return true;
}

}  // namespace

Value group_bound(const Problem& problem, const Plan& incumbent, std::int64_t nodes,
                  const Run& run) {
  if (problem.objective == Objective::kMakespan) return order_bound(problem);
  std::vector<Group> groups = single_orders(problem, incumbent);
  for (bool joining = false, changed = true; changed; joining = true) {
    changed = !joining;
    const std::int64_t wanting = std::ranges::count_if(groups, &Group::unexplained);
    const std::int64_t share = nodes / (kRoundsAhead * std::max<std::int64_t>(wanting, 1));
    for (Group& group : groups) {
      if (nodes <= 0 || run.expired()) break;
      if (!group.unexplained() || size_of(group.operations) > kLargestGroup) continue;
      if (joining && !join_rival(groups, group)) continue;
      nodes -= bound_group(problem, incumbent, share, run, group);
      changed = true;
    }
  }
  Value total = 0;
  for (const Group& group : groups) total += group.bound;
  return total;
}

}  // namespace misa
