#include "search/search.hpp"

#include "bindings/bindings.hpp"
#include "search/greedy.hpp"

namespace misa::bindings {

void bind_search(py::module_& /*module*/, Algorithms& algorithms) {
  const auto search_with = [](Parts parts) {
    return [parts](const Problem& problem, const Plan& warm, Run& run) {
      search(problem, warm, run, parts);
    };
  };
  algorithms["greedy"] = greedy;
  algorithms["misa"] = search_with({});
  // For the benchmark of what each part contributes.
  algorithms["misa without reinsertion"] = search_with({.reinsertion = false});
  algorithms["misa without shifts"] = search_with({.shifts = false});
  algorithms["misa without aim"] = search_with({.aim = false});
  algorithms["misa without smoothing"] = search_with({.smoothing = false});
  algorithms["misa without prices"] = search_with({.prices = false});
  algorithms["misa without slices"] = search_with({.slices = false});
  algorithms["misa without branch and bound"] = search_with({.exact = false});
}

}  // namespace misa::bindings
