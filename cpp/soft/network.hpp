#pragma once

// A problem as a plain network of lengths, in a unit of its own.
//
// Calendars are fluid: a machine that is open for a third of the time works all the time, at a
// third of its speed. So each has a clock of its own, which is up to a weekend off the real one.
// The lag of an arc makes up for the difference between two such clocks, as real plans have had it.
//
// Nodes are the operations, then an opening and a closing for each machine, a goal for each order,
// and an origin for each shop and for none.

#include <array>
#include <cstdint>
#include <vector>

#include "model/plan.hpp"
#include "soft/paths.hpp"

namespace misa::soft {

// Paths lead from the origins to an operation (its head), or from there to the goals.
enum Side : std::uint8_t { kHead, kTail };

constexpr Side opposite(Side side) { return side == kHead ? kTail : kHead; }

// The length of a mean duration. Rounding to it is harmless, as every plan is timed anew.
inline constexpr Length kMeanLength = 64;

// Whether the objective is the tardiness alone, and a network can hold all rules and all times.
bool suits(const Problem& problem);

class Network {
 public:
  struct Link {
    Index node = 0;
    Length lag = 0;  // besides transport
  };

  // The problem must suit, and outlive it.
  Network(const Problem& problem, const Plan& plan);

  // Whether lags depend on the plan. They can then be negative.
  bool is_skewed() const { return problem_->has_calendars || problem_->has_delays; }
  // Moves each lag so much of the way to what it is in a plan.
  void calibrate(const Plan& plan, double share);

  const Problem& problem() const { return *problem_; }
  Index opening(Index machine) const { return problem_->size() + machine; }
  Index closing(Index machine) const { return opening(size_of(problem_->machines)) + machine; }
  Index goal(Index order) const { return closing(size_of(problem_->machines)) + order; }
  Index origin(Index shop) const { return goal(size_of(problem_->orders)) + shop; }
  Index nodes() const { return origin(no_shop()) + 1; }
  // Transport to and from it takes no time.
  Index no_shop() const { return no_shop_; }

  // Never empty. A link to a goal comes last.
  std::span<const Link> links(Side side, Index operation) const { return links_[side][operation]; }

  // From the present to a moment, on the real clock and on that of a machine.
  Length until(Time moment) const;
  Length until(Time moment, Index machine) const;

  Length duration(Index mode) const { return durations_[mode]; }
  Length transport(Index from, Index to) const { return transports_[(from * (no_shop_ + 1)) + to]; }
  Length setup(Index machine, Index before, Index after) const {
    const auto ticks = static_cast<double>(problem_->machines[machine].setup(before, after));
    return static_cast<Length>(ticks * paces_[machine]);
  }

 private:
  double clock_of(Index machine, Time moment) const;
  template <class Visit>
  void for_links(const Plan& plan, Index operation, Visit visit) const;

  const Problem* problem_;
  Index no_shop_;
  double scale_;                    // the length of a tick on the real clock
  std::vector<double> paces_;       // and of a working tick of each machine
  std::vector<Length> durations_;   // of each mode
  std::vector<Length> transports_;  // shops by shops
  std::array<Rows<Link>, 2> links_;
};

}  // namespace misa::soft
