#pragma once

#include "ega/chromosome.hpp"
#include "model/run.hpp"
#include "model/timeline.hpp"

namespace misa {

// First Time Fit: takes the operations in the chromosome's order, and puts each in the first gap on
// its machine that holds it once its parts are there. Memory is kept between calls.
class Decoder {
 public:
  Decoder(const Problem& problem, const Run& run)
      : problem_(&problem), run_(&run), timeline_(problem), plan_(problem.size()) {}

  // Needs a feasible chromosome. If the run expires on the way through a long one, the remaining
  // operations go to the ends of their machines, which takes no search and still gives a plan.
  Cost decode(const Chromosome& genes);
  // The plan of the last chromosome.
  const Plan& plan() const { return plan_; }

 private:
  const Problem* problem_;
  const Run* run_;
  Timeline timeline_;
  Plan plan_;
};

}  // namespace misa
