#include "ega/decoder.hpp"

#include <algorithm>

namespace misa {
namespace {

// Operations between two looks at the clock: milliseconds, even where each passes many gaps.
constexpr Index kStride = 1024;

}  // namespace

Cost Decoder::decode(const Chromosome& genes) {
  timeline_.reset();
  const Index size = problem_->size();
  Index place = 0;
  while (place < size && (place == 0 || !run_->expired())) {
    for (const Index last = std::min(size, place + kStride); place < last; ++place) {
      const Index operation = genes.order[place];
      timeline_.place(plan_, operation, genes.alternative[operation]);
    }
  }
  for (; place < size; ++place) {
    const Index operation = genes.order[place];
    const Index alternative = genes.alternative[operation];
    const auto slots = timeline_.slots(problem_->alternative(alternative).machine);
    timeline_.place(plan_, operation, alternative, slots[slots.size() - 2].end);
  }
  return cost_of(*problem_, plan_);
}

}  // namespace misa
