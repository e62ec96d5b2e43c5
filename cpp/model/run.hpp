#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "model/plan.hpp"

namespace misa {

// What a search may spend. With neither limit, an algorithm runs to its own end.
struct Budget {
  std::optional<double> seconds;
  std::optional<std::int64_t> iterations;  // each algorithm says what it counts
  std::uint64_t seed = 0;
  Index threads = 1;
};

// One run of an algorithm: its budget, its best plan and its lower bound. Safe to share between
// threads, and to watch and stop from outside.
//
// Without a time limit a run must repeat itself exactly. So threads hand in their plans in a fixed
// order, after they have joined, and look at `expired` alone while they work.
class Run {
 public:
  struct Improvement {
    double seconds;
    Value objective;
  };

  // A run with a `parent`, such as one on a part of the problem, also expires with it.
  explicit Run(const Budget& budget, const Run* parent = nullptr)
      : budget_(budget), parent_(parent) {}

  const Budget& budget() const { return budget_; }
  // A share of it, for a run that has this one as its parent.
  Budget budget(double share) const;
  double seconds() const { return std::chrono::duration<double>(Clock::now() - began_).count(); }

  void stop() { stopped_ = true; }
  // Stopped from outside, or out of time. Reads the clock, which takes some tens of nanoseconds.
  bool expired() const;
  // The best plan is valid and meets the lower bound.
  bool proved() const;
  // Expired, proved, or out of iterations.
  bool finished() const;
  // How much of the budget is spent, from 0 to 1.
  double spent() const;

  void count(std::int64_t iterations) { iterations_ += iterations; }
  // The same for work in large pieces, of which the last may be more than the budget has left.
  void count_within_budget(std::int64_t iterations) {
    count(std::min(iterations, budget_.iterations.value_or(kNever) - iterations_));
  }
  std::int64_t iterations() const { return iterations_; }

  // Keeps a complete plan if it is the best so far, and tells whether it was.
  bool offer(const Plan& plan, const Cost& cost);
  Cost best_cost() const;
  // Meaningful once `best_cost` is better than `Cost::worst`.
  Plan best_plan() const;
  std::vector<Improvement> history() const;

  // No valid plan has a lower objective. kNever says that there is no valid plan.
  void raise_bound(Value bound);
  Value lower_bound() const;

 private:
  using Clock = std::chrono::steady_clock;

  Budget budget_;
  const Run* parent_;
  Clock::time_point began_ = Clock::now();
  std::atomic<bool> stopped_ = false;
  std::atomic<std::int64_t> iterations_ = 0;

  mutable std::mutex mutex_;
  Plan best_;
  Cost best_cost_ = Cost::worst();
  Value lower_bound_ = 0;
  std::vector<Improvement> history_;
};

}  // namespace misa
