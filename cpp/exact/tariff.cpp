#include "exact/tariff.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>

namespace misa {
namespace {

constexpr double kUnaffordable = std::numeric_limits<double>::infinity();

}  // namespace

Tariff::Tariff(const Problem& problem, Time origin, Time period, Index periods)
    : problem_(problem),
      origin_(origin),
      period_(period),
      periods_(periods),
      paid_(problem.machines.size() * (periods + 1)),
      demand_(problem.machines.size() * periods),
      requests_(problem.size()) {}

void Tariff::set_prices(std::span<const double> prices) {
  for (std::size_t machine = 0; machine < problem_.machines.size(); ++machine) {
    const auto own = prices.subspan(machine * periods_, periods_);
    std::partial_sum(own.begin(), own.end(), &paid_[(machine * (periods_ + 1)) + 1]);
  }
  std::ranges::fill(demand_, 0);
}

double Tariff::buy(const Lease& lease) {
  const Order& order = problem_.orders[lease.order];
  lease_ = lease;
  width_ = lease.last - lease.first + 1;
  supplied_.assign(
      static_cast<std::size_t>(order.last - order.first) * problem_.shop_count * width_, 0);
  made_.assign(supplied_.size(), kUnaffordable);
  finished_.resize(width_);
  for (Index end = 0; end < width_; ++end) {
    const Time finish = std::max(lease.earliest, origin_ + (period_ * (lease.first + end)));
    finished_[end] = static_cast<double>(problem_.tardiness(lease.order, finish));
  }
  for (Index operation = order.first; operation < order.last; ++operation) {
    price_operation(operation);
    send_on(operation);
  }
  const auto best = std::ranges::min_element(finished_);
  if (lease.overrun <= *best) return lease.overrun;
  for (Index operation = order.last - 1; operation >= order.first; --operation) {
    const std::span<const Index> successors = problem_.successors[operation];
    requests_[operation] = successors.empty()
                               ? Request{kNone, static_cast<Index>(best - finished_.begin())}
                               : requests_[successors.front()];
    book(operation);
  }
  return *best;
}

void Tariff::price_operation(Index operation) {
  for (const Mode& choice : problem_.modes[operation]) {
    const std::span<const double> paid = paid_on(choice.machine);
    const std::span<const double> supplied = row(supplied_, operation, choice.shop);
    const std::span<double> made = row(made_, operation, choice.shop);
    const auto offer = [&](Index start, Index end) {
      made[end] = std::min(made[end], supplied[start] + (paid[end] - paid[start]));
    };
    const auto [first, last] = starts_of(operation, choice);
    if (problem_.machines[choice.machine].calendar) {
      for (Index start = first; start <= last; ++start) {
        if (const Index end = end_of(choice, start); end < width_) offer(start, end);
      }
    } else {  // apart, so that it is vectorised
      const Index length = end_of(choice, 0);
      for (Index start = first; start <= last; ++start) offer(start, start + length);
    }
  }
  for (Index shop = 0; shop < problem_.shop_count; ++shop) {
    const std::span<double> made = row(made_, operation, shop);
    std::partial_sum(made.begin(), made.end(), made.begin(), std::ranges::min);
  }
}

// Adds the price of an operation's branch to its successor's, or to the order's.
void Tariff::send_on(Index operation) {
  const std::span<const Index> successors = problem_.successors[operation];
  const auto deliver = [&](Index shop, std::span<double> total) {
    sent_.assign(width_, kUnaffordable);
    for (Index from = 0; from < problem_.shop_count; ++from) {
      const std::span<const double> made = row(made_, operation, from);
      if (made.back() == kUnaffordable) continue;
      for (Index delay = trip(from, shop), at = delay; at < width_; ++at) {
        sent_[at] = std::min(sent_[at], made[at - delay]);
      }
    }
    std::ranges::transform(total, sent_, total.begin(), std::plus());
  };
  if (successors.empty()) {
    deliver(kNone, finished_);
    return;
  }
  const auto choices = problem_.modes[successors.front()];
  for (Index shop = 0; shop < problem_.shop_count; ++shop) {
    if (std::ranges::find(choices, shop, &Mode::shop) != choices.end()) {
      deliver(shop, row(supplied_, successors.front(), shop));
    }
  }
}

// The shop that fills a request most cheaply, and the first end there with that price.
Tariff::Request Tariff::cheapest_source(Index operation, Request request) {
  Request source;
  double least = kUnaffordable;
  for (Index shop = 0; shop < problem_.shop_count; ++shop) {
    const Index end = request.period - trip(shop, request.shop);
    if (end < 0 || row(made_, operation, shop)[end] >= least) continue;
    least = row(made_, operation, shop)[end];
    source = {shop, end};
  }
  const std::span<const double> made = row(made_, operation, source.shop);
  while (source.period > 0 && made[source.period - 1] == least) --source.period;
  return source;
}

// Turns the request for an operation into the request for its parts, and adds it to the demand.
void Tariff::book(Index operation) {
  const auto [shop, end] = cheapest_source(operation, requests_[operation]);
  const std::span<const double> supplied = row(supplied_, operation, shop);
  double least = kUnaffordable;
  std::size_t machine = 0;
  for (const Mode& choice : problem_.modes[operation]) {
    if (choice.shop != shop) continue;
    const std::span<const double> paid = paid_on(choice.machine);
    const auto [first, last] = starts_of(operation, choice);
    for (Index start = std::min(last, end); start >= first; --start) {
      const Index reached = end_of(choice, start);
      if (reached < end) break;
      const double price = supplied[start] + (paid[end] - paid[start]);
      if (reached > end || price >= least) continue;
      least = price;
      machine = choice.machine;
      requests_[operation] = {shop, start};
    }
  }
  for (Index at = requests_[operation].period; at < end; ++at) {
    ++demand_[(machine * periods_) + lease_.first + at];
  }
}

// Held within a period of the lease on either side.
Index Tariff::period_of(Time moment) const {
  const Time period = (std::max<Time>(0, moment - origin_) / period_) - lease_.first;
  return static_cast<Index>(std::clamp<Time>(period, -1, width_));
}

Index Tariff::end_of(const Mode& choice, Index start) const {
  const Time moment = origin_ + (period_ * (lease_.first + start));
  return period_of(problem_.machines[choice.machine].end_of(moment, choice.duration));
}

Index Tariff::trip(Index from, Index to) const {
  if (to == kNone) return 0;
  return static_cast<Index>(std::min<Time>(problem_.transport(from, to) / period_, width_));
}

// The first and the last.
std::pair<Index, Index> Tariff::starts_of(Index operation, const Mode& choice) const {
  const Operation& rules = problem_.operations[operation];
  const Time last = width_ - 1 - std::min<Time>(choice.duration / period_, width_);
  const Time ready = std::max({problem_.release_in(operation, choice.shop), rules.pinned_start,
                               problem_.machines[choice.machine].ready});
  const Index latest = rules.pinned() ? period_of(rules.pinned_start) : width_;
  return {std::max(0, period_of(ready)), std::min(static_cast<Index>(last), latest)};
}

std::span<const double> Tariff::paid_on(Index machine) const {
  return std::span(paid_).subspan(
      (static_cast<std::size_t>(machine) * (periods_ + 1)) + lease_.first, width_);
}

std::span<double> Tariff::row(std::vector<double>& table, Index operation, Index shop) const {
  const auto local = static_cast<std::size_t>(operation - problem_.orders[lease_.order].first);
  return std::span(table).subspan(((local * problem_.shop_count) + shop) * width_, width_);
}

}  // namespace misa
