// Runs an algorithm on a thread of its own, without the GIL, while the caller's thread watches.

#include <pybind11/stl.h>

#include <cmath>
#include <future>
#include <memory>

#include "bindings/bindings.hpp"
#include "bindings/gil.hpp"
#include "exact/order_bound.hpp"
#include "scenarios/hedging.hpp"
#include "search/greedy.hpp"

namespace misa::bindings {
namespace {

// Short enough that an event or Ctrl-C seems to stop a search at once.
constexpr std::chrono::milliseconds kPollInterval{10};
constexpr Index kMaxThreads = 1024;

// With `strays`, it is the default search that runs.
Plan conduct(const Algorithm& algorithm, const Problem& problem, const Strays* strays,
             const Plan& warm, Run& run) {
  run.raise_bound(order_bound(problem));
  if (strays != nullptr && problem.size() > 0) return hedged_search(problem, *strays, warm, run);
  if (warm.complete()) greedy(problem, warm, run);
  if (problem.size() > 0 && (problem.open_ended || !run.proved())) algorithm(problem, warm, run);
  if (run.best_cost() == Cost::worst()) greedy(problem, warm, run);
  return run.best_plan();
}

// The answer of `poll(objective or None, bound, iterations)`.
bool told_to_stop(const py::function& poll, const Run& run) {
  const Cost cost = run.best_cost();
  const auto objective = cost.violation == 0 ? std::optional(cost.objective) : std::nullopt;
  const py::tuple state = py::make_tuple(objective, run.lower_bound(), run.iterations());
  PyObject* answer = nullptr;
  enter_python([&] { answer = PyObject_CallObject(poll.ptr(), state.ptr()); });
  if (answer == nullptr) throw py::error_already_set();
  return py::bool_(py::reinterpret_steal<py::object>(answer));
}

// Polls until the work is done; a true answer stops the run. Returns whether Ctrl-C did.
bool watch(std::future<Plan>& work, Run& run, const py::function& poll) {
  const auto done = [&] {
    const WithoutGil released;
    return work.wait_for(kPollInterval) == std::future_status::ready;
  };
  bool interrupted = false;
  while (!done()) {
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      // Ctrl-C may have ended a wait within `poll`, which must not begin again.
      if (!interrupted && told_to_stop(poll, run)) run.stop();
    } catch (const py::error_already_set& error) {
      run.stop();
      if (!error.matches(PyExc_KeyboardInterrupt)) throw;
      interrupted = true;
    }
  }
  return interrupted;
}

struct Outcome {
  py::tuple plan;
  Array crews;
  Array duties;
  bool valid;
  Value lower_bound;
  std::int64_t iterations;
  std::vector<std::pair<double, Value>> history;
  bool interrupted;
};

Outcome solve(const Algorithm& algorithm, const Problem& problem, const Strays* strays,
              const Plan& warm, const Budget& budget, const py::function& poll) {
  if (budget.threads < 1 || budget.threads > kMaxThreads || budget.iterations.value_or(0) < 0 ||
      !std::isfinite(budget.seconds.value_or(0))) {
    throw py::value_error("the budget is out of range");
  }
  // The work uses nothing on this stack, which an exiting interpreter may free without unwinding.
  const auto shared = std::make_shared<Run>(budget);
  Run& run = *shared;
  auto work = std::async(std::launch::async, [&algorithm, &problem, strays, warm, shared] {
    return conduct(algorithm, problem, strays, warm, *shared);
  });
  const bool interrupted = watch(work, run, poll);
  const Plan best = work.get();
  std::vector<std::pair<double, Value>> history;
  for (const auto& [seconds, objective] : run.history()) history.emplace_back(seconds, objective);
  if ((strays != nullptr || problem.roster) && !history.empty()) {
    // Plans that were better on paper have been given up.
    const Value reached = cost_of(problem, best).objective;
    std::erase_if(history, [&](const auto& entry) { return entry.second < reached; });
    if (history.empty() || history.back().second > reached)
      history.emplace_back(run.seconds(), reached);
  }
  return {arrays_from(problem, best),
          crews_from(problem, best),
          duties_from(problem, best),
          run.best_cost().violation == 0,
          run.lower_bound(),
          run.iterations(),
          history,
          interrupted};
}

}  // namespace

void bind_solve(py::module_& module, Algorithms algorithms) {
  py::class_<Outcome>(module, "Outcome")
      .def_readonly("plan", &Outcome::plan)
      .def_readonly("crews", &Outcome::crews)
      .def_readonly("duties", &Outcome::duties)
      .def_readonly("valid", &Outcome::valid)
      .def_readonly("lower_bound", &Outcome::lower_bound)
      .def_readonly("iterations", &Outcome::iterations)
      .def_readonly("history", &Outcome::history)
      .def_readonly("interrupted", &Outcome::interrupted);
  module.def(
      "solve",
      [table = std::move(algorithms)](
          const Problem& problem, const std::string& algorithm, const Array& machines,
          const Array& starts, std::optional<double> seconds,
          std::optional<std::int64_t> iterations, std::uint64_t seed, Index threads,
          const py::function& poll, const std::optional<Array>& crews, const Strays* strays,
          const std::optional<Array>& duties) {
        if (!table.contains(algorithm)) throw py::value_error("unknown algorithm " + algorithm);
        return solve(table.at(algorithm), problem, strays,
                     plan_from(problem, machines, starts, crews, duties),
                     {seconds, iterations, seed, threads}, poll);
      },
      py::arg("problem"), py::arg("algorithm"), py::arg("machines"), py::arg("starts"),
      py::arg("seconds"), py::arg("iterations"), py::arg("seed"), py::arg("threads"),
      py::arg("poll"), py::arg("crews") = py::none(), py::arg("strays") = py::none(),
      py::arg("duties") = py::none());
}

}  // namespace misa::bindings
