// The default search and its parts, and a hook through which tests and benchmarks reach the
// dispatcher.

#include "search/search.hpp"

#include <pybind11/stl.h>

#include <array>
#include <cmath>

#include "bindings/bindings.hpp"
#include "dispatch/fitting.hpp"
#include "search/greedy.hpp"

namespace misa::bindings {
namespace {

class OwnDispatcher {
 public:
  explicit OwnDispatcher(Problem problem) : problem_(std::move(problem)), dispatcher_(problem_) {}

  py::tuple dispatch(const std::array<double, 5>& factors, const std::vector<double>& orders,
                     const std::vector<double>& machines) {
    const auto is_moderate = [](double value) { return std::abs(value) < 1e18; };
    if (orders.size() != problem_.orders.size() || machines.size() != problem_.machines.size() ||
        !std::ranges::all_of(factors, is_moderate) || !std::ranges::all_of(orders, is_moderate) ||
        !std::ranges::all_of(machines, is_moderate)) {
      throw py::value_error("the priorities do not match the problem");
    }
    const auto [tail, setup, idle, slow, trip] = factors;
    dispatcher_.dispatch({{tail, setup, idle, slow, trip}, orders, machines});
    return arrays_from(problem_, dispatcher_.plan());
  }

 private:
  Problem problem_;
  Dispatcher dispatcher_;
};

}  // namespace

void bind_search(py::module_& module, Algorithms& algorithms) {
  const auto search_with = [](Parts parts) {
    return [parts](const Problem& problem, const Plan& warm, Run& run) {
      search(problem, warm, run, parts);
    };
  };
  algorithms["greedy"] = greedy;
  algorithms["dispatch"] = [](const Problem& problem, const Plan& warm, Run& run) {
    dispatch(problem, run);
    // The greedy plan meets some pins that the dispatcher is late for.
    if (run.best_cost().violation > 0) greedy(problem, warm, run);
  };
  // For the benchmark of what waiting to fill a load gains.
  algorithms["dispatch with eager ovens"] = [](const Problem& problem, const Plan&, Run& run) {
    dispatch(problem, run, false);
  };
  algorithms["misa"] = search_with({});
  // For the benchmark of what each part contributes.
  algorithms["misa without the dispatcher"] = search_with({.fitting = false});
  algorithms["misa without evolution"] = search_with({.evolution = false});
  algorithms["misa without soft paths"] = search_with({.softening = false});
  algorithms["misa without breeding"] = search_with({.breeding = false});
  algorithms["misa by annealing alone"] = search_with({.softening = false, .breeding = false});
  algorithms["misa without shifts"] = search_with({.without = kShift});
  algorithms["misa without trades"] = search_with({.without = kTrade});
  algorithms["misa without family runs"] = search_with({.without = kFamilyRun});
  algorithms["misa without reinsertion"] = search_with({.without = kReinsertion});
  algorithms["misa without reseating"] = search_with({.without = kReseating});

  py::class_<OwnDispatcher>(module, "Dispatcher")
      .def(py::init<Problem>(), py::arg("problem"))
      .def("dispatch", &OwnDispatcher::dispatch, py::arg("factors"), py::arg("orders"),
           py::arg("machines"));
}

}  // namespace misa::bindings
