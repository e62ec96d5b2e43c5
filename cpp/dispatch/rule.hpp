#pragma once

// Priorities from a few numbers.
//
// The plant is taken as one machine, on which an order needs its share of the work, with busy
// machines counting most. That machine is planned from the end: the last place goes to an order
// that is on time there, or else to the one with the lowest ratio of weight to work. An order's
// priority is its finish in that plan, or its due date if that is later. With slack this is
// earliest due date first. When all orders are late it is weighted shortest processing time. In
// between, the orders that are made late are those that cost least.

#include <array>
#include <cstdint>
#include <vector>

#include "dispatch/dispatcher.hpp"
#include "dispatch/workload.hpp"

namespace misa {

enum Parameter : std::uint8_t {
  kTail,  // `Factors::tail`
  kLoss,  // `Factors::setup`, of which the next three are multiples
  kIdle,
  kSlow,
  kTrip,
  kCare,        // lost time on a machine counts by its load to this power
  kFocus,       // work on a machine counts by its load to this power
  kSpan,        // the length of the plan, in loads of the busiest machine
  kLead,        // when its first order could finish, in mean durations
  kSmallFirst,  // how far a low ratio of work to weight brings an order forward, likewise
  kFill,        // `Factors::fill`; last, as only a problem with ovens has it
  kParameters
};

using Parameters = std::array<double, kParameters>;

class Rule {
 public:
  explicit Rule(const Problem& problem);

  // Linear, plus a sort of the orders.
  Priorities priorities(const Parameters& parameters) const {
    return paced(parameters, {}).priorities;
  }

  struct Paced {
    Priorities priorities;
    std::vector<double> finishes;   // that each order is meant to have
    std::vector<double> urgencies;  // its ratio of weight to work, about 1 for the usual one
  };
  // The same, if each order finishes so much later than the plant as one machine would have it.
  Paced paced(const Parameters& parameters, std::span<const double> leads) const;

  // In time on the clock: an operation's mean duration, and the busiest machine's load.
  double unit() const { return workload_.mean_duration; }
  double span() const { return span_; }

 private:
  std::vector<double> work_of_orders(double focus) const;

  const Problem& problem_;
  Workload workload_;
  std::vector<double> weights_;  // with a mean of about 1, and above 0
  std::vector<Time> dues_;  // A child takes on the due date and the weight of an urgent parent.
  double span_ = 1;
};

}  // namespace misa
