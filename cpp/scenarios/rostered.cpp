#include "scenarios/rostered.hpp"

#include <algorithm>
#include <cmath>

#include "scenarios/lanes.hpp"

namespace misa {

RosterTimer::RosterTimer(const Problem& problem, const Strays& strays, const Plan& plan)
    : problem_(problem),
      strays_(strays),
      given_(problem, plan),
      roster_(problem),
      floors_(problem.size()) {
  for (Index operation = 0; operation < problem.size(); ++operation) {
    if (problem.operations[operation].pinned()) floors_[operation] = plan.start[operation];
    for (Index arc = problem.first_arc(operation); arc < problem.first_arc(operation + 1); ++arc) {
      const Index source = problem.predecessors.items[arc];
      if (problem.roster->longest_waits[arc] < kNever) floors_[source] = plan.start[source];
    }
  }
}

Time RosterTimer::duration(Index operation) const {
  const std::vector<Time>& more = roster_.deviations.durations;
  return problem_.mode(given_.plan().mode[operation]).duration +
         (more.empty() ? 0 : more[operation]);
}

void RosterTimer::time_standard() {
  roster_.deviations = {};
  time();
}

void RosterTimer::time_drawn(Random& random) {
  // Work never shrinks to nothing.
  const auto deviation = [&](Time ticks, Index distribution, Index draw) {
    if (distribution == kNone || ticks == 0) return Time{0};
    const double real = static_cast<double>(ticks) * *strays_.ratios(distribution, draw);
    return std::max<Time>(1, std::llround(std::min<double>(real, kLastTick))) - ticks;
  };
  Deviations& drawn = roster_.deviations;
  drawn.durations.resize(problem_.size());
  drawn.tails.resize(problem_.size());
  drawn.arcs.resize(problem_.predecessors.items.size());
  std::vector<Index> lead_draws(problem_.size());
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    const Index mode = given_.plan().mode[operation];
    const Index draw = random.below(Strays::kDraws);
    drawn.durations[operation] =
        deviation(problem_.mode(mode).duration, strays_.of_mode(mode), draw);
    lead_draws[operation] = (draw + (Strays::kDraws / 2)) % Strays::kDraws;
    const Strays::Lead& tail = strays_.of_tail(operation);
    drawn.tails[operation] = deviation(tail.ticks, tail.distribution, lead_draws[operation]);
    for (Index arc = problem_.first_arc(operation); arc < problem_.first_arc(operation + 1);
         ++arc) {
      const Strays::Lead& lead = strays_.of_arc(arc);
      drawn.arcs[arc] = deviation(std::min(lead.ticks, problem_.arc(arc).wait), lead.distribution,
                                  lead_draws[problem_.predecessors.items[arc]]);
    }
  }
  time();
}

// A load strays as its longest member does. Work that does not pause begins where its standard
// time fits, and then runs until it is done.
void RosterTimer::time() {
  roster_.clear();
  for (Index row = 0; row < given_.runs().rows(); ++row) {
    const Members run = given_.runs()[row];
    const auto [lead, mode] = run.front();
    const std::span<const Slot> slots = roster_.timeline().slots(problem_.mode(mode).machine);
    Time from = slots[slots.size() - 2].end;
    for (const Member& member : run) from = std::max(from, floors_[member.operation]);
    const Roster::Request request{{from}, {given_.duties(lead), Keeping::kAsAFloor}};
    if (!roster_.find(run, request, opening_)) {
      roster_.force(run, from);
      continue;
    }
    if (problem_.operations[lead].at_break != AtBreak::kPause) {
      const Time end = opening_.fit.start + duration(lead);
      for (Duty& duty : opening_.duties) {
        duty.end = duty.end == opening_.fit.end ? end : std::min(duty.end, end);
      }
      std::erase_if(opening_.duties, [](const Duty& duty) { return duty.end < duty.start; });
      opening_.fit.end = end;
    }
    roster_.book(run, request, opening_);
    roster_.commit();
  }
}

}  // namespace misa
