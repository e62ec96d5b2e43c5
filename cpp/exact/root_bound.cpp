#include "exact/root_bound.hpp"

#include <algorithm>

#include "exact/load_bound.hpp"
#include "exact/node.hpp"
#include "exact/order_bound.hpp"
#include "exact/relaxed.hpp"

namespace misa {
namespace {

// Left ends times operations: every interval on a small problem, a millisecond on a middling one.
constexpr Index kSweepEffort = 10'000;
constexpr Index kFewestLeftEnds = 4;

// An objective that the optimum cannot exceed if there is any valid plan.
Value ceiling_of(const Problem& problem) {
  if (problem.objective == Objective::kMakespan) return problem.horizon;
  Value total = 0;
  for (Index order = 0; order < size_of(problem.orders); ++order) {
    total += problem.tardiness(order, problem.horizon);
  }
  return total;
}

// Widens its step until an objective passes, then halves the range that is left.
Value fujita_bound(const Problem& problem, Node& root, Value low, const Run& run) {
  const Index left_ends = std::max(kFewestLeftEnds, kSweepEffort / std::max(problem.size(), 1));
  Value high = ceiling_of(problem);
  Value step = 0;
  while (low < high && !run.expired()) {
    const Value objective = low + std::min(step, (high - low) / 2);
    root.aim_at(objective);
    if (root.fits(left_ends)) {
      high = objective;
    } else {
      low = objective + 1;
      step = std::min(kNever, (4 * std::min(step, kNever / 4)) + 1);
    }
  }
  return low;
}

Value plain_bound(const Problem& problem, const Run& run) {
  Node root(problem);
  Value bound = root.relax();
  if (bound >= kNever) return kNever;
  if (problem.objective == Objective::kMakespan) bound = load_bound(problem, root, bound, run);
  return fujita_bound(problem, root, bound, run);
}

}  // namespace

Value root_bound(const Problem& problem, const Run& run) {
  if (run.expired()) return order_bound(problem);
  if (problem.is_published()) return plain_bound(problem, run);
  const std::optional<Problem> plain = relaxed(problem);
  return std::max(order_bound(problem), plain ? plain_bound(*plain, run) : 0);
}

}  // namespace misa
