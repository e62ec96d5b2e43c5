#include "dispatch/rule.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <queue>

namespace misa {

Rule::Rule(const Problem& problem)
    : problem_(problem), workload_(problem), span_(std::ranges::max(workload_.loads)) {
  const double mean = mean_weight_of(problem);
  for (const Order& order : problem.orders) {
    weights_.push_back(std::max(kTrace, static_cast<double>(order.weight) / mean));
    dues_.push_back(order.due);
  }
  problem.for_parents([&](Index child, Index parent) {
    if (dues_[parent] < kNever) weights_[child] = std::max(weights_[child], weights_[parent]);
    dues_[child] = std::min(dues_[child], dues_[parent]);
  });
}

// As shares of the whole.
std::vector<double> Rule::work_of_orders(double focus) const {
  std::vector<double> prices;
  prices.reserve(workload_.loads.size());
  for (const double load : workload_.loads) prices.push_back(std::pow(load / span_, focus));
  std::vector<double> work(problem_.orders.size());
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    for (const auto& [machine, time] : workload_.uses[operation]) {
      work[problem_.operations[operation].order] += prices[machine] * time;
    }
  }
  const double total = std::max(kTrace, std::accumulate(work.begin(), work.end(), 0.0));
  for (double& share : work) share /= total;
  return work;
}

Rule::Paced Rule::paced(const Parameters& parameters, std::span<const double> leads) const {
  const double loss = parameters[kLoss];
  Priorities result{{parameters[kTail], loss, loss * parameters[kIdle], loss * parameters[kSlow],
                     loss * parameters[kTrip], parameters[kFill]},
                    std::vector<double>(problem_.orders.size()),
                    {}};
  for (const double load : workload_.loads) {
    result.machines.push_back(std::pow(std::max(kTrace, load / span_), parameters[kCare]));
  }
  if (problem_.objective == Objective::kMakespan) return {result, {}, {}};

  const std::vector<double> work = work_of_orders(parameters[kFocus]);
  const Index count = size_of(work);
  std::priority_queue<std::pair<double, Index>> cheapest;
  for (Index order = 0; order < count; ++order) {
    cheapest.emplace(work[order] / weights_[order], order);
  }
  const auto lead = [&](Index order) { return leads.empty() ? 0 : leads[order]; };
  const auto due = [&](Index order) {
    return static_cast<double>(std::min(dues_[order], problem_.horizon)) - lead(order);
  };
  std::vector<Index> latest_due_first(count);
  std::iota(latest_due_first.begin(), latest_due_first.end(), 0);
  std::ranges::stable_sort(latest_due_first, std::greater{}, due);
  std::vector<double> finishes(count);
  std::vector<double> urgencies(count);
  const double length = span_ * parameters[kSpan];
  double finish = static_cast<double>(problem_.now) + (unit() * parameters[kLead]) + length;
  std::vector<bool> placed(count);
  auto latest = latest_due_first.begin();
  for (Index left = count; left > 0; --left) {
    while (placed[*latest]) ++latest;
    while (placed[cheapest.top().second]) cheapest.pop();
    const Index order = due(*latest) >= finish ? *latest : cheapest.top().second;
    placed[order] = true;
    result.orders[order] = std::max(finish, due(order)) + (parameters[kSmallFirst] * unit() *
                                                           count * work[order] / weights_[order]);
    finishes[order] = std::max(finish, due(order)) + lead(order);
    urgencies[order] = weights_[order] / std::max(kTrace, count * work[order]);
    finish -= length * work[order];
  }
  return {result, finishes, urgencies};
}

}  // namespace misa
