#pragma once

#include <cstdint>
#include <vector>

#include "ega/chromosome.hpp"
#include "ega/divisions.hpp"
#include "model/random.hpp"

namespace misa {

// Gives a child some genes of a donor, in linear time.
//
// Sequence: in each division, the operations between two random cuts are arranged as in the donor.
// Two operations then stand as they do in one parent or the other, and both parents put a
// predecessor first. Machines: each operation takes the donor's on the toss of a coin.
class Crossover {
 public:
  Crossover(const Problem& problem, const Divisions& divisions)
      : divisions_(&divisions), between_cuts_(problem.size(), 0) {}

  void apply(Chromosome& child, const Chromosome& donor, Random& random);

 private:
  void cross_sequence(Chromosome& child, const Chromosome& donor, Index division, Random& random);

  const Divisions* divisions_;
  std::vector<std::uint8_t> between_cuts_;  // by operation; all 0 between calls
};

}  // namespace misa
