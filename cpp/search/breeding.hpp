#pragma once

// A memetic algorithm: local searches that start between the members of a small population.
//
// Threads work in rounds of a few milliseconds, in which the population does not change. Between
// rounds their results are handed in, in a fixed order, so a run on iterations repeats itself.

#include <cstdint>
#include <memory>
#include <vector>

#include "local/timed.hpp"
#include "search/context.hpp"
#include "search/population.hpp"

namespace misa {

enum class LocalMethod : std::uint8_t { kAnneal, kMakespanTabu, kTreeTabu, kDynasearch };

// The best one for a problem, with the run's budget. Short anneals suit any problem.
LocalMethod local_method_for(const Problem& problem, const Context& context);

class Breeding {
 public:
  // Starts from the run's best plan.
  Breeding(const Problem& problem, LocalMethod method, Context& context);

  // Searches until so much of the budget is spent, and offers what it finds. A population needs
  // time to catch up with the other parts, so its gain is its own: how far the objectives of its
  // best and of its usual results have fallen.
  double turn(double until);

 private:
  // One thread's searches. Aligned so that no two threads write to one cache line.
  struct alignas(64) Worker {
    std::unique_ptr<LocalSearch> search;
    Random random;
    std::int64_t made = 0;          // in this round
    std::vector<Solution> results;  // of the searches that ended in it
  };

  void round();
  void work(Worker& worker, std::int64_t most, double deadline) const;
  void offer(const Solution& solution);

  const Problem& problem_;
  LocalMethod method_;
  Context& context_;
  Run& run_;
  Population population_;
  SolutionTimer timer_;
  std::vector<Worker> workers_;
  Index capacity_ = 2;
  std::int64_t searches_ = 0;
  double spent_ = 0;        // its share of the budget so far
  double usual_ = 0;        // the mean objective of its latest results
  Value adopted_ = kNever;  // the last plan that it took from the other parts
  Value best_ = kNever;     // of its own results
};

}  // namespace misa
