#pragma once

// The decoder's fast path. Each machine has a list of its gaps, in no order. The first that holds
// an operation is a minimum over that list, which takes a few vector instructions and no branch.

#include <cstdint>
#include <span>
#include <vector>

#include "model/plan.hpp"

namespace misa {

class GapDecoder {
 public:
  // No calendars, setups, pins or zero durations, short lists, and times that fit beside a gap's
  // number in 31 bits.
  static bool suits(const Problem& problem);

  // Needs a problem that it suits.
  explicit GapDecoder(const Problem& problem);

  Cost decode(const std::vector<Index>& sequence, const std::vector<Index>& modes);
  // Of the last chromosome.
  void write_times(Plan& plan) const;

 private:
  using Tick = std::int32_t;  // counts from the present moment

  // All that placing one operation reads, side by side, since the sequence jumps between
  // operations. After those of the operations comes one for each order, which its last operations
  // deliver to.
  struct Task {
    Tick ready = 0;  // rises as its predecessors are placed, and then becomes its start
    Tick duration = 0;
    Index next = 0;  // its first successor, or its order's task; inverted if it has several
    std::uint16_t machine = 0;
    std::uint16_t shop = 0;  // for an order, one that no part needs time to reach
  };

  struct Gaps {
    Index first = 0;  // in `opens_` and `closes_`
    Index count = 0;
  };

  void begin(const std::vector<Index>& modes);
  void place(std::span<const Index> sequence);

  const Problem* problem_;
  Tick shortest_;
  std::vector<Tick> trips_;  // shops by shops and one more
  std::vector<Task> task_of_mode_;
  std::vector<Task> tasks_;
  std::vector<Gaps> gaps_;  // of each machine
  // Gaps that are not in use hold nothing.
  std::vector<Tick> opens_;
  std::vector<Tick> closes_;
  std::vector<Time> finishes_;
};

}  // namespace misa
