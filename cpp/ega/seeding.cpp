#include "ega/seeding.hpp"

#include <algorithm>

#include "ega/ormt.hpp"

namespace misa {
namespace {

std::vector<Time> next_pins(const Problem& problem) {
  std::vector<Time> next(problem.size(), kNever);
  for (Index operation = problem.size() - 1; operation >= 0; --operation) {
    const Operation& rules = problem.operations[operation];
    if (rules.pinned()) next[operation] = rules.pinned_start;
    for (const Index after : problem.successors[operation]) {
      next[operation] = std::min(next[operation], next[after]);
    }
  }
  return next;
}

Index take_any(std::vector<Index>& items, Random& random) {
  std::swap(items[random.below(size_of(items))], items.back());
  const Index item = items.back();
  items.pop_back();
  return item;
}

}  // namespace

Seeding::Seeding(const Problem& problem, const Plan& warm, const Divisions& divisions)
    : problem_(&problem),
      divisions_(&divisions),
      nothing_{.sequence = {}, .mode = std::vector<Index>(problem.size(), kNone)},
      next_pin_(next_pins(problem)) {
  warm_ = warm.mode.empty()
              ? nothing_
              : Known{.sequence = sorted_by_precedence(problem, warm), .mode = warm.mode};
  is_warm_ = std::ranges::any_of(
      warm_.sequence, [&](Index operation) { return !problem.operations[operation].pinned(); });
}

void Seeding::draw_cold(Chromosome& genes, Random& random) const {
  complete(nothing_, genes, random);
  if (problem_->has_pins && random.below(2) == 0) {
    std::ranges::stable_sort(genes.sequence, {}, [&](Index index) { return next_pin_[index]; });
  }
  divisions_->arrange(genes.sequence);
}

void Seeding::draw_warm(Chromosome& genes, Random& random) const {
  complete(warm_, genes, random);
  divisions_->arrange(genes.sequence);
}

// Merges the known sequence with a random one of the other operations. It never gets stuck: if the
// next known operation is not ready, it waits for unknown ones, and one of those is ready.
void Seeding::complete(const Known& known, Chromosome& genes, Random& random) const {
  genes.mode = known.mode;
  for (Index operation = 0; operation < problem_->size(); ++operation) {
    if (known.mode[operation] != kNone) continue;
    genes.mode[operation] =
        problem_->first_mode(operation) + random.below(size_of(problem_->modes[operation]));
  }

  Ormt table(*problem_);
  std::vector<Index> ready;
  const auto on_ready = [&](Index operation) {
    if (known.mode[operation] == kNone) ready.push_back(operation);
  };
  table.reset(on_ready);
  // Drawn for each chromosome, so that new work comes first in some and last in others.
  const double haste = known.sequence.empty() ? 1 : random.uniform();
  Index unknown = problem_->size() - size_of(known.sequence);
  auto next = known.sequence.begin();
  const auto known_goes_first = [&] {
    if (next == known.sequence.end() || !table.ready(*next)) return false;
    const double weight = (1 - haste) * static_cast<double>(known.sequence.end() - next);
    return ready.empty() || random.chance(weight / (weight + (haste * unknown)));
  };
  genes.sequence.resize(problem_->size());
  for (Index& operation : genes.sequence) {
    if (known_goes_first()) {
      operation = *next++;
    } else {
      operation = take_any(ready, random);
      --unknown;
    }
    table.take(operation, on_ready);
  }
}

}  // namespace misa
