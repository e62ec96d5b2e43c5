#include "bindings/bindings.hpp"
#include "search/greedy.hpp"

namespace misa::bindings {

void bind_search(py::module_& /*module*/, Algorithms& algorithms) {
  algorithms["greedy"] = greedy;
  algorithms["misa"] = greedy;
}

}  // namespace misa::bindings
