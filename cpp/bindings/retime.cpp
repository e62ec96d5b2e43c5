// `Retimer` for one set of durations.

#include "engine/retime.hpp"

#include "bindings/bindings.hpp"
#include "bindings/gil.hpp"
#include "roster/shifting.hpp"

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

// The starts and the ends, and under roster rules the crews and the duties too. An operation that
// has left the plan has kNone for both times.
py::tuple retime(const Problem& problem, int direction, const Array& machines, const Array& starts,
                 const Array& ends, const Array& crews, const Array& terms, const Array& durations,
                 const std::optional<Array>& duties) {
  if (direction < 0 || direction > 3) throw py::value_error("an unknown direction");
  if (ends.size() != problem.size()) throw py::value_error("each operation needs an end");
  Plan plan = plan_from(problem, machines, starts, crews, duties);
  for (Index operation = 0; operation < problem.size(); ++operation) {
    plan.end[operation] = std::clamp(ends.data()[operation], plan.start[operation], kNever / 4);
  }
  const std::vector<Terms> asked = terms_from(terms);
  const std::vector<Time> times(durations.data(), durations.data() + durations.size());
  {
    const WithoutGil released;
    const auto way = static_cast<Direction>(direction);
    plan = problem.roster ? RosterRetimer(problem, plan, asked, times).retimed(way)
                          : Retimer(problem, plan, asked).retime(times, way);
  }
  for (Index operation = 0; operation < problem.size(); ++operation) {
    if (!plan.planned(operation)) plan.start[operation] = plan.end[operation] = kNone;
  }
  const Array new_starts(problem.size(), plan.start.data());
  const Array new_ends(problem.size(), plan.end.data());
  if (!problem.roster) return py::make_tuple(new_starts, new_ends);
  return py::make_tuple(new_starts, new_ends, crews_from(problem, plan),
                        duties_from(problem, plan));
}

}  // namespace

void bind_retime(py::module_& module) {
  module.def("retime", &retime, py::arg("problem"), py::arg("direction"), py::arg("machines"),
             py::arg("starts"), py::arg("ends"), py::arg("crews"), py::arg("terms"),
             py::arg("durations"), py::arg("duties") = py::none());
}

}  // namespace misa::bindings
