#pragma once

// A price for each machine and period of time, and the cheapest way for one order to be made at
// those prices with the plant to itself.
//
// Starts and ends are rounded down to periods. That keeps every machine sequence and precedence arc
// of any plan, and so only widens the choice. So do leaving out setups, and all arcs but the first
// from each operation, which makes any order a forest.

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace misa {

// The periods [first, last] in which an order is planned.
struct Lease {
  Index order = 0;
  Index first = 0;
  Index last = 0;
  Time earliest = 0;  // a finish that no plan beats
  // The least tardiness of a finish after the last period, if such a finish must be allowed for.
  double overrun = 0;
};

class Tariff {
 public:
  // Period 0 begins at `origin`, and no lease ends after period `periods`.
  Tariff(const Problem& problem, Time origin, Time period, Index periods);

  // Machines by periods, none negative. Also forgets the demand.
  void set_prices(std::span<const double> prices);
  // The least sum of tardiness and prices. The plan that has it is added to the demand.
  double buy(const Lease& lease);
  // For each machine and period, how many operations have bought it.
  const std::vector<Index>& demand() const { return demand_; }

 private:
  // An operation must be in a shop by a period; for one with no successor, end in any shop by then.
  struct Request {
    Index shop = kNone;
    Index period = 0;
  };

  void price_operation(Index operation);
  void send_on(Index operation);
  void book(Index operation);
  Request cheapest_source(Index operation, Request request);

  // Periods count from the lease's first here.
  Index period_of(Time moment) const;
  Index end_of(const Mode& choice, Index start) const;
  Index trip(Index from, Index to) const;
  std::pair<Index, Index> starts_of(Index operation, const Mode& choice) const;
  std::span<const double> paid_on(Index machine) const;
  std::span<double> row(std::vector<double>& table, Index operation, Index shop) const;

  const Problem& problem_;
  Time origin_;
  Time period_;
  Index periods_;
  std::vector<double> paid_;  // for each machine, the price of all time before each period
  std::vector<Index> demand_;

  // Of the order at hand. Tables are operations by shops by periods.
  Lease lease_;
  Index width_ = 0;
  std::vector<double> supplied_;  // the least price of having its parts there by then
  std::vector<double> made_;      // and of having ended it there by then
  std::vector<double> sent_;
  std::vector<double> finished_;   // by period
  std::vector<Request> requests_;  // the shop and start chosen for each operation
};

}  // namespace misa
