#pragma once

#include <span>
#include <vector>

#include "ega/tick_map.hpp"
#include "model/plan.hpp"

namespace misa {

// The decoder's fast path, on tick maps. That is possible only where a gap is nothing but a run of
// free ticks, and pays only where durations are short, as in a plant that plans in hours.
class TickDecoder {
 public:
  // No calendars, setups or pins, durations from 1 to half a word, and maps that stay small.
  static bool suits(const Problem& problem);

  // Needs a problem that it suits.
  explicit TickDecoder(const Problem& problem);

  void begin(const std::vector<Index>& modes);
  // With `at_the_end`, they start no earlier than any that is placed already.
  void place(std::span<const Index> operations, bool at_the_end);

  // Once all are placed.
  Cost cost();
  void write_times(Plan& plan) const;

 private:
  using Tick = tick_map::Tick;  // counts from the present moment

  // All that placing one operation reads, side by side, since the sequence jumps between
  // operations. After those of the operations comes one for each order, which its last operations
  // deliver to.
  struct Task {
    Tick ready = 0;  // rises as its predecessors are placed, and then becomes its start
    Index next = 0;  // its first successor, or its order's task
    std::uint32_t row = 0;
    std::uint16_t shop = 0;  // for an order, one that no part needs time to reach
    std::uint8_t duration = 0;
    bool forks = false;  // it has further successors
  };

  void fill(std::span<const Index> operations);
  void fill_with_bmi2(std::span<const Index> operations);

  const Problem* problem_;
  std::size_t row_length_;
  std::vector<tick_map::Word> words_;
  Tick reach_ = 0;           // the latest start since `begin`
  std::vector<Tick> trips_;  // shops by shops and one more
  std::vector<Task> task_of_mode_;
  std::vector<Task> tasks_;
  std::vector<Time> finishes_;
};

}  // namespace misa
