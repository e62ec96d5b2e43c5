#include "exact/excerpt.hpp"

#include <algorithm>

namespace misa {

Problem excerpt(const Problem& problem, std::span<const Index> operations, const Plan& plan,
                const std::vector<bool>& free) {
  Problem part;
  part.objective = problem.objective;
  part.now = problem.now;
  part.shop_count = problem.shop_count;
  part.transport_times = problem.transport_times;
  part.machines = problem.machines;
  Index order = kNone;
  for (const Index operation : operations) {
    Operation rules = problem.operations[operation];
    if (rules.order != order) part.orders.push_back(problem.orders[rules.order]);
    order = rules.order;
    rules.order = size_of(part.orders) - 1;
    if (!free[operation]) rules.pinned_start = plan.start[operation];
    part.operations.push_back(rules);
    for (Index index = problem.first_mode(operation); index < problem.last_mode(operation);
         ++index) {
      if (free[operation] || index == plan.mode[operation]) {
        part.modes.items.push_back(problem.mode(index));
      }
    }
    for (const Supply& supply : problem.supplies[operation]) part.supplies.items.push_back(supply);
    for (const Index before : problem.predecessors[operation]) {
      const auto found = std::ranges::lower_bound(operations, before);
      if (*found == before) {
        part.predecessors.items.push_back(static_cast<Index>(found - operations.begin()));
      } else {
        const Index shop = problem.mode(plan.mode[before]).shop;
        part.supplies.items.push_back({shop, plan.end[before]});
      }
    }
    part.modes.close_row();
    part.predecessors.close_row();
    part.supplies.close_row();
  }
  return part;
}

}  // namespace misa
