#include "baselines/tlbo.hpp"

#include <utility>

#include "ega/breeder.hpp"
#include "ega/settings.hpp"

namespace misa {
namespace {

// Two phases of this many decodings match one generation of the EGA.
constexpr Index kClassSize = kPopulationSize / 2;

void keep_unless_worse(Population& learners, Population& attempts) {
  for (Index number = 0; number < kClassSize; ++number) {
    if (attempts[number].cost <= learners[number].cost) {
      std::swap(learners[number], attempts[number]);
    }
  }
}

}  // namespace

void tlbo(const Problem& problem, const Plan& warm, Run& run) {
  const Divisions whole = Divisions::single(problem.size());
  Breeder breeder(problem, whole, run);
  Population learners = breeder.first_population(kClassSize, warm);
  Population attempts(kClassSize);

  const auto phase = [&](auto tutor_of) {
    breeder.breed(attempts, [&](Index number, Chromosome& child, Operators& tools, Random& random) {
      const Individual& tutor = tutor_of(number, random);
      child = learners[number].genes;
      if (tutor.cost < learners[number].cost) tools.crossover.apply(child, tutor.genes, random);
      tools.mutation.apply(child, random);
    });
    keep_unless_worse(learners, attempts);
  };
  for (std::int64_t iteration = 0; goes_on(run, iteration); ++iteration) {
    const Individual& teacher = fittest(learners);
    phase([&](Index, Random&) -> const Individual& { return teacher; });
    phase([&](Index number, Random& random) -> const Individual& {
      return learners[(number + 1 + random.below(kClassSize - 1)) % kClassSize];
    });
    run.count(1);
  }
}

}  // namespace misa
