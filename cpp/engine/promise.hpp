#pragma once

// What the engine may take for granted. It is compiled once for each promise, without the code that
// the promise makes idle, so a problem does not pay for rules that it does not have.

#include "model/problem.hpp"

namespace misa {

struct Promise {
  bool plain = false;  // plain neighbours, no overlaps and no working days
  bool basic = false;  // no crews, waits, overlaps or steps that do not pause
};

inline constexpr Promise kAnyProblem{};
inline constexpr Promise kPlainTimes{.plain = true};
inline constexpr Promise kBasicRules{.basic = true};
inline constexpr Promise kPlainAndBasic{.plain = true, .basic = true};

inline Promise promise_of(const Problem& problem) {
  return {problem.has_plain_neighbours() && !problem.has_overlaps && !problem.has_delays,
          !problem.is_ruled && problem.arcs.empty()};
}

// Whether the objective is the tardiness alone, and times are longest paths along fixed arcs and
// the machines' sequences.
inline bool is_plain_tardiness(const Problem& problem) {
  return problem.objective == Objective::kTardiness && promise_of(problem).plain &&
         !problem.is_ruled && !problem.has_pins && problem.move_cost == 0;
}

}  // namespace misa
