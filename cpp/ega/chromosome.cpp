#include "ega/chromosome.hpp"

#include <algorithm>

namespace misa {

bool is_feasible(const Problem& problem, const Chromosome& genes) {
  const Index size = problem.size();
  if (size_of(genes.sequence) != size || size_of(genes.mode) != size) return false;
  std::vector<bool> taken(size, false);
  const auto is_taken = [&](Index operation) -> bool { return taken[operation]; };
  for (const Index operation : genes.sequence) {
    if (operation < 0 || operation >= size || taken[operation] ||
        !std::ranges::all_of(problem.predecessors[operation], is_taken) ||
        genes.mode[operation] < problem.first_mode(operation) ||
        genes.mode[operation] >= problem.last_mode(operation)) {
      return false;
    }
    taken[operation] = true;
  }
  return true;
}

}  // namespace misa
