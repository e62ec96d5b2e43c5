#include "ega/divisions.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace misa {

Divisions::Divisions(std::vector<Index> division_of) : division_of_(std::move(division_of)) {
  offsets_.assign(division_of_.empty() ? 1 : std::ranges::max(division_of_) + 2, 0);
  for (const Index division : division_of_) ++offsets_[division + 1];
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
}

void Divisions::arrange(std::vector<Index>& sequence) const {
  if (count() <= 1) return;
  std::vector<Index> next = offsets_;
  std::vector<Index> arranged(sequence.size());
  for (const Index operation : sequence) arranged[next[of(operation)]++] = operation;
  sequence = std::move(arranged);
}

}  // namespace misa
