#pragma once

// What a tick of each machine's time is worth to a walk.
//
// In most plants a few machines decide the tardiness, and work is best kept off them even where it
// then takes longer. Two signs give them away: they stay loaded when the work is spread as evenly
// as it can be (scarcity), and late orders keep waiting for them (blame).

#include <vector>

#include "model/problem.hpp"

namespace misa {

class Prices {
 public:
  // Linear in the modes.
  Prices(const Problem& problem, double mean_duration);

  // A late order has been seen to wait for this work.
  void note_wait(const Mode& work) { waits_[work.machine] += static_cast<double>(work.duration); }
  // Takes in the waits noted so far and the orders that are late now, and lowers the weight of
  // older ones.
  void update(const std::vector<Index>& late);

  double of(const Mode& work) const {
    return prices_[work.machine] * static_cast<double>(work.duration);
  }
  // How much the prices count for an order. They count less for one that has often been late.
  double thrift(Index order) const { return thrifts_[order]; }
  // From the load alone, so it also says what orders still to come will want. The mean is 1.
  double scarcity(Index machine) const { return scarcities_[machine]; }

 private:
  std::vector<double> scarcities_;
  std::vector<double> waits_;
  std::vector<double> prices_;
  std::vector<double> thrifts_;
};

}  // namespace misa
