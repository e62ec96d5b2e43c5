#include "baselines/vcldc.hpp"

#include <algorithm>
#include <utility>

#include "ega/ega.hpp"

namespace misa {

Divisions component_levels(const Problem& problem) {
  std::vector<Index> levels(problem.size(), 0);
  std::vector<bool> feeds_a_pin(problem.size(), false);
  Index deepest = 0;
  for (Index operation = problem.size() - 1; operation >= 0; --operation) {
    const auto successors = problem.successors[operation];
    for (const Index after : successors) {
      const bool chained = successors.size() == 1 && problem.predecessors[after].size() == 1;
      levels[operation] = std::max(levels[operation], levels[after] + (chained ? 0 : 1));
      if (feeds_a_pin[after] || problem.operations[after].pinned()) feeds_a_pin[operation] = true;
    }
    deepest = std::max(deepest, levels[operation]);
  }
  const Index first_free = problem.has_pins ? deepest + 1 : 0;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    levels[operation] = deepest - levels[operation] + (feeds_a_pin[operation] ? 0 : first_free);
  }
  return Divisions(std::move(levels));
}

void vcldc(const Problem& problem, const Plan& warm, Run& run) {
  evolve(problem, component_levels(problem), warm, run);
}

}  // namespace misa
