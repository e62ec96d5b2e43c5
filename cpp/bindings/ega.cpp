#include "ega/ega.hpp"

#include "baselines/tlbo.hpp"
#include "baselines/vcldc.hpp"
#include "bindings/bindings.hpp"

namespace misa::bindings {

void bind_ega(py::module_& /*module*/, Algorithms& algorithms) {
  algorithms["ega"] = ega;
  // The same search. As a control it differs only in how a simulation reschedules around it.
  algorithms["ormt"] = ega;
  algorithms["tlbo"] = tlbo;
  algorithms["vcldc"] = vcldc;
}

}  // namespace misa::bindings
