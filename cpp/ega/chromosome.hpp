#pragma once

#include <vector>

#include "model/plan.hpp"

namespace misa {

// The paper's two chromosomes. They are feasible if `sequence` has every operation once, after its
// predecessors, and each operation has one of its own modes. Those respect the output shop already.
// Every operator takes feasible chromosomes to feasible ones, so none needs repair.
struct Chromosome {
  std::vector<Index> sequence;
  std::vector<Index> mode;  // by operation, into `Problem::modes.items`
};

// Any values may be asked about. Linear.
bool is_feasible(const Problem& problem, const Chromosome& genes);

struct Individual {
  Chromosome genes;
  Cost cost = Cost::worst();
};

}  // namespace misa
