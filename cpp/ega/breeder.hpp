#pragma once

#include <functional>
#include <span>
#include <vector>

#include "ega/crossover.hpp"
#include "ega/decoder.hpp"
#include "ega/mutation.hpp"
#include "model/team.hpp"

namespace misa {

using Population = std::vector<Individual>;

// The first of the individuals with the lowest cost.
inline const Individual& fittest(const Population& population) {
  return *std::ranges::min_element(population, {}, &Individual::cost);
}

// One thread's operators.
struct Operators {
  Crossover crossover;
  Mutation mutation;
};

// Makes and decodes individuals on all threads, and offers the best of them to the run.
//
// Each individual has a random generator of its own, so the outcome depends neither on which
// thread makes it nor on how many there are.
class Breeder {
 public:
  // Writes the genes of the child with this number. It must not read any other child.
  using Recipe = std::function<void(Index number, Chromosome& child, Operators&, Random&)>;

  Breeder(const Problem& problem, const Divisions& divisions, Run& run);

  // Half of it comes from the warm start, if there is one. The run has a plan after this.
  Population first_population(Index size, const Plan& warm);
  // Once the run has expired, all children but the first are left unmade, with the worst cost.
  void breed(std::span<Individual> children, const Recipe& recipe);

 private:
  // On a cache line of its own, since its thread writes to it all the time.
  struct alignas(64) Worker {
    Operators operators;
    Decoder decoder;
    Plan best_plan;
    std::pair<Cost, Index> best;  // its cost and its number; kNone if it is not a child's
  };

  const Problem* problem_;
  const Divisions* divisions_;
  Run* run_;
  Random random_;
  Team team_;
  std::vector<Worker> workers_;
  std::vector<Random> streams_;
  Cost best_cost_ = Cost::worst();
};

}  // namespace misa
