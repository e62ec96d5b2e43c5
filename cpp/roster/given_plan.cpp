#include "roster/given_plan.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

namespace misa {

GivenPlan::GivenPlan(const Problem& problem, Plan plan)
    : plan_(std::move(plan)), first_duties_(problem.size() + 1) {
  for (const Duty& duty : plan_.duties) ++first_duties_[duty.operation + 1];
  std::partial_sum(first_duties_.begin(), first_duties_.end(), first_duties_.begin());
  const auto load_of = [&](Index operation) {
    return problem.roster->modes[plan_.mode[operation]];
  };
  const auto key_of = [&](Index operation) {
    return std::tuple(problem.mode(plan_.mode[operation]).machine, plan_.start[operation],
                      load_of(operation).load_kind);
  };
  const std::vector<Index> sequence = sorted_by_precedence(problem, plan_);
  std::map<std::tuple<Index, Time, Index>, std::vector<Index>> loads;
  for (const Index operation : sequence) {
    if (load_of(operation).load_kind != kNone) loads[key_of(operation)].push_back(operation);
  }
  std::vector<bool> is_listed(problem.size());
  const auto is_done = [&](Index before) { return is_listed[before] || !plan_.planned(before); };
  for (const Index first : sequence) {
    if (is_listed[first]) continue;
    runs_.items.push_back({first, plan_.mode[first]});
    if (load_of(first).load_kind != kNone) {
      Value size = load_of(first).load_size;
      for (const Index mate : loads[key_of(first)]) {
        if (mate == first || is_listed[mate] || size + load_of(mate).load_size > kFullLoad ||
            !std::ranges::all_of(problem.predecessors[mate], is_done)) {
          continue;
        }
        size += load_of(mate).load_size;
        runs_.items.push_back({mate, plan_.mode[mate]});
      }
    }
    const auto run = std::span(runs_.items).subspan(runs_.offsets.back());
    std::swap(run.front(), *std::ranges::max_element(run, {}, [&](const Member& member) {
                return problem.mode(member.mode).duration;
              }));
    for (const Member& member : run) is_listed[member.operation] = true;
    runs_.close_row();
  }
}

}  // namespace misa
