#include "ega/chromosome.hpp"

#include <algorithm>

namespace misa {

bool is_feasible(const Problem& problem, const Chromosome& genes) {
  const Index size = problem.size();
  if (size_of(genes.order) != size || size_of(genes.alternative) != size) return false;
  std::vector<bool> taken(size, false);
  const auto is_taken = [&](Index operation) -> bool { return taken[operation]; };
  for (const Index operation : genes.order) {
    if (operation < 0 || operation >= size || taken[operation] ||
        !std::ranges::all_of(problem.predecessors[operation], is_taken) ||
        genes.alternative[operation] < problem.first_alternative(operation) ||
        genes.alternative[operation] >= problem.last_alternative(operation)) {
      return false;
    }
    taken[operation] = true;
  }
  return true;
}

}  // namespace misa
