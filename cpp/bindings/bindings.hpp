#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/plan.hpp"
#include "model/run.hpp"

namespace misa::bindings {

namespace py = pybind11;

using Array = py::array_t<std::int64_t, py::array::c_style | py::array::forcecast>;

// An algorithm offers its plans and bounds to the run, and returns when that has finished or it has
// nothing left to try. It offers at least one plan, however small the budget. `warm` may be empty,
// partial or broken; if it is complete, its repair is in the run already. So is the per-order
// bound. The problem has at least one operation.
using Algorithm = std::function<void(const Problem& problem, const Plan& warm, Run& run)>;
using Algorithms = std::map<std::string, Algorithm>;

// The published methods index their tables by order, so no arc may leave one. Nor do they keep a
// roster.
inline Algorithm published(void (*algorithm)(const Problem&, const Plan&, Run&)) {
  return [algorithm](const Problem& problem, const Plan& warm, Run& run) {
    if (problem.has_parents) throw py::value_error("this algorithm knows no parent orders");
    if (problem.roster) throw py::value_error("this algorithm knows no roster rules");
    algorithm(problem, warm, run);
  };
}

// A plan from a machine and a start for each operation. Pinned operations get their pin; one whose
// machine is no mode stays unplanned, and one whose crew suits no mode has none.
Plan plan_from(const Problem& problem, const Array& machines, const Array& starts,
               const std::optional<Array>& crews = {}, const std::optional<Array>& duties = {});
// A row for each duty of the operations that have more than a crew which stays: the operation, the
// resource, the start, the end and the task.
Array duties_from(const Problem& problem, const Plan& plan);
// A row of resources for each operation.
Array crews_from(const Problem& problem, const Plan& plan);
// The tuple (machines, starts, ends) of a complete plan.
py::tuple arrays_from(const Problem& problem, const Plan& plan);

// Each of these adds a part of the core to the module, and its algorithms to the table.
void bind_problem(py::module_& module);
void bind_retime(py::module_& module);
void bind_scenarios(py::module_& module);
void bind_ega(py::module_& module, Algorithms& algorithms);
void bind_exact(py::module_& module, Algorithms& algorithms);
void bind_search(py::module_& module, Algorithms& algorithms);
void bind_moves(Algorithms& algorithms);
void bind_solve(py::module_& module, Algorithms algorithms);

}  // namespace misa::bindings
