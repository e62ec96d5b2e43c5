#include <pybind11/stl.h>

#include <tuple>

#include "bindings/bindings.hpp"
#include "bindings/gil.hpp"
#include "exact/bnb.hpp"
#include "exact/group_bound.hpp"
#include "exact/order_bound.hpp"
#include "exact/price_bound.hpp"
#include "exact/root_bound.hpp"
#include "exact/tree_search.hpp"

namespace misa::bindings {
namespace {

Value root_bound_of(const Problem& problem) { return root_bound(problem, Run(Budget{})); }

Plan valid_plan_from(const Problem& problem, const Array& machines, const Array& starts) {
  Plan plan = plan_from(problem, machines, starts);
  if (!is_valid(problem, plan)) throw py::value_error("the plan is not valid");
  return plan;
}

Value group_bound_of(const Problem& problem, const Array& machines, const Array& starts,
                     std::int64_t nodes) {
  const Plan plan = valid_plan_from(problem, machines, starts);
  const WithoutGil released;
  return group_bound(problem, plan, nodes, Run(Budget{}));
}

// The tree search alone: (nodes, the best objective below the cutoff or None, bound, closed).
std::tuple<std::int64_t, std::optional<Value>, Value, bool> search_tree_of(
    const Problem& problem, Value cutoff, std::int64_t nodes, std::optional<double> seconds,
    bool fujita) {
  const Run run({seconds, std::nullopt});
  TreeSearch tree(problem, fujita);
  tree.tighten(std::max<Value>(cutoff, 0));
  const std::int64_t visited = tree.advance(nodes, run);
  std::optional<Value> objective;
  if (const std::optional<Plan>& best = tree.best()) objective = cost_of(problem, *best).objective;
  return {visited, objective, tree.bound(), tree.closed()};
}

}  // namespace

void bind_exact(py::module_& module, Algorithms& algorithms) {
  algorithms["bnb"] = published(bnb);
  algorithms["paper"] = published(paper);
  algorithms["price bound"] = price_bound;
  const py::call_guard<WithoutGil> released;
  module.def("earliest_finishes", &earliest_finishes, py::arg("problem"));
  module.def("order_bound", &order_bound, py::arg("problem"));
  module.def("root_bound", &root_bound_of, py::arg("problem"), released);
  module.def("group_bound", &group_bound_of, py::arg("problem"), py::arg("machines"),
             py::arg("starts"), py::arg("nodes"));
  module.def("search_tree", &search_tree_of, py::arg("problem"), py::arg("cutoff"),
             py::arg("nodes"), py::arg("seconds"), py::arg("fujita"), released);
}

}  // namespace misa::bindings
