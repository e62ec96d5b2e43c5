#include "search/heredity.hpp"

#include <cstdlib>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "model/sorting.hpp"

namespace misa {
namespace {

constexpr double kBlendSpacing = 0.3;
constexpr double kOrdersSpacing = 0.5;
// How often an operation draws anew which parent gives its machine. Otherwise it follows its
// successor, so that branches stay in their shops, while even a single order is a mixture.
constexpr double kCutChance = 0.1;
// An order's position in the child's sequence lies this far at most from halfway between the
// parents. It varies so that the same parents have different children.
constexpr double kLean = 0.3;
// The first parent gives from half of the orders to this share of them.
constexpr double kMostInherited = 0.95;
// For tardiness, so many orders of a child are shaken, and all of a founder: each moves by about
// this share of the sequence.
constexpr double kBlendShaken = 1;
constexpr double kBlendShake = 0.3;
constexpr double kOrdersShaken = 1.5;
constexpr double kOrdersShake = 0.11;

// The operations by key. No key may be less than that of a predecessor.
std::vector<Index> sorted_by(const std::vector<double>& keys) {
  std::vector<Index> operations(keys.size());
  std::iota(operations.begin(), operations.end(), 0);
  const auto key = [&](Index operation) { return keys[operation]; };
  return bucket_sorted(operations, key, [&](Index one, Index other) {
    return std::pair(keys[one], one) < std::pair(keys[other], other);
  });
}

std::vector<Index> random_crew(const Problem& problem, Index mode, Random& random) {
  std::vector<Index> crew;
  for (const Index need : problem.needs_of(mode)) {
    const std::span<const Index> pool = problem.pools[need];
    crew.push_back(kNone);
    for (Index at = random.below(size_of(pool));; at = (at + 1) % size_of(pool)) {
      crew.back() = pool[at];
      if (std::ranges::count(crew, pool[at]) == 1 && problem.can_complete(mode, crew)) break;
    }
  }
  return crew;
}

// Short modes are likelier, and all orders advance at about the same pace.
Solution random_solution(const Problem& problem, Random& random) {
  Solution solution{Plan(problem), {}};
  std::vector<double> ends;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    Index chosen = kNone;
    double shortest = std::numeric_limits<double>::infinity();
    for (Index mode = problem.first_mode(operation); mode < problem.last_mode(operation); ++mode) {
      const double drawn =
          static_cast<double>(problem.mode(mode).duration) * (1 + random.uniform());
      if (drawn >= shortest) continue;
      shortest = drawn;
      chosen = mode;
    }
    solution.choices.mode[operation] = chosen;
    solution.choices.set_crew(operation, random_crew(problem, chosen, random));
    auto ready = static_cast<double>(problem.operations[operation].release);
    for (const Index before : problem.predecessors[operation]) {
      ready = std::max(ready, ends[before]);
    }
    ends.push_back(ready + (shortest * random.uniform()));
  }
  solution.topological = sorted_by(ends);
  return solution;
}

// Sorts by a weighted mean of the parents' ranks, which keeps every precedence arc. Each order is
// shaken with the given chance. Orders that arcs join are treated as one.
Solution blended(const Problem& problem, const Parent& first, const Parent& second, double shaken,
                 Random& random) {
  Solution child{Plan(problem), {}};
  std::vector<double> keys(problem.size());
  std::vector<bool> from_first(problem.size());
  std::vector<std::optional<std::pair<double, double>>> blends(problem.orders.size());
  for (Index index = 0; index < size_of(blends); ++index) {
    const Order& order = problem.orders[index];
    auto& blend = blends[problem.has_parents ? problem.trees[index] : index];
    if (!blend) {
      const double lean = kLean * ((2 * random.uniform()) - 1);
      blend = {0.5 + lean,
               random.chance(shaken) ? kBlendShake * problem.size() * random.normal() : 0};
    }
    const auto [share, offset] = *blend;
    for (Index operation = order.last - 1; operation >= order.first; --operation) {
      const auto after = problem.successors[operation];
      const bool cut = after.empty() || random.chance(kCutChance);
      from_first[operation] = cut ? random.chance(0.5) : from_first[after.front()];
      const Plan& choices = (from_first[operation] ? first : second).solution.choices;
      child.choices.mode[operation] = choices.mode[operation];
      child.choices.set_crew(operation, choices.crew(operation));
      keys[operation] =
          (share * first.rank[operation]) + ((1 - share) * second.rank[operation]) + offset;
    }
  }
  child.topological = sorted_by(keys);
  return child;
}

// Uniform crossover of orders: each has the ranks that it has in one parent. Shaken likewise.
Solution merged(const Problem& problem, const Parent& first, const Parent& second, double shaken,
                Random& random) {
  const double share = 0.5 + ((kMostInherited - 0.5) * random.uniform());
  std::vector<double> keys(problem.size());
  std::vector<std::optional<std::pair<const Parent*, double>>> genes(problem.orders.size());
  for (Index index = 0; index < size_of(genes); ++index) {
    auto& gene = genes[problem.has_parents ? problem.trees[index] : index];
    if (!gene) {
      gene = {random.chance(share) ? &first : &second,
              random.chance(shaken) ? kOrdersShake * problem.size() * random.normal() : 0};
    }
    const auto [parent, offset] = *gene;
    const Order& order = problem.orders[index];
    for (Index operation = order.first; operation < order.last; ++operation) {
      keys[operation] = parent->rank[operation] + offset;
    }
  }
  return {first.solution.choices, sorted_by(keys)};
}

// The operations on different machines, plus how far the others are apart in their sequences.
double distance_of_operations(const Problem& problem, const Parent& first, const Parent& second) {
  const auto shared = [&](Index operation) {
    return first.solution.choices.mode[operation] == second.solution.choices.mode[operation];
  };
  const auto positions = [&](const Solution& solution) {
    std::vector<Index> position(problem.size(), kNone);
    std::vector<Index> count(problem.machines.size());
    for (const Index operation : solution.topological) {
      const Index machine = problem.mode(solution.choices.mode[operation]).machine;
      if (shared(operation)) position[operation] = count[machine]++;
    }
    return position;
  };
  const std::vector<Index> here = positions(first.solution);
  const std::vector<Index> there = positions(second.solution);
  double total = 0;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    total += shared(operation) ? std::abs(here[operation] - there[operation]) : 1;
  }
  return total;
}

