#include "exact/part.hpp"

#include <algorithm>
#include <stdexcept>

#include "exact/excerpt.hpp"
#include "exact/part_choice.hpp"
#include "exact/shifts.hpp"
#include "exact/tree_search.hpp"
#include "model/timeline.hpp"

namespace misa {
namespace {

// The part between two moments, and the work that bears on it there.
struct Scene {
  Time from = kNever;
  Time to = 0;
  std::vector<Index> operations;
  std::vector<Slot> openings;  // for each machine, the last slot that starts before `from`
};

void fill_scene(const Problem& problem, const Plan& plan, std::span<const Index> sequence,
                const Part& part, Scene& scene) {
  std::vector<bool> wanted(problem.machines.size());
  for (const Index operation : part.operations) {
    scene.to = std::max(scene.to, plan.end[operation]);
    scene.operations.push_back(operation);
    for (const Index after : problem.successors[operation]) scene.operations.push_back(after);
    for (const Mode& choice : problem.modes[operation]) wanted[choice.machine] = true;
  }
  for (const Machine& machine : problem.machines) scene.openings.push_back(opening_slot(machine));
  for (const Index operation : sequence) {
    const Index machine = problem.mode(plan.mode[operation]).machine;
    if (plan.start[operation] < scene.from) {
      scene.openings[machine] = slot_of(problem, plan, operation);
    } else if (wanted[machine]) {
      scene.operations.push_back(operation);
      wanted[machine] = plan.start[operation] <= scene.to;
    }
  }
  std::ranges::sort(scene.operations);
  const auto repeats = std::ranges::unique(scene.operations);
  scene.operations.erase(repeats.begin(), repeats.end());
}

// The part's objective is always tardiness: for makespan, past the tick before it. Leaving the
// scene counts as late too, since the work beyond it is not in view.
Problem problem_of(const Problem& problem, const Plan& plan, const Part& part, const Scene& scene) {
  Problem small = excerpt(problem, scene.operations, plan, part.contains);
  small.objective = Objective::kTardiness;
  const Time makespan = std::ranges::max(plan.end);
  for (Order& order : small.orders) {
    if (problem.objective == Objective::kMakespan) order.due = makespan - 1;
    order.weight = std::max<Value>(order.weight, 1);
  }
  for (Index index = 0; index < small.size(); ++index) {
    Operation& rules = small.operations[index];
    if (rules.pinned()) continue;
    rules.release = std::max(rules.release, scene.from);
    Order& order = small.orders[rules.order];
    if (problem.successors[scene.operations[index]].empty()) {
      order.due = std::min(order.due, scene.to);
    }
  }
  for (Index machine = 0; machine < size_of(small.machines); ++machine) {
    small.machines[machine].ready = scene.openings[machine].end;
    small.machines[machine].initial_family = scene.openings[machine].family;
  }
  small.finalise();
  return small;
}

// Writes the best plan found for the part into `plan`, even one that is only as good.
bool search(const Problem& small, const Problem& problem, const Scene& scene, std::int64_t nodes,
            const Run& run, Plan& plan) {
  Plan present(small);
  for (Index index = 0; index < small.size(); ++index) {
    present.end[index] = plan.end[scene.operations[index]];
  }
  Value objective = 0;
  for (Index order = 0; order < size_of(small.orders); ++order) {
    objective += small.tardiness(order, finish_of(small, present, order));
  }
  TreeSearch tree(small);
  tree.tighten(objective + 1);
  tree.advance(nodes, run);
  const std::optional<Plan>& best = tree.best();
  if (!best) return false;
  for (Index index = 0; index < small.size(); ++index) {
    if (small.operations[index].pinned()) continue;
    const Index operation = scene.operations[index];
    plan.mode[operation] =
        problem.first_mode(operation) + best->mode[index] - small.first_mode(index);
    plan.start[operation] = best->start[index];
    plan.end[operation] = best->end[index];
  }
  return true;
}

}  // namespace

std::optional<Plan> solve_part(const Problem& problem, const Plan& plan, Random& random,
                               std::int64_t nodes, const Run& run) {
  if (problem.size() == 0) return std::nullopt;
  const std::vector<Index> sequence = sorted_by_start(plan);
  const Part part = draw_part(problem, plan, sequence, random);
  if (part.operations.empty()) return std::nullopt;
  Scene scene;
  for (const Index operation : part.operations) {
    const Index shop = problem.mode(plan.mode[operation]).shop;
    scene.from = std::min(scene.from, parts_ready(problem, plan, operation, shop));
  }
  Plan trial = plan;
  const Index pivot = part.operations[random.below(size_of(part.operations))];
  push_right(problem, sequence, plan.start[pivot], part.order, trial);
  fill_scene(problem, trial, sequence, part, scene);
  try {
    const Problem small = problem_of(problem, trial, part, scene);
    if (!search(small, problem, scene, nodes, run, trial)) return std::nullopt;
  } catch (const std::overflow_error&) {
    return std::nullopt;  // the part's own horizon can be later than that of the whole
  }
  pull_left(problem, trial);
  return trial;
}

bool improve_part(const Problem& problem, Plan& plan, Random& random, std::int64_t nodes,
                  const Run& run) {
  std::optional<Plan> trial = solve_part(problem, plan, random, nodes, run);
  if (!trial || cost_of(problem, *trial) >= cost_of(problem, plan)) return false;
  plan = std::move(*trial);
  return true;
}

}  // namespace misa
