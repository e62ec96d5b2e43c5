#pragma once

// A search that takes a solution to a better one nearby, in steps.

#include <cstdint>
#include <vector>

#include "model/plan.hpp"

namespace misa {

// A plan without its times. Each machine and resource takes its operations as they come in
// `topological`.
struct Solution {
  Plan choices;                    // its modes and crews
  std::vector<Index> topological;  // each operation after its predecessors
  Cost cost = Cost::worst();
};

class LocalSearch {
 public:
  LocalSearch() = default;
  virtual ~LocalSearch() = default;
  LocalSearch(const LocalSearch&) = delete;
  LocalSearch(LocalSearch&&) = delete;
  LocalSearch& operator=(const LocalSearch&) = delete;
  LocalSearch& operator=(LocalSearch&&) = delete;

  // Forgets the search before.
  virtual void restart(const Solution& solution) = 0;
  // Returns the iterations that it took, from 1 to `most`.
  virtual std::int64_t step(std::int64_t most) = 0;
  virtual bool ended() const = 0;

  // Since the restart.
  virtual const Solution& best() = 0;
  // Its objective, in constant time. kNever if it misses a pin.
  virtual Value best_objective() const = 0;
};

}  // namespace misa
