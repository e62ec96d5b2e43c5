#pragma once

// What each of several moves would do to the tardiness, found in one pass over the plan. Each move
// has a lane of 16 bits, so one vector instruction times an operation for 8 or 16 of them.
//
// A lane keeps the plan's topological order. The moved operation is left out there, and the end
// that it would have in its new place holds back those that would follow it. That end comes from
// the present times, so a value is exact unless the move also speeds up what the operation waits
// for. Then it is too high. Plans too long for 16 bits are timed in coarser ticks.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/timing.hpp"
#include "model/vectors.hpp"

namespace misa {

struct Trial {
  Index operation = 0;
  Index anchor = 0;  // the node of its machine that it would follow
  Time end = 0;      // there
};

class Trials {
 public:
  static constexpr Index kWidth = 64;
  // The last lane times the plan as it is.
  static constexpr Index kMost = kWidth - 1;
  struct alignas(64) Changes : std::array<float, kWidth> {};

  explicit Trials(const Timing<kPlainTimes>& plan, bool wide = has_wide_vectors());

  // Call this when the plan has been loaded. Its modes must then stay.
  void reload();

  // The change in the tardiness for each trial. It means nothing for one that closes a cycle.
  const Changes& value(std::span<const Trial> trials);

 private:
  using Short = std::int16_t;
  struct alignas(64) Lanes : std::array<Short, kWidth> {};

  // An operation works on in the row of its first predecessor, if nothing else needs that.
  struct Step {
    Index row = 0;
    Index machine = 0;
    Short release = 0;
    Short lag = 0;  // from that predecessor
    Short duration = 0;
    bool inherits = false;
    bool gathers = false;  // from further predecessors
  };

  Short ticks(Time span) const;
  Short moment(Time time) const { return ticks(time - problem_.now); }
  void enter(const Trial& trial, Index lane);
  void withdraw(const Trial& trial, Index lane);
  void time_all();
  void sum_up();

  const Timing<kPlainTimes>& plan_;
  const Problem& problem_;
  bool wide_;
  unsigned shift_ = 0;  // a tick here is 2 to this power of the problem's
  std::vector<Step> steps_;
  std::vector<Lanes> floors_;  // of each node: its earliest start, or kLeftOut
  std::vector<Lanes> rows_;
  std::vector<Lanes> machines_;
  Changes changes_{};
};

}  // namespace misa
