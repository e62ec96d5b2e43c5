#include "scenarios/list_moves.hpp"

#include <utility>

#include "scenarios/tuning.hpp"

namespace misa {
namespace {

// Of one machine's list: how far a move looks for its family, and the longest run that moves.
constexpr Index kKinReach = 8;
constexpr Index kLongestCarriedRun = 6;

}  // namespace

ListMoves::ListMoves(const ScenarioTimer& timer, Trial& trial, Random& random, Index first,
                     Index last)
    : problem_(timer.problem()),
      lists_(timer.lists()),
      trial_(trial),
      random_(random),
      first_(first),
      last_(last),
      width_(std::min(problem_.seats > 0 ? problem_.first_resource : size_of(problem_.machines),
                      problem_.size())) {}

bool ListMoves::propose() {
  const auto any = [&] { return lists_.sequence()[first_ + random_.below(last_ - first_)]; };
  Index operation = any();
  if (random_.chance(hedging::kCritical)) {
    const Index rival = any();
    if (trial_.weight(rival) > trial_.weight(operation)) operation = rival;
  }
  if (!is_free(operation)) return false;
  double kind = random_.uniform() - hedging::kSwaps;
  if (kind < 0) return swap_machines(operation);
  kind -= hedging::kOrderShifts;
  if (kind < 0) return shift_order(operation);
  return shift(operation, kind < hedging::kRuns);
}

bool ListMoves::is_free(Index operation) const {
  const Index position = lists_.position(operation);
  return first_ <= position && position < last_ && !problem_.operations[operation].pinned();
}

ListMoves::Choice ListMoves::present(Index operation) const {
  return {lists_.choices().mode[operation], trial_.crew_of(operation)};
}

// It keeps as much of the crew as suits. With `reseat`, one need is met anew.
std::optional<ListMoves::Choice> ListMoves::choice_in(Index operation, Index mode, bool reseat) {
  if (mode == kNone) return {};
  Choice choice{mode, trial_.crew_of(operation)};
  const std::span<const Index> needs = problem_.needs_of(mode);
  const Index anew = reseat && !needs.empty() ? random_.below(size_of(needs)) : kNone;
  for (Index need = 0; need < size_of(needs); ++need) {
    const std::span<const Index> pool = problem_.pools[needs[need]];
    Index& own = choice.crew[need];
    if (need == anew || std::ranges::find(pool, own) == pool.end()) {
      own = pool[random_.below(size_of(pool))];
    }
    if (std::count(choice.crew.begin(), choice.crew.begin() + need, own) > 0) return {};
  }
  std::fill(choice.crew.begin() + size_of(needs), choice.crew.end(), kNone);
  return choice;
}

// That of an operation a few places before or after it, on one of its resources.
Index ListMoves::neighbour_position(Index operation) {
  const auto places = lists_.places(operation);
  Index resource = places[random_.below(size_of(places))].resource;
  if (resource == kNone) resource = places.front().resource;
  const bool earlier = random_.chance(0.5);
  Index other = operation;
  for (auto steps = static_cast<Index>(1.5 * random_.exponential()); steps >= 0; --steps) {
    const auto& place = *std::ranges::find(lists_.places(other), resource, &Lists::Place::resource);
    const Index next = earlier ? place.before : place.after;
    if (next == kNone) break;
    other = next;
  }
  return lists_.position(other);
}

// Next to the nearest operation of its family on a machine, earlier or later; kNone if there is
// none.
Index ListMoves::kin_position(Index operation, Index machine) {
  const Index family = problem_.operations[operation].family;
  const bool earlier = random_.chance(0.5);
  Index other = lists_.last_before(machine, lists_.position(operation));
  if (!earlier) other = other == kNone ? lists_.first_on(machine) : lists_.on_machine(other).after;
  bool has_left_run = machine != lists_.on_machine(operation).resource;
  for (Index steps = 0; other != kNone && steps < kKinReach; ++steps) {
    const bool is_kin = problem_.operations[other].family == family;
    if (is_kin && has_left_run) return lists_.position(other) + (earlier ? 1 : -1);
    has_left_run |= !is_kin;
    other = earlier ? lists_.on_machine(other).before : lists_.on_machine(other).after;
  }
  return kNone;
}

bool ListMoves::shift(Index operation, bool with_run) {
  const Choice old = present(operation);
  const Index first_mode = problem_.first_mode(operation);
  const bool changes = random_.chance(hedging::kOtherMode);
  const Index mode =
      changes ? first_mode + random_.below(problem_.last_mode(operation) - first_mode) : old.mode;
  const std::optional<Choice> choice = choice_in(operation, mode, changes);
  if (!choice) return false;
  const bool stays = mode == old.mode && choice->crew == old.crew;
  const Index machine = problem_.mode(mode).machine;
  const Index from = lists_.position(operation);
  Index position = kNone;
  if (problem_.machines[machine].setups && random_.chance(hedging::kKinship)) {
    position = kin_position(operation, machine);
  }
  if (position == kNone) {
    position = stays ? neighbour_position(operation)
                     : from + (distance(1) * (random_.chance(0.5) ? -1 : 1));
  }
  if (stays && position == from) return false;

  // The run goes on away from the target, so it keeps its sequence.
  const bool earlier = position <= from;
  const auto next_of = [&](Index one) {
    return earlier ? lists_.on_machine(one).after : lists_.on_machine(one).before;
  };
  Index next = next_of(operation);
  if (!move(operation, *choice, position)) return false;
  const Index family = problem_.operations[operation].family;
  for (Index length = 1, last = operation; with_run && length < kLongestCarriedRun; ++length) {
    if (next == kNone || problem_.operations[next].family != family || !is_free(next) ||
        (family == kNone && length > 1)) {
      break;
    }
    const std::optional<Choice> own = choice_in(next, problem_.mode_on(next, machine), false);
    if (!own) break;
    const Index one = std::exchange(next, next_of(next));
    if (!move(one, *own, lists_.position(last) + (earlier ? 1 : -1))) return false;
    last = one;
  }
  return true;
}

bool ListMoves::swap_machines(Index operation) {
  const Index machine = lists_.on_machine(operation).resource;
  const auto modes = problem_.modes[operation];
  const Index target = modes[random_.below(size_of(modes))].machine;
  if (target == machine) return false;
  Index other = lists_.last_before(target, lists_.position(operation));
  if (other == kNone || random_.chance(0.5)) {
    other = other == kNone ? lists_.first_on(target) : lists_.on_machine(other).after;
  }
  if (other == kNone || !is_free(other)) return false;
  const auto own = choice_in(operation, problem_.mode_on(operation, target), false);
  const auto theirs = choice_in(other, problem_.mode_on(other, machine), false);
  const Index from = lists_.position(operation);
  return own && theirs && move(operation, *own, lists_.position(other)) &&
         move(other, *theirs, from);
}

// The operation and all that follows it in its order go earlier or later by the same distance.
bool ListMoves::shift_order(Index operation) {
  const Index offset = (1 + distance(3)) * (random_.chance(0.5) ? -1 : 1);
  std::array<Index, hedging::kMostRelocated / 2> path{};
  Index length = 0;
  for (; length < size_of(path) && is_free(operation);) {
    path[length++] = operation;
    if (problem_.successors[operation].empty()) break;
    operation = problem_.successors[operation].front();
  }
  if (offset > 0) std::reverse(path.begin(), path.begin() + length);
  return std::all_of(path.begin(), path.begin() + length, [&](Index one) {
    return move(one, present(one), lists_.position(one) + offset);
  });
}

// NOLINTNEXTLINE(misc-no-recursion): `depth_` bounds it
bool ListMoves::move(Index operation, const Choice& choice, Index position) {
  if (!is_free(operation) || trial_.relocated() >= hedging::kMostRelocated) return false;
  position = std::clamp(position, first_, last_ - 1);
  const bool earlier = position < lists_.position(operation);
  const auto related = earlier ? problem_.predecessors[operation] : problem_.successors[operation];
  for (const Index other : related) {
    const Index at = lists_.position(other);
    if (earlier ? at < position : at > position) continue;
    if (is_free(other) && depth_ < hedging::kMostRelocated && random_.chance(0.6)) {
      ++depth_;
      const bool moved =
          move(other, present(other), position + (distance(0.7) * (earlier ? -1 : 1)));
      --depth_;
      if (!moved) return false;
    }
  }
  for (const Index other : related) {
    position = earlier ? std::max(position, lists_.position(other) + 1)
                       : std::min(position, lists_.position(other) - 1);
  }
  trial_.relocate(operation, choice.mode, choice.crew, position);
  return true;
}

}  // namespace misa