// How far the ends of the orders are apart, by their weights.
double distance_of_orders(const Problem& problem, const Parent& first, const Parent& second) {
  double total = 0;
  for (const Order& order : problem.orders) {
    if (order.first == order.last) continue;
    total += static_cast<double>(order.weight) *
             std::abs(first.rank[order.last - 1] - second.rank[order.last - 1]);
  }
  return total;
}

}  // namespace

Parent::Parent(const Solution& of) : solution(of), rank(of.topological.size()) {
  for (Index at = 0; const Index operation : of.topological) rank[operation] = at++;
}

Solution Heredity::founder(const Parent* earlier, Random& random) const {
  if (earlier == nullptr || !shakes()) return random_solution(*problem_, random);
  return crossover_ == Crossover::kBlend ? blended(*problem_, *earlier, *earlier, 1, random)
                                         : merged(*problem_, *earlier, *earlier, 1, random);
}

Solution Heredity::child(const Parent& first, const Parent& second, Random& random) const {
  const double one = shakes() ? 1.0 / size_of(problem_->orders) : 0;
  return crossover_ == Crossover::kBlend
             ? blended(*problem_, first, second, kBlendShaken * one, random)
             : merged(*problem_, first, second, kOrdersShaken * one, random);
}

double Heredity::distance(const Parent& first, const Parent& second) const {
  return crossover_ == Crossover::kBlend ? distance_of_operations(*problem_, first, second)
                                         : distance_of_orders(*problem_, first, second);
}

double Heredity::first_spacing() const {
  return crossover_ == Crossover::kBlend ? kBlendSpacing : kOrdersSpacing;
}

}  // namespace misa
