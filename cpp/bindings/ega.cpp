// The genetic algorithms, and two hooks through which tests and benchmarks reach their parts.

#include "ega/ega.hpp"

#include <pybind11/stl.h>

#include "baselines/tlbo.hpp"
#include "baselines/vcldc.hpp"
#include "bindings/bindings.hpp"
#include "ega/breeder.hpp"
#include "ega/seeding.hpp"

namespace misa::bindings {
namespace {

// A sequence of all operations, and each operation's position in the table of modes.
using GeneLists = std::pair<std::vector<Index>, std::vector<Index>>;

Chromosome feasible_chromosome(const Problem& problem, const GeneLists& lists) {
  Chromosome genes{.sequence = lists.first, .mode = lists.second};
  if (!is_feasible(problem, genes)) throw py::value_error("the chromosome is not feasible");
  return genes;
}

// Chromosomes that are checked once, so that a benchmark times the decoder alone.
class ChromosomeBatch {
 public:
  ChromosomeBatch(Problem problem, const std::vector<GeneLists>& batch)
      : problem_(std::move(problem)), run_(Budget{}), decoder_(problem_, run_) {
    for (const GeneLists& lists : batch) batch_.push_back(feasible_chromosome(problem_, lists));
  }

  py::tuple plan(std::size_t index) {
    decoder_.decode(batch_.at(index));
    return arrays_from(problem_, decoder_.plan());
  }

  std::vector<Value> objectives() {
    std::vector<Value> values;
    values.reserve(batch_.size());
    for (const Chromosome& genes : batch_) values.push_back(decoder_.decode(genes).objective);
    return values;
  }

 private:
  Problem problem_;
  Run run_;
  Decoder decoder_;
  std::vector<Chromosome> batch_;
};

// A cold draw, a warm draw, the first crossed with the second, and that child mutated.
std::vector<GeneLists> lineage(const Problem& problem, const Array& machines, const Array& starts,
                               bool by_level, std::uint64_t seed) {
  const Divisions divisions =
      by_level ? component_levels(problem) : Divisions::single(problem.size());
  const Seeding seeding(problem, plan_from(problem, machines, starts), divisions);
  Random random(seed);
  Chromosome cold;
  Chromosome warm;
  seeding.draw_cold(cold, random);
  seeding.draw_warm(warm, random);
  Chromosome crossed = cold;
  Crossover(problem, divisions).apply(crossed, warm, random);
  Chromosome mutated = crossed;
  Mutation(problem, divisions).apply(mutated, random);
  return {{cold.sequence, cold.mode},
          {warm.sequence, warm.mode},
          {crossed.sequence, crossed.mode},
          {mutated.sequence, mutated.mode}};
}

}  // namespace

void bind_ega(py::module_& module, Algorithms& algorithms) {
  algorithms["ega"] = published(ega);
  // The same search. As a control it differs only in how a simulation reschedules around it.
  algorithms["ormt"] = published(ega);
  algorithms["tlbo"] = published(tlbo);
  algorithms["vcldc"] = published(vcldc);

  py::class_<ChromosomeBatch>(module, "ChromosomeBatch")
      .def(py::init<Problem, const std::vector<GeneLists>&>(), py::arg("problem"), py::arg("batch"))
      .def("plan", &ChromosomeBatch::plan, py::arg("index"))
      .def("objectives", &ChromosomeBatch::objectives);
  module.def("lineage", &lineage, py::arg("problem"), py::arg("machines"), py::arg("starts"),
             py::arg("by_level"), py::arg("seed"));
}

}  // namespace misa::bindings
