#include "exact/price_bound.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "exact/order_bound.hpp"
#include "exact/tariff.hpp"

namespace misa {
namespace {

// Rounding to periods loses half a period of each operation, so they are kept this fine if they
// can.
constexpr double kPeriodsPerOperation = 16;
// Of a table of prices, and of one order's table. A larger order is left out.
constexpr double kMostCells = 2e6;
// How far an order is followed beyond its due date, in the longest time that any spends in the
// incumbent.
constexpr Time kLeaseMargin = 2;

constexpr Index kPricingRounds = 10'000;
// A price moves by so many mean weights for each tick and unit of excess demand, at first and at
// last.
constexpr double kFirstRaise = 0.15;
constexpr double kLastRaise = 0.002;
// The demand swings from round to round, so prices follow its moving average.
constexpr double kDemandUptake = 0.07;
// Far more than sums of doubles can be out by, as a share of their size.
constexpr double kRoundingShare = 1e-8;

// The ticks in which an order is planned.
struct Stay {
  Index order;
  Time first;
  Time last;
  Time earliest;
  bool binding;  // no plan as good as the incumbent finishes it later
};

std::vector<Stay> stays_of(const Problem& problem, const Plan& incumbent) {
  const std::vector<Time> earliest = earliest_finishes(problem);
  const Value gap = cost_of(problem, incumbent).objective - order_bound(problem);
  std::vector<Stay> stays;
  Time longest = 0;
  for (Index index = 0; index < size_of(earliest); ++index) {
    const Order& order = problem.orders[index];
    if (order.weight == 0 || order.due >= problem.horizon) continue;
    Time first = earliest[index];
    for (Index operation = order.first; operation < order.last; ++operation) {
      first = std::min(first, problem.operations[operation].release);
    }
    const Time last = std::max(order.due, earliest[index]) + (gap / order.weight);
    stays.push_back({index, first, last, earliest[index], true});
    longest = std::max(longest, finish_of(problem, incumbent, index) - first);
  }
  for (Stay& stay : stays) {
    const Time due = std::max(problem.orders[stay.order].due, stay.earliest);
    stay.binding = stay.last <= due + (kLeaseMargin * longest);
    stay.last = std::min(stay.last, due + (kLeaseMargin * longest));
  }
  return stays;
}

// A multiple of the step in which all times come, since that much loses nothing.
Time period_for(const Problem& problem, Time span) {
  Time step = problem.has_calendars ? 1 : 0;
  double total = 0;
  for (const Mode& choice : problem.modes.items) {
    step = std::gcd(step, choice.duration);
    total += static_cast<double>(choice.duration);
  }
  for (const Time trip : problem.transport_times) step = std::gcd(step, trip);
  for (const Operation& operation : problem.operations) step = std::gcd(step, operation.release);
  step = std::max<Time>(step, 1);
  const double fine = total / size_of(problem.modes.items) / kPeriodsPerOperation;
  const double affordable = static_cast<double>(span) * size_of(problem.machines) / kMostCells;
  return step * (1 + (static_cast<Time>(std::max(fine, affordable)) / step));
}

class PriceSearch {
 public:
  PriceSearch(const Problem& problem, const std::vector<Stay>& stays)
      : origin_(std::ranges::min(stays, {}, &Stay::first).first),
        span_(std::ranges::max(stays, {}, &Stay::last).last - origin_),
        period_(period_for(problem, span_)),
        tariff_(problem, origin_, period_, period_of(origin_ + span_) + 1),
        prices_(tariff_.demand().size()),
        excess_(prices_.size()) {
    for (const Stay& stay : stays) {
      const Order& order = problem.orders[stay.order];
      const Lease lease{stay.order, period_of(stay.first), period_of(stay.last), stay.earliest,
                        stay.binding
                            ? std::numeric_limits<double>::infinity()
                            : static_cast<double>(problem.tardiness(stay.order, stay.last))};
      const double rows = static_cast<double>(order.last - order.first) * problem.shop_count;
      if (rows * (lease.last - lease.first) <= kMostCells) leases_.push_back(lease);
      unit_ += static_cast<double>(order.weight) * static_cast<double>(period_) / size_of(stays);
    }
  }

  void raise(Run& run) {
    for (Index round = 0; round < kPricingRounds && !run.finished(); ++round) {
      tariff_.set_prices(prices_);
      double paid = 0;
      for (const Lease& lease : leases_) {
        if (run.expired()) return;
        paid += tariff_.buy(lease);
      }
      const double supply = std::accumulate(prices_.begin(), prices_.end(), 0.0);
      const double bound = paid - supply - (kRoundingShare * (paid + supply));
      if (bound > 0) run.raise_bound(static_cast<Value>(std::ceil(bound)));
      run.count(1);
      const double progress = std::max(static_cast<double>(round) / kPricingRounds, run.spent());
      adjust(unit_ * kFirstRaise * std::pow(kLastRaise / kFirstRaise, progress));
    }
  }

 private:
  Index period_of(Time moment) const { return static_cast<Index>((moment - origin_) / period_); }

  void adjust(double step) {
    for (std::size_t cell = 0; cell < prices_.size(); ++cell) {
      excess_[cell] += kDemandUptake * (tariff_.demand()[cell] - 1 - excess_[cell]);
      prices_[cell] = std::max(0.0, prices_[cell] + (step * excess_[cell]));
    }
  }

  Time origin_;
  Time span_;
  Time period_;
  Tariff tariff_;
  std::vector<double> prices_;
  std::vector<double> excess_;
  std::vector<Lease> leases_;
  double unit_ = 0;  // the tardiness of a period, at the mean weight
};

}  // namespace

void price_bound(const Problem& problem, const Plan& incumbent, Run& run) {
  if (problem.objective != Objective::kTardiness || !is_valid(problem, incumbent)) return;
  const std::vector<Stay> stays = stays_of(problem, incumbent);
  if (!stays.empty()) PriceSearch(problem, stays).raise(run);
}

}  // namespace misa
