#pragma once

// What a tick of each machine's time is worth to a slice.
//
// In most plants a few machines decide the tardiness, and work is best kept off them even where it
// then takes longer. Two signs give them away: they stay loaded when the work is spread as evenly
// as it can be, and late products keep waiting for them.

#include <cstdint>
#include <vector>

#include "model/problem.hpp"

namespace misa {

// Which of the signs count.
enum class Pricing : std::uint8_t { kFlat, kByLoad, kByLoadAndWaits };

class Prices {
 public:
  // Linear in the alternatives.
  Prices(const Problem& problem, double mean_duration, Pricing pricing);

  // A late product has been seen to wait for so much work on a machine.
  void note_wait(Index machine, Time duration) { waits_[machine] += static_cast<double>(duration); }
  // Takes in the waits noted so far, and lets them fade.
  void update();

  double of(Index machine, Time duration) const {
    return prices_[machine] * static_cast<double>(duration);
  }
  // From the load alone, so it also says what orders still to come will want. The mean is 1.
  double scarcity(Index machine) const { return scarcities_[machine]; }

 private:
  Pricing pricing_;
  std::vector<double> scarcities_;
  std::vector<double> waits_;
  std::vector<double> prices_;
};

}  // namespace misa
