// The part of `Problem::finalise` for crews, waits, overlapping lots and breaks.

#include <algorithm>
#include <array>

#include "model/checks.hpp"
#include "model/problem.hpp"

namespace misa {
namespace {

// A share of a duration must not overflow.
constexpr Index kMostPieces = 1U << 20U;
constexpr Time kLongestLot = 1ULL << 41U;

void check_share(const Share& share) {
  require(share.of == 0 || (0 < share.pieces && share.pieces < share.of && share.of <= kMostPieces),
          "a bad share");
}

void check_needs(const Problem& problem) {
  if (problem.needs.rows() == 0) return;
  check_rows(problem.needs, size_of(problem.modes.items));
  check_rows(problem.pools, problem.pools.rows());
  std::vector<bool> is_machine(problem.machines.size());
  for (const Mode& choice : problem.modes.items) is_machine[choice.machine] = true;
  for (const Index resource : problem.pools.items) {
    require(is_below(resource, size_of(problem.machines)) && !is_machine[resource] &&
                !problem.machines[resource].setups,
            "a bad resource");
  }
  for (const Index pool : problem.needs.items) {
    require(is_below(pool, problem.pools.rows()), "an unknown pool");
  }
}

// Returns whether there is a delay. Its slowest route must take just `wait` if every day counts.
bool check_delay(const Problem& problem, const Arc& arc) {
  if (arc.delay == kNone) return false;
  const WorkingDays* days = problem.working_days.get();
  require(days != nullptr && days->calendar && is_below(arc.delay, days->delays.rows()),
          "an unknown delay");
  Time route = 0;
  Time slowest = 0;
  for (const Leg& leg : days->delays[arc.delay]) {
    require(0 < leg.time && leg.time <= arc.wait - route, "a bad delay");
    route += leg.time;
    slowest = std::max(slowest, route);
    if (leg.ends_route) route = 0;
  }
  require(route == 0 && slowest == arc.wait && slowest > 0, "a bad delay");
  return true;
}

}  // namespace

bool Problem::can_complete(Index mode, std::span<const Index> crew) const {
  const std::span<const Index> own = needs_of(mode);
  if (crew.size() == own.size()) return true;
  std::array<Index, kMostNeeds> more{};
  std::ranges::copy(crew, more.begin());
  return std::ranges::any_of(pools[own[crew.size()]], [&](Index resource) {
    more[crew.size()] = resource;
    return std::ranges::find(crew, resource) == crew.end() &&
           can_complete(mode, std::span(more).first(crew.size() + 1));
  });
}

void Problem::finalise_rules() {
  require(arcs.empty() || arcs.size() == predecessors.items.size(), "arcs that do not match");
  require(batches.empty() || batches.size() == modes.items.size(), "bad times per batch");
  check_needs(*this);
  seats = 0;
  for (Index row = 0; row < needs.rows(); ++row) seats = std::max(seats, size_of(needs[row]));
  require(seats <= kMostNeeds, "too many needs");
  has_overlaps = has_breaks = has_tails = has_delays = false;
  if (working_days) check_rows(working_days->delays, working_days->delays.rows());
  for (const Supply& supply : supplies.items) {
    check_share(supply.share);
    require(is_time(supply.last), "a bad supply");
    has_overlaps |= bool{supply.share};
  }
  for (const Arc& own : arcs) {
    check_share(own.share);
    require(is_time(own.wait), "a bad wait");
    has_delays |= check_delay(*this, own);
    has_overlaps |= bool{own.share};
  }
  if (std::ranges::none_of(arcs, [](const Arc& own) { return own.wait > 0 || own.share; })) {
    arcs.clear();
  }
  for (Index operation = 0; operation < size(); ++operation) {
    const Operation& rules = operations[operation];
    require(rules.tail == kNone || is_time(rules.tail), "a bad tail");
    has_tails |= rules.tail != kNone;
    has_delays |= check_delay(*this, tail_of(operation));
    has_breaks |= rules.at_break != AtBreak::kPause;
    for (Index index = first_mode(operation); index < last_mode(operation); ++index) {
      const Time duration = mode(index).duration;
      require(!has_overlaps || (!batches.empty() && 0 <= batches[index] &&
                                batches[index] <= duration && duration <= kLongestLot),
              "a bad time per batch");
      require(can_complete(index, {}), "needs that no crew can meet");
      for (const Index pool : needs_of(index)) {
        require(!rules.pinned() || roster || pools[pool].size() == 1, "a pin without a crew");
      }
    }
  }
  if (roster) check_roster();
  is_ruled = seats > 0 || roster || has_overlaps || has_breaks || has_delays;
  for (Index operation = 0; has_overlaps && operation < size(); ++operation) find_leads(operation);
}

void Problem::find_leads(Index operation) {
  for (Index index = first_arc(operation); index < first_arc(operation + 1); ++index) {
    const Share share = arc(index).share;
    if (!share) continue;
    Time lead = kNever;
    const Index before = predecessors.items[index];
    for (Index own = first_mode(before); own < last_mode(before); ++own) {
      lead = std::min(lead, mode(own).duration - first_lot(own, share));
    }
    for (Index own = first_mode(operation); own < last_mode(operation); ++own) {
      lead = std::min(lead, mode(own).duration - last_lot(own, share));
    }
    arcs[index].lead = lead;
  }
}

}  // namespace misa
