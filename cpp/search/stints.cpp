#include "search/stints.hpp"

#include <algorithm>
#include <cmath>

namespace misa {
namespace {

Index slice_size(const Problem& problem) {
  return static_cast<Index>(std::clamp(kSliceOperationsPerMachine * size_of(problem.machines),
                                       kSliceOperations, kMaxSliceOperations));
}

bool is_late(const WorkingPlan& plan, Index product) {
  const Problem& problem = plan.problem();
  return problem.objective == Objective::kMakespan || plan.cost().violation > 0 ||
         problem.tardiness(product, plan.finish(product)) > 0;
}

double log_uniform(Random& random, double least, double most) {
  return least * std::pow(most / least, random.uniform());
}

}  // namespace

bool anneals_whole(const Problem& problem, const Parts& parts) {
  return !parts.slices || problem.size() <= kWholeSlices * slice_size(problem);
}

std::vector<Stint> covering_stints(const WorkingPlan& plan, Crew& crew, double moves, double hot,
                                   double cool, bool everywhere) {
  const Problem& problem = plan.problem();
  const Index count = problem.size();
  const bool whole = anneals_whole(problem, crew.parts);
  const Index size = whole ? 2 * count : slice_size(problem);
  // In the brief stints of a long plan, prices that follow the waits do more harm than good.
  const Pricing pricing = whole ? Pricing::kByLoadAndWaits : Pricing::kByLoad;
  const auto late = [&](Index index) { return is_late(plan, problem.operations[index].product); };
  std::vector<Stint> all;
  std::vector<Stint> stints;
  for (Index first = 0, last = (size / 2) + crew.random.below(size); first < count; last += size) {
    if (last + (size / 2) > count) last = count;
    all.push_back({first, last, moves * (last - first), hot, cool, pricing});
    if (std::any_of(plan.order().begin() + first, plan.order().begin() + last, late)) {
      stints.push_back(all.back());
    }
    first = last;
  }
  if (everywhere || stints.empty()) stints = all;
  for (Index copy = 0; size_of(stints) < crew.team.size(); ++copy) stints.push_back(stints[copy]);
  return stints;
}

std::vector<Stint> local_stints(const WorkingPlan& plan, Crew& crew) {
  const Problem& problem = plan.problem();
  std::vector<Index> late;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    if (is_late(plan, problem.operations[operation].product)) late.push_back(operation);
  }
  Random& random = crew.random;
  std::vector<Stint> stints;
  for (Index count = 0; count < kLocalStints * crew.team.size(); ++count) {
    const double slices = log_uniform(random, kLocalShortest, kLocalLongest);
    const Index size =
        crew.parts.slices
            ? std::min(problem.size(), static_cast<Index>(slices * slice_size(problem)))
            : problem.size();
    const Index centre = late.empty() || !crew.parts.aim || !random.chance(kLocalAimChance)
                             ? random.below(problem.size())
                             : plan.position(late[random.below(size_of(late))]);
    const Index first =
        std::clamp(centre - (size / 4) - random.below((size / 2) + 1), 0, problem.size() - size);
    stints.push_back({first, first + size,
                      size * log_uniform(random, kLocalFewestMoves, kLocalMostMoves),
                      log_uniform(random, kLocalCoolest, kLocalHottest), kLocalCool});
  }
  std::ranges::sort(stints, {}, [](const Stint& stint) {
    return std::pair(stint.first + stint.last, stint.hot);
  });
  return stints;
}

}  // namespace misa
