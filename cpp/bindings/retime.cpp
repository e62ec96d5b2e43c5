// `Retimer` for one set of durations.

#include "engine/retime.hpp"

#include "bindings/bindings.hpp"
#include "bindings/gil.hpp"

namespace misa::bindings {
namespace {

// A row has the role, whether it is on the clock, the last start and the deadline.
std::vector<Terms> terms_from(const Array& rows) {
  if (rows.ndim() != 2 || rows.shape(1) != 4) throw py::value_error("terms have a wrong shape");
  std::vector<Terms> terms;
  for (py::ssize_t at = 0; at < rows.shape(0); ++at) {
    const std::int64_t* row = rows.data(at, 0);
    if (row[0] < 0 || row[0] > 3) throw py::value_error("an unknown role");
    terms.push_back({static_cast<Role>(row[0]), row[1] != 0, row[2], row[3]});
  }
  return terms;
}

// The starts and the ends. An operation that has left the plan has kNone for both.
py::tuple retime(const Problem& problem, int direction, const Array& machines, const Array& starts,
                 const Array& ends, const Array& crews, const Array& terms,
                 const Array& durations) {
  if (direction < 0 || direction > 3) throw py::value_error("an unknown direction");
  if (ends.size() != problem.size()) throw py::value_error("each operation needs an end");
  Plan plan = plan_from(problem, machines, starts, crews);
  for (Index operation = 0; operation < problem.size(); ++operation) {
    plan.end[operation] = std::clamp(ends.data()[operation], plan.start[operation], kNever / 4);
  }
  Retimer retimer(problem, plan, terms_from(terms));
  const std::vector<Time> times(durations.data(), durations.data() + durations.size());
  {
    const WithoutGil released;
    plan = retimer.retime(times, static_cast<Direction>(direction));
  }
  for (Index operation = 0; operation < problem.size(); ++operation) {
    if (!plan.planned(operation)) plan.start[operation] = plan.end[operation] = kNone;
  }
  return py::make_tuple(Array(problem.size(), plan.start.data()),
                        Array(problem.size(), plan.end.data()));
}

}  // namespace

void bind_retime(py::module_& module) {
  module.def("retime", &retime, py::arg("problem"), py::arg("direction"), py::arg("machines"),
             py::arg("starts"), py::arg("ends"), py::arg("crews"), py::arg("terms"),
             py::arg("durations"));
}

}  // namespace misa::bindings
