#pragma once

#include <vector>

#include "ega/chromosome.hpp"
#include "ega/divisions.hpp"
#include "model/random.hpp"

namespace misa {

// Draws the chromosomes of a first population. Safe to share between threads.
class Seeding {
 public:
  // `warm` may be empty, partial or broken.
  Seeding(const Problem& problem, const Plan& warm, const Divisions& divisions);

  // Whether the warm start plans anything besides the pins.
  bool is_warm() const { return is_warm_; }

  // Any feasible chromosome. Where there are pins, every other one on average starts with the
  // work that they wait for, the earliest pin first.
  void draw_cold(Chromosome& genes, Random& random) const;
  // Has the warm start's machines and its sequence, and draws the genes that it lacks.
  void draw_warm(Chromosome& genes, Random& random) const;

 private:
  struct Known {
    std::vector<Index> sequence;
    std::vector<Index> mode;  // kNone for an operation that is not in `sequence`
  };

  void complete(const Known& known, Chromosome& genes, Random& random) const;

  const Problem* problem_;
  const Divisions* divisions_;
  Known nothing_;
  Known warm_;
  bool is_warm_ = false;
  std::vector<Time> next_pin_;  // the earliest pinned start at or after each operation
};

}  // namespace misa
