#pragma once

// How a population's members have children, and how far apart they are.

#include <cstdint>
#include <vector>

#include "local/local_search.hpp"
#include "model/random.hpp"

namespace misa {

struct Parent {
  explicit Parent(const Solution& of);

  Solution solution;
  std::vector<Index> rank;  // of each operation
};

enum class Crossover : std::uint8_t {
  kBlend,   // a child lies between its parents
  kOrders,  // it takes whole orders from either. There must be no choice of modes.
};

class Heredity {
 public:
  Heredity(const Problem& problem, Crossover crossover)
      : problem_(&problem), crossover_(crossover) {}

  // A member for a population that is not yet full. It may be made from an earlier one.
  Solution founder(const Parent* earlier, Random& random) const;
  Solution child(const Parent& first, const Parent& second, Random& random) const;
  double distance(const Parent& first, const Parent& second) const;
  // At first, members stay this share of the distance between founders apart. More keeps poor
  // members for their oddness alone; with none, copies of one member soon fill the population.
  double first_spacing() const;

 private:
  // The tardiness turns on which orders go first, and a local search seldom changes that.
  bool shakes() const { return problem_->objective == Objective::kTardiness; }

  const Problem* problem_;
  Crossover crossover_;
};

}  // namespace misa
