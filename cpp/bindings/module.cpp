#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace misa::bindings;
  module.doc() = "The compiled core of MISA. Private: use the functions of `misa`.";
  Algorithms algorithms;
  bind_problem(module);
  bind_retime(module);
  bind_scenarios(module);
  bind_ega(module, algorithms);
  bind_exact(module, algorithms);
  bind_search(module, algorithms);
  bind_moves(algorithms);
  bind_solve(module, std::move(algorithms));
}
