#include "exact/bnb.hpp"

#include <algorithm>
#include <functional>

#include "ega/ega.hpp"
#include "exact/group_bound.hpp"
#include "exact/part.hpp"
#include "exact/root_bound.hpp"
#include "exact/tree_search.hpp"
#include "model/team.hpp"

namespace misa {
namespace {

// For each thread, between two exchanges of the best plan: some milliseconds.
constexpr std::int64_t kRoundNodes = 4000;
// Many parts searched briefly gain far more than a few searched at length.
constexpr std::int64_t kPartNodes = 100;
// Up to this many free operations the whole tree may well be closed, so it gets most of the nodes.
constexpr double kClosableSize = 40;
constexpr double kLargestTreeShare = 0.9;
// The group bound is tried after this many rounds, and again whenever they have quadrupled.
constexpr std::int64_t kFirstGroupRound = 64;
constexpr std::int64_t kGroupNodesPerRound = kRoundNodes / 8;
// What "bnb" gives the EGA for its incumbent: a share of the time, and generations.
constexpr double kEgaTimeShare = 0.2;
constexpr std::int64_t kEgaGenerations = 50;

std::int64_t advance(const Problem& problem, TreeSearch& tree, Run& run, std::int64_t nodes) {
  if (const Cost cost = run.best_cost(); cost.violation == 0) tree.tighten(cost.objective);
  const std::int64_t spent = tree.advance(nodes, run);
  if (const std::optional<Plan>& best = tree.best()) run.offer(*best, cost_of(problem, *best));
  run.raise_bound(tree.bound());
  return spent;
}

double tree_share(const Problem& problem) {
  const auto free = std::ranges::count_if(problem.operations, std::not_fn(&Operation::pinned));
  const double ratio = kClosableSize / static_cast<double>(free + 1);
  return std::min(kLargestTreeShare, ratio * ratio);
}

// One thread's own plan, and the nodes that it may spend on it in a round. It also takes plans that
// are only as good, since a late order often needs several changes before it gains.
struct Worker {
  Random random;
  Plan plan;
  Cost cost = Cost::worst();
  std::int64_t nodes = 0;

  void improve(const Problem& problem, Run& run) {
    while (nodes > 0 && !run.expired()) {
      const std::int64_t portion = std::min(nodes, kPartNodes);
      if (std::optional<Plan> trial = solve_part(problem, plan, random, portion, run)) {
        const Cost found = cost_of(problem, *trial);
        if (found.violation == 0 && found.objective <= cost.objective) {
          plan = std::move(*trial);
          cost = found;
        }
      }
      run.count(portion);
      nodes -= portion;
    }
  }
};

void search_parts(const Problem& problem, Team& team, std::vector<Worker>& workers,
                  const std::function<void()>& beside, Run& run) {
  for (Worker& worker : workers) {
    if (run.best_cost().objective >= worker.cost.objective) continue;
    worker.plan = run.best_plan();
    worker.cost = run.best_cost();
  }
  team.each([&](Index member) {
    if (member == 0) beside();
    workers[member].improve(problem, run);
  });
  for (const Worker& worker : workers) run.offer(worker.plan, worker.cost);
}

void branch_and_bound(const Problem& problem, Run& run) {
  if (run.finished()) return;
  TreeSearch tree(problem);
  Team team(run.budget().threads);
  Random random(run.budget().seed);
  std::vector<Worker> workers;
  workers.reserve(team.size());
  for (Index member = 0; member < team.size(); ++member) workers.push_back({random.fork(), {}});
  const double share = tree_share(problem);
  for (std::int64_t round = 1, group_round = kFirstGroupRound; !run.finished(); ++round) {
    std::int64_t left = run.budget().iterations.value_or(kNever) - run.iterations();
    if (run.best_cost().violation > 0) {
      run.count(advance(problem, tree, run, std::min(left, kRoundNodes)));
      continue;
    }
    for (Worker& worker : workers) {
      worker.nodes = std::min(left, kRoundNodes);
      left -= worker.nodes;
    }
    const auto nodes = std::max<std::int64_t>(
        1, static_cast<std::int64_t>(share * static_cast<double>(workers[0].nodes)));
    workers[0].nodes -= nodes;
    const auto search_tree = [&] {
      run.count(advance(problem, tree, run, nodes));
      if (tree.closed()) workers[0].nodes = 0;
    };
    search_parts(problem, team, workers, search_tree, run);
    if (round == group_round && !run.proved()) {
      run.raise_bound(group_bound(problem, run.best_plan(), round * kGroupNodesPerRound, run));
      group_round *= 4;
    }
  }
}

void evolve_incumbent(const Problem& problem, const Plan& warm, const Budget& budget, Run& run) {
  Run child(budget, &run);
  child.raise_bound(run.lower_bound());
  ega(problem, warm, child);
  run.offer(child.best_plan(), child.best_cost());
}

}  // namespace

void bnb(const Problem& problem, const Plan& warm, Run& run) {
  run.raise_bound(root_bound(problem, run));
  if (run.best_cost() == Cost::worst()) {
    Budget budget = run.budget();
    if (budget.seconds) *budget.seconds *= kEgaTimeShare;
    budget.iterations = std::min(kEgaGenerations, budget.iterations.value_or(kEgaGenerations));
    evolve_incumbent(problem, warm, budget, run);
  }
  branch_and_bound(problem, run);
}

void paper(const Problem& problem, const Plan& warm, Run& run) {
  run.raise_bound(root_bound(problem, run));
  Budget budget = run.budget();
  budget.iterations.reset();
  evolve_incumbent(problem, warm, budget, run);
  branch_and_bound(problem, run);
}

std::int64_t try_to_close(const Problem& problem, Run& run, std::int64_t nodes) {
  if (run.proved() || run.expired()) return 0;
  TreeSearch tree(problem);
  return advance(problem, tree, run, nodes);
}

}  // namespace misa
