#pragma once

#include <optional>
#include <span>
#include <vector>

#include "ega/chromosome.hpp"
#include "ega/gap_decoder.hpp"
#include "model/run.hpp"
#include "model/timeline.hpp"

namespace misa {

// First Time Fit: takes the operations in the chromosome's sequence, and puts each in the first gap
// on its machine that holds it once its parts are there. Memory is kept between calls.
class Decoder {
 public:
  Decoder(const Problem& problem, const Run& run);

  // Needs a feasible chromosome. If the run expires on the way through a long one, the remaining
  // operations go after the work already placed, which takes no search and still gives a plan.
  Cost decode(const Chromosome& genes);
  // The plan of the last chromosome.
  const Plan& plan();

 private:
  // All that placing one operation reads, side by side, since the sequence jumps between
  // operations.
  struct Task {
    Mode choice;
    Time ready = 0;  // rises as its predecessors are placed
  };

  void begin(const std::vector<Index>& modes);
  void place(std::span<const Index> operations, bool at_the_end);
  void deliver(Index operation, Time start, Time end);

  const Problem* problem_;
  const Run* run_;
  Timeline timeline_;
  std::optional<GapDecoder> fast_;  // stands in for the timeline and the tasks where it suits
  std::vector<Task> task_of_mode_;
  std::vector<Task> tasks_;  // by operation
  Plan plan_;
};

}  // namespace misa
