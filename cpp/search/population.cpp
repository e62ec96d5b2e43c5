#include "search/population.hpp"

#include <cstdlib>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

namespace misa {
namespace {

// At first, members stay this share of the distance between unrelated solutions apart. More keeps
// poor members for their oddness alone; with none, copies of one member soon fill the population.
constexpr double kSpacing = 0.3;
// How often an operation draws anew which parent gives its machine. Otherwise it follows its
// successor, so that branches stay in their shops, while even a single order is a mixture.
constexpr double kCutChance = 0.1;
// An order's position in the child's sequence lies this far at most from halfway between the
// parents. It varies so that the same parents have different children.
constexpr double kLean = 0.3;
// An order that is shaken moves by about this share of the sequence. The tardiness turns on which
// orders go first, and a local search seldom changes that.
constexpr double kShake = 0.3;

// The operations by key. No key may be less than that of a predecessor.
std::vector<Index> sorted_by(const std::vector<double>& keys) {
  std::vector<Index> topological(keys.size());
  std::iota(topological.begin(), topological.end(), 0);
  std::ranges::stable_sort(topological, {}, [&](Index operation) { return keys[operation]; });
  return topological;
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

}  // namespace

void Population::add(const Solution& solution, Index capacity, double spread) {
  Member added{solution, std::vector<Index>(problem_->size()), {}};
  for (Index rank = 0; rank < problem_->size(); ++rank)
    added.rank[solution.topological[rank]] = rank;
  for (Member& member : members_) {
    added.distances.push_back(distance(added, member));
    member.distances.push_back(added.distances.back());
  }
  if (!members_.empty() && (size_of(members_) < capacity || first_distance_ == 0)) {
    first_distance_ =
        std::reduce(added.distances.begin(), added.distances.end()) / size_of(members_);
  }
  added.distances.push_back(0);
  members_.push_back(std::move(added));
  while (size_of(members_) > capacity) {
    const Index dropped = weakest(kSpacing * spread * first_distance_);
    members_.erase(members_.begin() + dropped);
    for (Member& member : members_) member.distances.erase(member.distances.begin() + dropped);
  }
}

// The worse of the two closest members if they are too close, else the worst; of equals, the older.
Index Population::weakest(double least_distance) const {
  const auto cost = [&](Index member) { return members_[member].solution.cost; };
  Index worst = 0;
  Index crowded = kNone;
  for (Index newer = 1; newer < size_of(members_); ++newer) {
    if (cost(newer) > cost(worst)) worst = newer;
    for (Index older = 0; older < newer; ++older) {
      if (members_[newer].distances[older] > least_distance) continue;
      least_distance = members_[newer].distances[older];
      crowded = cost(newer) > cost(older) ? newer : older;
    }
  }
  return crowded == kNone ? worst : crowded;
}

// The operations on different machines, plus how far the others are apart in their sequences.
double Population::distance(const Member& first, const Member& second) const {
  const auto shared = [&](Index operation) {
    return first.solution.choices.mode[operation] == second.solution.choices.mode[operation];
  };
  const auto positions = [&](const Solution& solution) {
    std::vector<Index> position(problem_->size(), kNone);
    std::vector<Index> count(problem_->machines.size());
    for (const Index operation : solution.topological) {
      const Index machine = problem_->mode(solution.choices.mode[operation]).machine;
      if (shared(operation)) position[operation] = count[machine]++;
    }
    return position;
  };
  const std::vector<Index> here = positions(first.solution);
  const std::vector<Index> there = positions(second.solution);
  double total = 0;
  for (Index operation = 0; operation < problem_->size(); ++operation) {
    total += shared(operation) ? std::abs(here[operation] - there[operation]) : 1;
  }
  return total;
}

Solution Population::breed(Index capacity, Random& random) const {
  const Index size = size_of(members_);
  const bool shakes = problem_->objective == Objective::kTardiness;
  if (size < std::max(capacity, 2)) {
    return size > 0 && shakes ? between(members_[0], members_[0], 1, random)
                              : random_solution(*problem_, random);
  }
  const Index first = random.below(size);
  const Index second = (first + 1 + random.below(size - 1)) % size;
  return between(members_[first], members_[second], shakes ? 1.0 / size_of(problem_->orders) : 0,
                 random);
}

// Sorts by a weighted mean of the parents' ranks, which keeps every precedence arc. Each order is
// shaken with the given chance. Orders that arcs join are treated as one.
Solution Population::between(const Member& first, const Member& second, double shaken,
                             Random& random) const {
  Solution child{Plan(*problem_), {}};
  std::vector<double> keys(problem_->size());
  std::vector<bool> from_first(problem_->size());
  std::vector<std::optional<std::pair<double, double>>> blends(problem_->orders.size());
  for (Index index = 0; index < size_of(blends); ++index) {
    const Order& order = problem_->orders[index];
    auto& blend = blends[problem_->has_parents ? problem_->trees[index] : index];
    if (!blend) {
      const double lean = kLean * ((2 * random.uniform()) - 1);
      blend = {0.5 + lean, random.chance(shaken) ? kShake * problem_->size() * random.normal() : 0};
    }
    const auto [share, offset] = *blend;
    for (Index operation = order.last - 1; operation >= order.first; --operation) {
      const auto after = problem_->successors[operation];
      const bool cut = after.empty() || random.chance(kCutChance);
      from_first[operation] = cut ? random.chance(0.5) : from_first[after.front()];
      const Member& parent = from_first[operation] ? first : second;
      child.choices.mode[operation] = parent.solution.choices.mode[operation];
      child.choices.set_crew(operation, parent.solution.choices.crew(operation));
      keys[operation] =
          (share * first.rank[operation]) + ((1 - share) * second.rank[operation]) + offset;
    }
  }
  child.topological = sorted_by(keys);
  return child;
}

}  // namespace misa
