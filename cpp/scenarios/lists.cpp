#include "scenarios/lists.hpp"

#include <utility>

namespace misa {

Lists::Lists(const Problem& problem, Plan plan, std::vector<Index> sequence)
    : problem_(&problem),
      plan_(std::move(plan)),
      width_(problem.seats + 1),
      sequence_(std::move(sequence)),
      positions_(sequence_.size()),
      places_(sequence_.size() * width_),
      firsts_(problem.machines.size(), kNone) {
  std::vector<Index> lasts = firsts_;
  for (Index position = 0; const Index operation : sequence_) {
    positions_[operation] = position++;
    take_resources(operation);
    for (const Place& own : places(operation)) {
      if (own.resource == kNone) break;
      Index& last = lasts[own.resource];
      place(operation, own.resource).before = last;
      (last == kNone ? firsts_[own.resource] : place(last, own.resource).after) = operation;
      last = operation;
    }
  }
}

Index Lists::last_before(Index resource, Index position) const {
  if (firsts_[resource] == kNone || positions_[firsts_[resource]] >= position) return kNone;
  for (;;) {
    const Index other = sequence_[--position];
    for (const Place& own : places(other)) {
      if (own.resource == resource) return other;
    }
  }
}

void Lists::relocate(Index operation, Index mode, std::span<const Index> crew, Index position,
                     std::vector<Index>& touched) {
  for (const auto [resource, before, after] : places(operation)) {
    if (resource == kNone) break;
    (before == kNone ? firsts_[resource] : place(before, resource).after) = after;
    if (after == kNone) continue;
    place(after, resource).before = before;
    touched.push_back(after);
  }
  const Index step = position < positions_[operation] ? -1 : 1;
  for (Index at = positions_[operation]; at != position; at += step) {
    sequence_[at] = sequence_[at + step];
    positions_[sequence_[at]] = at;
  }
  sequence_[position] = operation;
  positions_[operation] = position;
  plan_.mode[operation] = mode;
  plan_.set_crew(operation, crew);
  take_resources(operation);
  touched.push_back(operation);
  for (const Place& own : places(operation)) {
    if (own.resource == kNone) break;
    const Index before = last_before(own.resource, position);
    Index& link = before == kNone ? firsts_[own.resource] : place(before, own.resource).after;
    const Index after = std::exchange(link, operation);
    place(operation, own.resource) = {own.resource, before, after};
    if (after == kNone) continue;
    place(after, own.resource).before = operation;
    touched.push_back(after);
  }
}

Lists::Place& Lists::place(Index operation, Index resource) {
  Place* own = &places_[static_cast<std::size_t>(operation) * width_];
  while (own->resource != resource) ++own;
  return *own;
}

void Lists::take_resources(Index operation) {
  Place* own = &places_[static_cast<std::size_t>(operation) * width_];
  *own = {.resource = problem_->mode(plan_.mode[operation]).machine};
  for (const Index resource : plan_.crew(operation)) *++own = {.resource = resource};
}

}  // namespace misa
