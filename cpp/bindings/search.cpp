#include "search/search.hpp"
#include "bindings/bindings.hpp"
#include "search/greedy.hpp"

namespace misa::bindings {

void bind_search(py::module_& /*module*/, Algorithms& algorithms) {
  algorithms["greedy"] = greedy;
  algorithms["misa"] = [](const Problem& problem, const Plan& warm, Run& run) {
    search(problem, warm, run);
  };
}

}  // namespace misa::bindings
