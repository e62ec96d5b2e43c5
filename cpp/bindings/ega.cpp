#include "bindings/bindings.hpp"

namespace misa::bindings {

void bind_ega(py::module_& /*module*/, Algorithms& /*algorithms*/) {}

}  // namespace misa::bindings
