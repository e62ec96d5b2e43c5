#pragma once

// What an operation's parts ask of its successors: waits, and lots that overlap.

#include "model/hours.hpp"

namespace misa {

// The parts of an operation that has run so, as they leave along an arc.
inline Supply handover(const Problem& problem, const Arc& arc, Index mode, const Hours& hours,
                       Hours::Span run) {
  const Mode& choice = problem.mode(mode);
  const Time first =
      arc.share ? hours.after(run.start, problem.first_lot(mode, arc.share)) : run.end;
  return {choice.shop, problem.after_wait(arc, first), problem.after_wait(arc, run.end), arc.share};
}

// The earliest start that a supply allows. Where lots overlap, the operation must also last until
// it has done the last pieces.
inline Time ready_for(const Problem& problem, const Supply& supply, Index mode,
                      const Hours& hours) {
  const Mode& choice = problem.mode(mode);
  const Time trip = problem.transport(supply.shop, choice.shop);
  if (!supply.share) return supply.time + trip;
  const Time end = hours.after(supply.last + trip, problem.last_lot(mode, supply.share));
  return std::max(supply.time + trip, hours.last_start(end - 1, choice.duration) + 1);
}

// The same for all that an operation waits for. `supply_along(arc)` gives a predecessor's parts.
template <class SupplyAlong>
Time ready_for_all(const Problem& problem, Index operation, Index mode, const Hours& hours,
                   SupplyAlong supply_along) {
  Time ready = problem.operations[operation].release;
  for (const Supply& supply : problem.supplies[operation]) {
    ready = std::max(ready, ready_for(problem, supply, mode, hours));
  }
  for (Index arc = problem.first_arc(operation); arc < problem.first_arc(operation + 1); ++arc) {
    ready = std::max(ready, ready_for(problem, supply_along(arc), mode, hours));
  }
  return ready;
}

}  // namespace misa
