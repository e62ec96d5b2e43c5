#pragma once

#include <cstdint>
#include <vector>

#include "ega/chromosome.hpp"
#include "ega/divisions.hpp"
#include "model/random.hpp"

namespace misa {

// Changes each gene with the probability `kMutationRate`.
//
// Sequence: the operation moves to a random place in its division, after its last predecessor and
// before its first successor. Machines: the operation takes another of its modes.
class Mutation {
 public:
  Mutation(const Problem& problem, const Divisions& divisions)
      : problem_(&problem), divisions_(&divisions), related_(problem.size(), 0) {}

  void apply(Chromosome& genes, Random& random);

 private:
  void shift(std::vector<Index>& sequence, Index place, Random& random);
  void reassign(std::vector<Index>& mode, Index operation, Random& random) const;
  void mark_related(Index operation, std::uint8_t mark);

  const Problem* problem_;
  const Divisions* divisions_;
  std::vector<std::uint8_t> related_;  // by operation; all 0 between calls
};

}  // namespace misa
