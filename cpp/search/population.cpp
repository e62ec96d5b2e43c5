#include "search/population.hpp"

#include <numeric>
#include <utility>

namespace misa {

void Population::add(const Solution& solution, Index capacity, double spread) {
  Member added{Parent(solution), {}};
  for (Member& member : members_) {
    added.distances.push_back(heredity_.distance(added.parent, member.parent));
    member.distances.push_back(added.distances.back());
  }
  if (!members_.empty() && (size_of(members_) < capacity || first_distance_ == 0)) {
    first_distance_ =
        std::reduce(added.distances.begin(), added.distances.end()) / size_of(members_);
  }
  added.distances.push_back(0);
  members_.push_back(std::move(added));
  while (size_of(members_) > capacity) {
    const Index dropped = weakest(heredity_.first_spacing() * spread * first_distance_);
    members_.erase(members_.begin() + dropped);
    for (Member& member : members_) member.distances.erase(member.distances.begin() + dropped);
  }
}

// The worse of the two closest members if they are too close, else the worst; of equals, the older.
Index Population::weakest(double least_distance) const {
  const auto cost = [&](Index member) { return members_[member].parent.solution.cost; };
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

Solution Population::breed(Index capacity, Random& random) const {
  const Index size = size_of(members_);
  if (size < std::max(capacity, 2)) {
    return heredity_.founder(size > 0 ? &members_.front().parent : nullptr, random);
  }
  const Index first = random.below(size);
  const Index second = (first + 1 + random.below(size - 1)) % size;
  return heredity_.child(members_[first].parent, members_[second].parent, random);
}

}  // namespace misa
