#include "soft/network.hpp"

#include <algorithm>
#include <cmath>

namespace misa::soft {
namespace {

double scale_of(const Problem& problem) {
  std::vector<double> shares;
  shares.reserve(problem.machines.size());
  for (const Machine& machine : problem.machines) shares.push_back(machine.open_share());
  const auto span = [&](const Mode& choice) {
    return static_cast<double>(choice.duration) / shares[choice.machine];
  };
  double total = 0;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    total += span(std::ranges::min(problem.modes[operation], {}, span));
  }
  return static_cast<double>(kMeanLength) * problem.size() / std::max(1.0, total);
}

Length rounded(double length) {
  return static_cast<Length>(std::lround(std::clamp<double>(length, -kLongest, kLongest)));
}

}  // namespace

bool suits(const Problem& problem) {
  if (problem.objective != Objective::kTardiness || problem.is_ruled || problem.roster ||
      problem.has_pins || problem.move_cost > 0) {
    return false;
  }
  // The horizon has room for all work in a row, but a fluid machine stays slow to the end.
  double share = 1;
  for (const Machine& machine : problem.machines) share = std::min(share, machine.open_share());
  return scale_of(problem) * static_cast<double>(problem.horizon - problem.now) < share * kLongest;
}

// Calls `visit(side, node, lag)` for each link of an operation, with the lag that it has in a plan.
template <class Visit>
void Network::for_links(const Plan& plan, Index operation, Visit visit) const {
  const Problem& problem = *problem_;
  const auto choice_of = [&](Index any) { return problem.mode(plan.mode[any]); };
  const auto ends = [&](Index any) { return clock_of(choice_of(any).machine, plan.end[any]); };
  const auto lag_to = [&](Index target, Index shop, Time leaves) {
    const Mode choice = choice_of(target);
    const Time trip = shop == no_shop_ ? 0 : problem.transport(shop, choice.shop);
    return clock_of(choice.machine, leaves + trip) - transport(shop, choice.shop);
  };
  const auto lag_between = [&](Index source, Index target) {
    const Time leaves = problem.after_wait(problem.arc_between(source, target), plan.end[source]);
    return lag_to(target, choice_of(source).shop, leaves) - ends(source);
  };

  const Operation& rules = problem.operations[operation];
  const std::span<const Index> sources = problem.predecessors[operation];
  for (const Index source : sources) visit(kHead, source, lag_between(source, operation));
  for (const Supply& supply : problem.supplies[operation]) {
    visit(kHead, origin(supply.shop), lag_to(operation, supply.shop, supply.time));
  }
  if (sources.empty() || rules.release > problem.operations[sources.front()].release) {
    visit(kHead, origin(no_shop_), lag_to(operation, no_shop_, rules.release));
  }
  const std::span<const Index> targets = problem.successors[operation];
  for (const Index target : targets) visit(kTail, target, lag_between(operation, target));
  if (rules.tail != kNone || targets.empty()) {
    const Time finish = problem.after_wait(problem.tail_of(operation), plan.end[operation]);
    visit(kTail, goal(rules.order),
          (scale_ * static_cast<double>(finish - problem.now)) - ends(operation));
  }
}

Network::Network(const Problem& problem, const Plan& plan)
    : problem_(&problem), no_shop_(problem.shop_count), scale_(scale_of(problem)) {
  for (const Machine& machine : problem.machines) paces_.push_back(scale_ / machine.open_share());
  for (const Mode& choice : problem.modes.items) {
    durations_.push_back(rounded(static_cast<double>(choice.duration) * paces_[choice.machine]));
  }
  for (Index from = 0; from <= no_shop_; ++from) {
    for (Index to = 0; to <= no_shop_; ++to) {
      const Time trip = std::max(from, to) < no_shop_ ? problem.transport(from, to) : 0;
      transports_.push_back(rounded(scale_ * static_cast<double>(trip)));
    }
  }
  for (Index operation = 0; operation < problem.size(); ++operation) {
    for_links(plan, operation, [this](Side side, Index node, double lag) {
      links_[side].items.push_back({node, rounded(lag)});
    });
    for (Rows<Link>& side : links_) side.close_row();
  }
}

void Network::calibrate(const Plan& plan, double share) {
  std::array<Index, 2> next{};
  for (Index operation = 0; operation < problem_->size(); ++operation) {
    for_links(plan, operation, [&](Side side, Index /*node*/, double lag) {
      Length& own = links_[side].items[next[side]++].lag;
      own = rounded(own + (share * (lag - own)));
    });
  }
}

double Network::clock_of(Index machine, Time moment) const {
  const Time work = problem_->machines[machine].work_between(problem_->now, moment);
  return paces_[machine] * static_cast<double>(work);
}

Length Network::until(Time moment) const {
  return rounded(scale_ * static_cast<double>(moment - problem_->now));
}

Length Network::until(Time moment, Index machine) const {
  return rounded(clock_of(machine, moment));
}

}  // namespace misa::soft
