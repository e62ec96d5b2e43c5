#include "makespan/population.hpp"

#include <numeric>

namespace misa::makespan {
namespace {

constexpr double kSpacing = 0.3;
constexpr double kCross = 0;
constexpr double kInit = 2;

// The operations by key. No key may be less than that of a predecessor.
std::vector<Index> order_by(const std::vector<double>& keys) {
  std::vector<Index> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index operation) { return keys[operation]; });
  return order;
}

}  // namespace

void Population::add(const Solution& solution, Index capacity, double spread) {
  Member added{solution, std::vector<Index>(problem_->size()), {}};
  for (Index rank = 0; rank < problem_->size(); ++rank) added.rank[solution.order[rank]] = rank;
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
  const auto makespan = [&](Index member) { return members_[member].solution.makespan; };
  Index worst = 0;
  Index crowded = kNone;
  for (Index newer = 1; newer < size_of(members_); ++newer) {
    if (makespan(newer) > makespan(worst)) worst = newer;
    for (Index older = 0; older < newer; ++older) {
      if (members_[newer].distances[older] > least_distance) continue;
      least_distance = members_[newer].distances[older];
      crowded = makespan(newer) > makespan(older) ? newer : older;
    }
  }
  return crowded == kNone ? worst : crowded;
}

// The operations on different machines, plus how far the others are apart in their sequences.
double Population::distance(const Member& first, const Member& second) const {
  const auto shared = [&](Index operation) {
    return first.solution.alternative[operation] == second.solution.alternative[operation];
  };
  const auto positions = [&](const Solution& solution) {
    std::vector<Index> position(problem_->size(), kNone);
    std::vector<Index> count(problem_->machines.size());
    for (const Index operation : solution.order) {
      const Index machine = problem_->alternative(solution.alternative[operation]).machine;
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
  if (size < std::max(capacity, 2)) return random_solution(random);
  const Index first = random.below(size);
  const Index second = (first + 1 + random.below(size - 1)) % size;
  return between(members_[first], members_[second], random);
}

Solution Population::random_solution(Random& random) const {
  Solution solution;
  std::vector<double> keys(problem_->size());
  for (Index operation = 0; operation < problem_->size(); ++operation) {
    const auto alternatives = problem_->alternatives[operation];
    Index chosen = random.below(size_of(alternatives));
    for (Index draw = 1; draw < kInit * size_of(alternatives) / 2; ++draw) {
      const Index other = random.below(size_of(alternatives));
      if (alternatives[other].duration < alternatives[chosen].duration) chosen = other;
    }
    solution.alternative.push_back(problem_->first_alternative(operation) + chosen);
    keys[operation] = static_cast<double>(problem_->operations[operation].release);
    for (const Index before : problem_->predecessors[operation]) {
      keys[operation] = std::max(keys[operation], keys[before]);
    }
    keys[operation] += 2 * random.uniform() * static_cast<double>(alternatives[chosen].duration);
  }
  solution.order = order_by(keys);
  return solution;
}

Solution Population::between(const Member& first, const Member& second, Random& random) const {
  Solution child;
  std::vector<double> keys;
  const Index cut = problem_->size() * (0.25 + 0.5 * random.uniform());
  const int mode = kCross == 4 ? 1 + random.below(3) : kCross == 5 ? 2 * random.below(2) : kCross;
  for (const Product& product : problem_->products) {
    const bool whole = random.chance(0.5);
    const double share = mode == 1 ? whole : 0.3 + 0.4 * random.uniform();
    for (Index operation = product.first; operation < product.last; ++operation) {
      const bool from_first = mode == 0   ? random.chance(0.5)
                              : mode == 2 ? first.rank[operation] < cut
                                          : whole;
      child.alternative.push_back((from_first ? first : second).solution.alternative[operation]);
      if (mode == 2)
        keys.push_back(from_first ? first.rank[operation] : cut + second.rank[operation]);
      else
        keys.push_back(share * first.rank[operation] + (1 - share) * second.rank[operation]);
    }
  }
  child.order = order_by(keys);
  return child;
}

}  // namespace misa::makespan
