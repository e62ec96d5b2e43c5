#pragma once

// The good solutions from which new local searches start.
//
// Members that lie too close compete with each other, and the rest with everyone. What counts as
// too close shrinks with the budget, so the search is broad at first and deep at the end.

#include <vector>

#include "search/heredity.hpp"

namespace misa {

class Population {
 public:
  explicit Population(const Heredity& heredity) : heredity_(heredity) {}

  // Takes a solution in, and drops members until `capacity` are left. `spread`, from 1 down to 0,
  // says how far apart the members are to stay.
  void add(const Solution& solution, Index capacity, double spread);
  // A start for a search: a founder while there are fewer than `capacity`, then a child of two.
  Solution breed(Index capacity, Random& random) const;

 private:
  struct Member {
    Parent parent;
    std::vector<double> distances;  // to each member
  };

  Index weakest(double least_distance) const;

  Heredity heredity_;
  std::vector<Member> members_;
  double first_distance_ = 0;  // the mean, while the population was filling up
};

}  // namespace misa
