#include "ega/crossover.hpp"

#include <algorithm>
#include <utility>

namespace misa {
namespace {

constexpr Index kCoinsPerDraw = 64;

void cross_machines(Chromosome& child, const Chromosome& donor, Random& random) {
  const Index size = size_of(child.mode);
  for (Index first = 0; first < size; first += kCoinsPerDraw) {
    std::uint64_t coins = random.bits();
    const Index last = std::min(size, first + kCoinsPerDraw);
    for (Index operation = first; operation < last; ++operation, coins >>= 1U) {
      // Arithmetic, since a branch on a coin is mispredicted half of the time.
      Index& gene = child.mode[operation];
      gene += static_cast<Index>(coins & 1U) * (donor.mode[operation] - gene);
    }
  }
}

}  // namespace

void Crossover::apply(Chromosome& child, const Chromosome& donor, Random& random) {
  for (Index division = 0; division < divisions_->count(); ++division) {
    cross_sequence(child, donor, division, random);
  }
  cross_machines(child, donor, random);
}

void Crossover::cross_sequence(Chromosome& child, const Chromosome& donor, Index division,
                               Random& random) {
  const Index first = divisions_->first(division);
  const Index cuts = divisions_->last(division) - first + 1;
  Index from = first + random.below(cuts);
  Index to = first + random.below(cuts);
  if (from > to) std::swap(from, to);
  Index* const sequence = child.sequence.data();
  std::uint8_t* const between_cuts = between_cuts_.data();
  for (Index place = from; place < to; ++place) between_cuts[sequence[place]] = 1;
  for (const Index* source = donor.sequence.data() + first; from < to; ++source) {
    sequence[from] = *source;
    from += std::exchange(between_cuts[*source], 0);
  }
}

}  // namespace misa
