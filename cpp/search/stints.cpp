#include "search/stints.hpp"

#include <algorithm>
#include <cmath>

#include "search/tuning.hpp"

namespace misa {
namespace {

// How many local stints each thread gets between two sorts of the plan.
constexpr Index kLocalStints = 6;

Index slice_size(const Problem& problem) {
  return std::clamp(kSliceOperationsPerMachine * size_of(problem.machines), kSliceOperations,
                    10 * kSliceOperations);
}

bool is_late(const WorkingPlan& plan, Index order) {
  const Problem& problem = plan.problem();
  return problem.objective == Objective::kMakespan || plan.cost().violation > 0 ||
         problem.tardiness(order, plan.finish(order)) > 0 || plan.pull_on(order).lateness > 0;
}

}  // namespace

bool anneals_whole(const Problem& problem) {
  return problem.size() <= kLookahead * slice_size(problem);
}

bool has_local_stints(const Problem& problem) { return problem.size() > slice_size(problem) / 4; }

std::vector<Stint> covering_stints(const WorkingPlan& plan, Context& context, double moves,
                                   Cooling cooling, bool everywhere) {
  const Problem& problem = plan.problem();
  const Index count = problem.size();
  const bool whole = anneals_whole(problem);
  const Index size = whole ? 2 * count : slice_size(problem);
  const auto late = [&](Index index) { return is_late(plan, problem.operations[index].order); };
  std::vector<Stint> all;
  std::vector<Stint> stints;
  for (Index first = 0, last = (size / 2) + context.random.below(size); first < count;
       last += size) {
    if (last + (size / 2) > count) last = count;
    all.push_back({first, last, moves * (last - first), cooling});
    if (std::any_of(plan.sequences().topological().begin() + first,
                    plan.sequences().topological().begin() + last, late)) {
      stints.push_back(all.back());
    }
    first = last;
  }
  if (everywhere || stints.empty()) stints = all;
  for (Index copy = 0; size_of(stints) < context.team.size(); ++copy)
    stints.push_back(stints[copy]);
  return stints;
}

std::vector<Stint> local_stints(const WorkingPlan& plan, Context& context) {
  const Problem& problem = plan.problem();
  std::vector<Index> late;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    if (is_late(plan, problem.operations[operation].order)) late.push_back(operation);
  }
  Random& random = context.random;
  std::vector<Stint> stints;
  for (Index count = 0; count < kLocalStints * context.team.size(); ++count) {
    const double slices = random.log_uniform(1.0 / 4, 3.0 / 4);
    const Index size = std::min(problem.size(), static_cast<Index>(slices * slice_size(problem)));
    const Index centre = late.empty() || !random.chance(kUsually)
                             ? random.below(problem.size())
                             : plan.sequences().rank(late[random.below(size_of(late))]);
    const Index first =
        std::clamp(centre - (size / 4) - random.below((size / 2) + 1), 0, problem.size() - size);
    stints.push_back({first,
                      first + size,
                      size * kUsualLength * random.log_uniform(1.0 / 3, 2),
                      {random.log_uniform(kHot / 4, kHot), kCool}});
  }
  std::ranges::sort(stints, {}, [](const Stint& stint) {
    return std::pair(stint.first + stint.last, stint.cooling.hot);
  });
  return stints;
}

}  // namespace misa
