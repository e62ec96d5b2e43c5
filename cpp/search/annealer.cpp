#include "search/annealer.hpp"

#include "search/reinsertion.hpp"
#include "search/shift.hpp"

namespace misa {
namespace {

template <bool kPlain>
class AnnealerFor final : public Annealer {
 public:
  AnnealerFor(const Slice& slice, const Parts& parts, Pricing pricing, Random random)
      : walk_(slice, parts, pricing, random), reinsertion_(walk_), shift_(walk_) {}

  std::int64_t burst(double temperature, std::int64_t most) override {
    if (++bursts_ % kBurstsAtOnePrice == 0) walk_.reprice();
    temperature *= walk_.mean_duration;
    if (const Value cost = walk_.plan.problem.move_cost; cost > 0) {
      // A walk that is warm against the cost of moving loses the published plan for good.
      temperature = std::min(temperature, static_cast<double>(cost) / walk_.mean_weight);
    }
    const auto reinsertions = static_cast<Index>(
        std::min<std::int64_t>(most, walk_.parts.reinsertion ? kReinsertionsInBurst : 0));
    const auto shifts = static_cast<Index>(
        std::min<std::int64_t>(most - reinsertions, walk_.parts.shifts ? kShiftsInBurst : 0));
    for (Index move = 0; move < reinsertions; ++move) reinsertion_.attempt(temperature);
    if (shifts > 0) shift_.burst(shifts, kShiftCooling * temperature);
    return reinsertions + shifts;
  }

  const Plan& best() const override { return walk_.best; }
  Cost best_cost() const override { return walk_.best_cost; }

 private:
  Walk<kPlain> walk_;
  Reinsertion<kPlain> reinsertion_;
  Shift<kPlain> shift_;
  std::int64_t bursts_ = 0;
};

}  // namespace

std::unique_ptr<Annealer> make_annealer(const Slice& slice, const Parts& parts, Pricing pricing,
                                        Random random) {
  if (slice.problem.has_calendars || slice.problem.has_setups) {
    return std::make_unique<AnnealerFor<false>>(slice, parts, pricing, random);
  }
  return std::make_unique<AnnealerFor<true>>(slice, parts, pricing, random);
}

}  // namespace misa
