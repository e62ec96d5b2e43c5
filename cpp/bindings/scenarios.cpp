// The scenario timer, for one plan.

#include <limits>

#include "bindings/bindings.hpp"
#include "bindings/gil.hpp"
#include "model/checks.hpp"
#include "scenarios/rostered.hpp"
#include "scenarios/timer.hpp"

namespace misa::bindings {
namespace {

using TickArray = py::array_t<Tick>;
using Ratios = py::array_t<double, py::array::c_style | py::array::forcecast>;

constexpr Index kMostBatches = 4096;

Index distribution_from(std::int64_t number) {
  require(kNone <= number && number <= std::numeric_limits<Index>::max(),
          "an unknown distribution");
  return static_cast<Index>(number);
}

// A row has the ticks and the distribution.
std::vector<Strays::Lead> leads_from(const Array& rows) {
  std::vector<Strays::Lead> leads;
  for (py::ssize_t at = 0; at + 1 < rows.size(); at += 2) {
    leads.push_back({rows.data()[at], distribution_from(rows.data()[at + 1])});
  }
  return leads;
}

Strays strays_from(const Problem& problem, const Ratios& ratios, const Array& modes,
                   const Array& arcs, const Array& tails) {
  std::vector<Index> of_modes(modes.size());
  std::transform(modes.data(), modes.data() + modes.size(), of_modes.begin(), distribution_from);
  return {problem,
          {ratios.data(), ratios.data() + ratios.size()},
          std::move(of_modes),
          leads_from(arcs),
          leads_from(tails)};
}

// The finishes by order and scenario. With `details`, also the operations' durations and ends.
py::tuple run_lists(const Problem& problem, const Strays& strays, const Array& machines,
                    const Array& starts, const Array& crews, Index batches, std::uint64_t seed,
                    bool vectors, bool details, const std::optional<Array>& duties) {
  const Plan plan = plan_from(problem, machines, starts, crews, duties);
  require(plan.complete() && 0 < batches && batches <= kMostBatches, "a plan that cannot be run");
  const Index orders = size_of(problem.orders);
  const Index operations = details ? problem.size() : 0;
  const Index scenarios = batches * kLanes;
  TickArray finishes({orders, scenarios});
  TickArray durations({operations, scenarios});
  TickArray ends({operations, scenarios});
  const std::array<Tick*, 3> tables{finishes.mutable_data(), durations.mutable_data(),
                                    ends.mutable_data()};
  if (problem.roster) {
    const WithoutGil released;
    RosterTimer timer(problem, strays, plan);
    Random random(seed);
    for (Index scenario = 0; scenario < scenarios; ++scenario) {
      const auto put = [&](Tick* table, Index row, Time value) {
        table[(static_cast<std::size_t>(row) * scenarios) + scenario] = tick_of(value);
      };
      if (scenario % kLanes == 0) {
        timer.time_standard();
      } else {
        timer.time_drawn(random);
      }
      for (Index order = 0; const Time finish : timer.roster().finishes())
        put(tables[0], order++, finish);
      for (Index operation = 0; operation < operations; ++operation) {
        put(tables[1], operation, timer.duration(operation));
        put(tables[2], operation, timer.roster().times().end[operation]);
      }
    }
  } else {
    const WithoutGil released;
    ScenarioTimer timer(problem, strays, {problem, plan, sorted_by_precedence(problem, plan)},
                        vectors && has_wide_vectors());
    Random random(seed);
    for (Index first = 0; first < scenarios; first += kLanes) {
      const auto put = [&](Tick* table, Index row, const Ticks& lanes) {
        std::ranges::copy(lanes, table + (static_cast<std::size_t>(row) * scenarios) + first);
      };
      timer.draw(random);
      timer.time_all();
      for (Index order = 0; order < orders; ++order)
        put(tables[0], order, timer.finishes_of(order));
      for (Index operation = 0; operation < operations; ++operation) {
        put(tables[1], operation, timer.durations(operation));
        put(tables[2], operation, timer.times(operation).end);
      }
    }
  }
  return py::make_tuple(finishes, durations, ends);
}

}  // namespace

void bind_scenarios(py::module_& module) {
  module.attr("LANES") = kLanes;
  module.attr("LAST_TICK") = kLastTick;
  py::class_<Strays>(module, "Strays")
      .def(py::init(&strays_from), py::arg("problem"), py::arg("ratios"), py::arg("modes"),
           py::arg("arcs"), py::arg("tails"));
  module.def("run_lists", &run_lists, py::arg("problem"), py::arg("strays"), py::arg("machines"),
             py::arg("starts"), py::arg("crews"), py::arg("batches"), py::arg("seed"),
             py::arg("vectors"), py::arg("details"), py::arg("duties") = py::none());
}

}  // namespace misa::bindings
