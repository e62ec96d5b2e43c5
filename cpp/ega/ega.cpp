#include "ega/ega.hpp"

#include "ega/breeder.hpp"
#include "ega/settings.hpp"

namespace misa {
namespace {

// The better of two individuals drawn at random.
const Chromosome& tournament(const Population& population, Random& random) {
  const Individual& first = population[random.below(size_of(population))];
  const Individual& second = population[random.below(size_of(population))];
  return second.cost < first.cost ? second.genes : first.genes;
}

}  // namespace

void evolve(const Problem& problem, const Divisions& divisions, const Plan& warm, Run& run) {
  Breeder breeder(problem, divisions, run);
  Population parents = breeder.first_population(kPopulationSize, warm);
  Population children(kPopulationSize);
  const Breeder::Recipe mate = [&](Index, Chromosome& child, Operators& operators, Random& random) {
    child = tournament(parents, random);
    if (random.chance(kCrossoverRate)) {
      operators.crossover.apply(child, tournament(parents, random), random);
    }
    operators.mutation.apply(child, random);
  };
  for (std::int64_t generation = 0; goes_on(run, generation); ++generation) {
    children.front() = fittest(parents);
    breeder.breed(std::span(children).subspan(1), mate);
    parents.swap(children);
    run.count(1);
  }
}

void ega(const Problem& problem, const Plan& warm, Run& run) {
  evolve(problem, Divisions::single(problem.size()), warm, run);
}

}  // namespace misa
