#include "ega/breeder.hpp"

#include <algorithm>
#include <atomic>

#include "ega/seeding.hpp"
#include "ega/settings.hpp"

namespace misa {
namespace {

// With fewer operations for each thread, waking it takes as long as its share of a generation.
constexpr Index kOperationsPerThread = 16;

Index useful_threads(const Problem& problem, const Run& run) {
  const Index most = std::clamp(problem.size() / kOperationsPerThread, 1, kPopulationSize);
  return std::min(run.budget().threads, most);
}

}  // namespace

Breeder::Breeder(const Problem& problem, const Divisions& divisions, Run& run)
    : problem_(&problem),
      divisions_(&divisions),
      run_(&run),
      random_(run.budget().seed),
      team_(useful_threads(problem, run)) {
  workers_.reserve(team_.size());
  for (Index member = 0; member < team_.size(); ++member) {
    workers_.push_back(
        {.operators = {.crossover = {problem, divisions}, .mutation = {problem, divisions}},
         .decoder = {problem, run},
         .best_plan = {},
         .best = {}});
  }
}

Population Breeder::first_population(Index size, const Plan& warm) {
  const Seeding seeding(*problem_, warm, *divisions_);
  const bool has_gaps = !warm.complete();
  Population population(size);
  breed(population, [&](Index number, Chromosome& child, Operators& operators, Random& random) {
    if (!seeding.is_warm() || number >= size / 2) {
      seeding.draw_cold(child, random);
      return;
    }
    seeding.draw_warm(child, random);
    if (number > 0 && !has_gaps) operators.mutation.apply(child, random);
  });
  return population;
}

void Breeder::breed(std::span<Individual> children, const Recipe& recipe) {
  streams_.clear();
  for (Individual& child : children) {
    child.cost = Cost::worst();
    streams_.push_back(random_.fork());
  }
  std::atomic<Index> next = 0;
  team_.each([&](Index member) {
    Worker& worker = workers_[member];
    worker.best = {best_cost_, kNone};
    for (Index number = next++; number < size_of(children); number = next++) {
      if (number > 0 && run_->expired()) break;
      Individual& child = children[number];
      Random random = streams_[number];
      recipe(number, child.genes, worker.operators, random);
      child.cost = worker.decoder.decode(child.genes);
      if (std::pair(child.cost, number) < worker.best) {
        worker.best = {child.cost, number};
        worker.best_plan = worker.decoder.plan();
      }
    }
  });
  const Worker& winner = *std::ranges::min_element(workers_, {}, &Worker::best);
  if (winner.best.second == kNone) return;
  best_cost_ = winner.best.first;
  run_->offer(winner.best_plan, best_cost_);
}

}  // namespace misa
