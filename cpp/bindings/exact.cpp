#include <pybind11/stl.h>

#include "bindings/bindings.hpp"
#include "exact/product_bound.hpp"

namespace misa::bindings {

void bind_exact(py::module_& module, Algorithms& /*algorithms*/) {
  module.def("earliest_finishes", &earliest_finishes, py::arg("problem"));
}

}  // namespace misa::bindings
