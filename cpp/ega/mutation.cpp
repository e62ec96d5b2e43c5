#include "ega/mutation.hpp"

#include <algorithm>
#include <cmath>

#include "ega/settings.hpp"

namespace misa {
namespace {

// How many genes stay as they are before the next one mutates. One geometric draw stands for a
// draw at each gene.
Index genes_spared(Random& random) {
  return static_cast<Index>(std::log(1 - random.uniform()) / std::log(1 - kMutationRate));
}

}  // namespace

void Mutation::apply(Chromosome& genes, Random& random) {
  const Index size = problem_->size();
  for (Index gene = genes_spared(random); gene < size; gene += 1 + genes_spared(random)) {
    shift(genes.sequence, gene, random);
  }
  for (Index gene = genes_spared(random); gene < size; gene += 1 + genes_spared(random)) {
    reassign(genes.mode, gene, random);
  }
}

void Mutation::shift(std::vector<Index>& sequence, Index place, Random& random) {
  const Index operation = sequence[place];
  const Index division = divisions_->of(operation);
  Index first = place;
  Index last = place + 1;
  mark_related(operation, 1);
  while (first > divisions_->first(division) && related_[sequence[first - 1]] == 0) --first;
  while (last < divisions_->last(division) && related_[sequence[last]] == 0) ++last;
  mark_related(operation, 0);

  const auto source = sequence.begin() + place;
  const auto target = sequence.begin() + first + random.below(last - first);
  if (target < source) {
    std::copy_backward(target, source, source + 1);
  } else {
    std::copy(source + 1, target + 1, source);
  }
  *target = operation;
}

void Mutation::reassign(std::vector<Index>& mode, Index operation, Random& random) const {
  const Index others = size_of(problem_->modes[operation]) - 1;
  if (others == 0) return;
  const Index drawn = problem_->first_mode(operation) + random.below(others);
  mode[operation] = drawn < mode[operation] ? drawn : drawn + 1;
}

void Mutation::mark_related(Index operation, std::uint8_t mark) {
  for (const Index before : problem_->predecessors[operation]) related_[before] = mark;
  for (const Index after : problem_->successors[operation]) related_[after] = mark;
}

}  // namespace misa
