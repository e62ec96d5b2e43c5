#pragma once

// Simulated annealing on one slice, with reinsertions and shifts.

#include <cstdint>
#include <memory>

#include "model/random.hpp"
#include "search/prices.hpp"
#include "search/slice.hpp"
#include "search/tuning.hpp"

namespace misa {

class Annealer {
 public:
  Annealer() = default;
  virtual ~Annealer() = default;
  Annealer(const Annealer&) = delete;
  Annealer(Annealer&&) = delete;
  Annealer& operator=(const Annealer&) = delete;
  Annealer& operator=(Annealer&&) = delete;

  // Makes up to `most` moves, some hundreds of microseconds' worth, and returns how many. The
  // temperature is in mean durations.
  virtual std::int64_t burst(double temperature, std::int64_t most) = 0;

  // In the best plan a pinned operation may start late; the cost says so.
  virtual const Plan& best() const = 0;
  virtual Cost best_cost() const = 0;
};

// The slice and the parts must outlive it.
std::unique_ptr<Annealer> make_annealer(const Slice& slice, const Parts& parts, Pricing pricing,
                                        Random random);

}  // namespace misa
