#include "exact/product_bound.hpp"

#include <algorithm>

namespace misa {

std::vector<Time> earliest_finishes(const Problem& problem) {
  const auto shops = static_cast<std::size_t>(problem.shop_count);
  std::vector<Time> finishes;
  std::vector<Time> deliveries;  // for the operations of one product, by shops
  for (const Product& product : problem.products) {
    deliveries.assign((product.last - product.first) * shops, kNever);
    const auto delivery = [&](Index operation, Index shop) -> Time& {
      return deliveries[((operation - product.first) * shops) + shop];
    };
    Time finish = product.finished;
    for (Index operation = product.first; operation < product.last; ++operation) {
      Time earliest = kNever;
      for (const Alternative& choice : problem.alternatives[operation]) {
        const Machine& machine = problem.machines[choice.machine];
        Time ready = std::max({problem.release_in(operation, choice.shop), machine.ready,
                               problem.operations[operation].pinned_start});
        for (const Index before : problem.predecessors[operation]) {
          ready = std::max(ready, delivery(before, choice.shop));
        }
        const Time end = machine.end_of(ready, choice.duration);
        earliest = std::min(earliest, end);
        for (Index shop = 0; shop < problem.shop_count; ++shop) {
          delivery(operation, shop) =
              std::min(delivery(operation, shop), end + problem.transport(choice.shop, shop));
        }
      }
      finish = std::max(finish, earliest);
    }
    finishes.push_back(finish);
  }
  return finishes;
}

Value product_bound(const Problem& problem) {
  const std::vector<Time> finishes = earliest_finishes(problem);
  Value bound = 0;
  for (Index product = 0; product < size_of(finishes); ++product) {
    bound = problem.objective == Objective::kMakespan
                ? std::max(bound, finishes[product])
                : bound + problem.tardiness(product, finishes[product]);
  }
  return bound;
}

}  // namespace misa
