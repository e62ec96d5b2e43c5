#include "soft/chain.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "soft/sweep.hpp"
#include "soft/tuning.hpp"

namespace misa::soft {

Chain::Chain(const Problem& problem, const Plan& start, Random random)
    : network_(problem, start),
      random_(random),
      nodes_(network_.nodes()),
      topological_(sorted_by_precedence(problem, start)),
      fronts_(problem.machines.size()),
      last_visits_(problem.size()),
      keys_(problem.size()) {
  for (Node& node : nodes_) node.shop = network_.no_shop();
  for (Index shop = 0; shop <= network_.no_shop(); ++shop) {
    nodes_[network_.origin(shop)].shop = shop;
    nodes_[network_.origin(shop)].paths[kHead] = {0, 1};
  }
  for (Index index = 0; const Machine& machine : problem.machines) {
    Node& opening = nodes_[network_.opening(index)];
    opening.paths[kHead] = {network_.until(std::max(problem.now, machine.ready), index), 1};
    opening.family = machine.initial_family;
    join(network_.opening(index), network_.closing(index));
    ++index;
  }
  for (const Index operation : topological_) {
    nodes_[operation].family = problem.operations[operation].family;
    assign(operation, start.mode[operation]);
    const Index closing = network_.closing(problem.mode(start.mode[operation]).machine);
    join(nodes_[closing].neighbour[kHead], operation);
    join(operation, closing);
  }
}

void Chain::assign(Index operation, Index mode) {
  Node& node = nodes_[operation];
  node.mode = mode;
  node.shop = network_.problem().mode(mode).shop;
  node.duration = network_.duration(mode);
}

void Chain::join(Index before, Index after) {
  nodes_[before].neighbour[kTail] = after;
  nodes_[after].neighbour[kHead] = before;
}

Solution Chain::solution() const {
  Solution solution{Plan(network_.problem()), topological_};
  for (const Index operation : topological_) {
    solution.choices.mode[operation] = nodes_[operation].mode;
  }
  return solution;
}

void Chain::set_climate(const Climate& climate) {
  climate_ = climate;
  sums_.set_softness(climate.softness * kMeanLength);
  const double heat = climate.heat / climate.softness;
  for (double rank = 0.5; float& threshold : thresholds_) {
    const double rise = -heat * std::log(rank++ / kThresholds);
    threshold = static_cast<float>(kLinearFlow * std::expm1(rise / kLinearFlow));
  }
  sweep<kHead>(false);
  weigh_orders();
}

void Chain::there_and_back() {
  sweep<kTail>(true);
  sweep<kHead>(true);
  weigh_orders();
}

// Scales each goal's tail so that the paths to it sum up to the order's pull.
void Chain::weigh_orders() {
  const Problem& problem = network_.problem();
  const double inertia = pulls_.empty() ? 0 : kInertia;
  const double mean_weight = mean_weight_of(problem);
  pulls_.resize(problem.orders.size());
  for (Index index = 0; index < size_of(pulls_); ++index) {
    const Order& order = problem.orders[index];
    const Index goal = network_.goal(index);
    Paths finish{network_.until(order.finished), 1};
    for (Index operation = order.first; operation < order.last; ++operation) {
      const auto [target, lag] = network_.links(kTail, operation).back();
      if (target == goal) finish = sums_.either(finish, nodes_[operation].paths[kHead] + lag);
    }
    const double early =
        (network_.until(order.due) - finish.longest) / (kKnee * climate_.softness * kMeanLength);
    const double pull = (kLeastPull + (1 / (1 + std::exp(std::min(early, 50.0))))) *
                        static_cast<double>(order.weight) / mean_weight;
    pulls_[index] = pull + (inertia * (pulls_[index] - pull));
    nodes_[goal].paths[kTail] = {-finish.longest, static_cast<float>(pulls_[index]) / finish.count};
  }
}

template <Side kSide>
void Chain::sweep(bool moves) {
  for (Index machine = 0; machine < size_of(fronts_); ++machine) {
    fronts_[machine] = kSide == kHead ? network_.opening(machine) : network_.closing(machine);
  }
  visits_.clear();
  if (kSide == kTail) std::ranges::reverse(topological_);
  const auto visit_all = [&](auto sweep) {
    for (const Index operation : topological_) sweep.visit(operation, moves);
  };
  network_.problem().has_setups ? visit_all(Sweep<kSide, true>(*this))
                                : visit_all(Sweep<kSide, false>(*this));
  sort(kSide);
  if (kSide == kTail) std::ranges::reverse(topological_);
}

// Sorts the operations by a random moment of each, as seen from a side. Which of them can pass each
// other depends on this order, so it must vary. A counting sort, in which the visits break ties.
void Chain::sort(Side side) {
  const Index size = size_of(topological_);
  Index kept = 0;
  for (Index visit = 0; visit < size_of(visits_); ++visit) {
    const Index operation = visits_[kept] = visits_[visit];
    kept += last_visits_[operation] == visit ? 1 : 0;
  }
  visits_.resize(size);
  for (Index operation = 0; operation < size; ++operation) {
    const Node& node = nodes_[operation];
    keys_[operation] = node.paths[side].longest - random_.below(node.duration + 1);
  }
  for (Index visit = 0; network_.is_skewed() && visit < size; ++visit) {
    const Index operation = visits_[visit];
    const auto follow = [&](Index node) {
      if (node < size) keys_[operation] = std::max(keys_[operation], keys_[node]);
    };
    follow(nodes_[operation].neighbour[side]);
    for (const Network::Link& link : network_.links(side, operation)) follow(link.node);
  }
  const auto [least, most] = std::ranges::minmax(keys_);
  const auto span = static_cast<std::uint32_t>(most - least);
  const auto shift = static_cast<unsigned>(std::bit_width(span / (1 + (2 * keys_.size()))));
  buckets_.assign((span >> shift) + 2, 0);
  for (Length& key : keys_) {
    key = static_cast<Length>(static_cast<std::uint32_t>(key - least) >> shift);
    ++buckets_[key + 1];
  }
  std::partial_sum(buckets_.begin(), buckets_.end(), buckets_.begin());
  for (const Index operation : visits_) topological_[buckets_[keys_[operation]]++] = operation;
}

}  // namespace misa::soft
