#pragma once

// From a solution to a plan.

#include "engine/sequences.hpp"
#include "local/local_search.hpp"
#include "model/booking.hpp"

namespace misa {

struct Timed {
  Plan plan;
  Cost cost = Cost::worst();
};

class SolutionTimer {
 public:
  explicit SolutionTimer(const Problem& problem)
      : beyond_(problem), sequences_(problem, beyond_, Positions::kNotKept) {}
  ~SolutionTimer() = default;
  SolutionTimer(const SolutionTimer&) = delete;
  SolutionTimer(SolutionTimer&&) = delete;
  SolutionTimer& operator=(const SolutionTimer&) = delete;
  SolutionTimer& operator=(SolutionTimer&&) = delete;

  // Each operation as early as its sequences allow.
  Plan left_shift(const Solution& solution) {
    sequences_.load(solution.choices, solution.topological);
    return sequences_.plan();
  }

  // That or First Time Fit, which may finish some orders earlier, but may also add setups.
  Timed best_plan(const Solution& solution) {
    const Problem& problem = sequences_.problem();
    Timed shifted{left_shift(solution)};
    Timed fitted{first_fit_plan(problem, solution.topological, solution.choices)};
    shifted.cost = cost_of(problem, shifted.plan);
    fitted.cost = cost_of(problem, fitted.plan);
    return fitted.cost < shifted.cost ? fitted : shifted;
  }

 private:
  Beyond beyond_;
  Sequences<kAnyProblem> sequences_;
};

}  // namespace misa
