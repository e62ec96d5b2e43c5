#include "roster/shifting.hpp"

#include <algorithm>
#include <numeric>

namespace misa {
namespace {

// Each walk delays the steps that would wait too long, and so perhaps others. Those that still do
// after so many leave a right shift.
constexpr Index kMostWalks = 12;
// Steps that are joined by longest waits and loads may creep, so the passes are limited.
constexpr Index kMostPasses = 24;

Plan only(const Plan& plan, const std::function<bool(Index)>& is_wanted) {
  Plan part = plan;
  for (Index operation = 0; operation < size_of(part.mode); ++operation) {
    if (!is_wanted(operation)) part.mode[operation] = kNone;
  }
  return part;
}

}  // namespace

RosterRetimer::RosterRetimer(Problem problem, Plan given, std::vector<Terms> terms,
                             std::span<const Time> durations)
    : Retimer(std::move(problem), std::move(given), std::move(terms)),
      placer_(prepared(durations)),
      given_runs_(problem_, only(given_, [this](Index one) { return !has_started(one); })),
      floors_(problem_.size()),
      is_dropped_(problem_.size()),
      last_ends_(problem_.machines.size()) {
  roster().further_parts = [this](const Plan& plan, Index operation) {
    // A step that has started may have predecessors that are not yet placed.
    const auto is_out = [this](Index one) { return has_started(one) && terms_[one].on_the_clock; };
    const bool follows_fact = std::ranges::any_of(problem_.predecessors[operation], is_out);
    return std::max(parts_past_clock_steps(plan, operation),
                    follows_fact ? parts_past_clock_steps(given_, operation) : 0);
  };
}

const Problem& RosterRetimer::prepared(std::span<const Time> durations) {
  plan_ = given_;
  set_durations(durations);
  return problem_;
}

bool RosterRetimer::is_fact(Index operation) const {
  return has_started(operation) || (is_pinned(operation) && terms_[operation].on_the_clock);
}

Plan RosterRetimer::retimed(Direction direction) {
  follow(true);
  const auto is_as_given = [&](Index operation) {
    return roster().is_placed(operation) && times().start[operation] == given_.start[operation] &&
           times().end[operation] == given_.end[operation];
  };
  if (direction == Direction::kLeft && !std::ranges::all_of(sequence_, is_as_given)) follow(false);
  if (direction == Direction::kRight) return roster().plan();
  // Work that has found no place must keep its times, so nothing can be moved around it.
  const auto is_placed = [this](Index operation) { return roster().is_placed(operation); };
  if (!std::ranges::all_of(sequence_, is_placed)) return given_;
  const Index passes = direction == Direction::kLeft ? 1 : kMostPasses;
  for (Index pass = 0; pass < passes && move_all(direction);) ++pass;
  return roster().plan();
}

void RosterRetimer::follow(bool from_given) {
  std::ranges::fill(floors_, 0);
  is_dropped_.assign(problem_.size(), false);
  for (Index walk = 0;; ++walk) {
    follow_once(from_given);
    const std::vector<Time> before = floors_;
    if (!delay_for_waits()) return;
    for (const Index operation : sequence_) {
      if (walk >= kMostWalks && floors_[operation] > before[operation])
        is_dropped_[operation] = true;
    }
  }
}

bool RosterRetimer::delay_for_waits() {
  bool delays = false;
  for (Index target = problem_.size() - 1; target >= 0; --target) {
    if (!roster().is_placed(target) || has_started(target)) continue;
    const Time start = std::max(times().start[target], floors_[target]);
    for (Index arc = problem_.first_arc(target); arc < problem_.first_arc(target + 1); ++arc) {
      const Index source = problem_.predecessors.items[arc];
      const Time least = start - problem_.roster->longest_waits[arc];
      if (is_pinned(source) || !roster().is_placed(source) || least <= times().end[source])
        continue;
      const Hours hours(problem_, source, choice(source).machine);
      floors_[source] = std::max({floors_[source], times().start[source] + 1,
                                  hours.last_start(least - 1, choice(source).duration) + 1});
      delays = true;
    }
  }
  return delays;
}

void RosterRetimer::follow_once(bool from_given) {
  roster().clear();
  std::ranges::fill(last_ends_, 0);
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    if (!is_fact(operation)) continue;
    roster().enter({operation, given_.mode[operation]},
                   {given_.start[operation], given_.end[operation]}, given_runs_.duties(operation));
  }
  placer_.book_pins(
      {problem_, only(given_, [this](Index one) { return is_pinned(one) && !is_fact(one); })});
  const auto is_placed = [this](Index operation) { return roster().is_placed(operation); };
  for (Index row = 0; row < given_runs_.runs().rows(); ++row) {
    unit_.clear();
    for (const Member& member : given_runs_.runs()[row]) {
      const Index operation = member.operation;
      if (is_fact(operation) || is_dropped_[operation]) continue;
      if (is_pinned(operation) ||
          std::ranges::all_of(problem_.predecessors[operation], is_placed)) {
        unit_.push_back(member);
      }
    }
    if (unit_.empty()) continue;
    if (terms_[unit_.front().operation].on_the_clock) {
      enter_clock_step(unit_.front(), from_given);
    } else {
      book_in_turn(unit_, from_given);
    }
  }
  roster().commit();
}

void RosterRetimer::enter_clock_step(const Member& member, bool from_given) {
  const Index operation = member.operation;
  const Time start =
      std::max(from_given ? given_.start[operation] : 0, roster().parts_ready(member));
  if (start > terms_[operation].last_start && from_given && start > given_.start[operation]) return;
  const Hours hours(problem_, operation, choice(operation).machine);
  roster().enter(member, {start, hours.first(start, choice(operation).duration).end});
}

// Behind the run before it on its machine. Free members leave a pinned load that they cannot keep.
void RosterRetimer::book_in_turn(Members run, bool from_given) {
  const Index lead = run.front().operation;
  const Index machine = choice(lead).machine;
  Time from = std::max(last_ends_[machine], from_given ? given_.start[lead] : 0);
  Time last_start = kNever;
  bool is_dispatched = true;
  std::vector<Member> free;
  for (const Member& member : run) {
    if (is_pinned(member.operation)) continue;
    free.push_back(member);
    from = std::max(from, floors_[member.operation]);
    last_start = std::min(last_start, terms_[member.operation].last_start);
    is_dispatched = is_dispatched && terms_[member.operation].role == Role::kDispatched;
  }
  const bool has_pins = free.size() < run.size();
  const bool may_stay = !free.empty() && (from_given || has_pins) && from <= given_.start[lead];
  if (!may_stay || !placer_.keep(run, given_runs_, is_dispatched)) {
    for (const Member& member : run) {
      if (is_pinned(member.operation)) roster().settle(member.operation, given_runs_.duties(lead));
    }
    Roster::Request request{{from, std::max(last_start, given_.start[lead])},
                            {given_runs_.duties(lead)}};
    if (!free.empty() && is_dispatched && from == given_.start[lead]) {
      const Roster::Request ahead{{from, from}, request.wishes, false, true};
      if (roster().find(free, ahead, opening_)) request = ahead;
    }
    if (!free.empty() && roster().find(free, request, opening_)) {
      roster().book(free, request, opening_);
    }
  }
  for (const Member& member : run) {
    if (!roster().is_placed(member.operation)) continue;
    last_ends_[machine] = std::max(last_ends_[machine], times().end[member.operation]);
  }
}

// One pass, in which each run or cluster moves while all else stays. Tells whether any has.
bool RosterRetimer::move_all(Direction direction) {
  const bool later = direction == Direction::kLatest;
  std::vector<Index> movable = sequence_;
  std::erase_if(movable, [this](Index one) { return is_pinned(one) || !roster().is_placed(one); });
  std::ranges::sort(movable, {}, [&](Index one) {
    return later ? std::tuple(-times().end[one], Time{0}, -one)
                 : std::tuple(times().start[one], times().end[one], one);
  });
  has_gained_.assign(problem_.machines.size(), false);
  const auto is_alone = [this](Index one) {
    return roster().is_placed(one) && !roster().shares_load(one) && !terms_[one].on_the_clock;
  };
  const auto is_fixed = [this](const Member& member) { return is_pinned(member.operation); };
  bool moved = false;
  for (const Index operation : movable) {
    const std::span<const Index> cluster = placer_.clusters().with(operation);
    const bool leads = cluster.size() > 1 &&
                       operation == (later ? cluster.back() : cluster.front()) &&
                       std::ranges::all_of(cluster, is_alone);
    for (const bool is_cluster : {true, false}) {
      if (is_cluster && !leads) continue;
      unit_.clear();
      for (const Index one : is_cluster ? cluster : std::span(&operation, 1)) {
        roster().members_of(one, unit_);
      }
      if (std::ranges::any_of(unit_, is_fixed) ||
          (direction == Direction::kLeft && !follows_a_mover(unit_))) {
        continue;
      }
      if (terms_[operation].on_the_clock) {
        moved |= move_clock_step(unit_.front(), direction);
      } else {
        moved |= later ? move_later(unit_, is_cluster)
                       : move_earlier(unit_, is_cluster, direction == Direction::kLeft);
      }
      roster().commit();
    }
  }
  return moved;
}

bool RosterRetimer::follows_a_mover(Members run) const {
  const auto has_moved = [this](Index other) { return times().end[other] != given_.end[other]; };
  const auto has_gained = [this](const Duty& duty) { return has_gained_[duty.resource]; };
  return std::ranges::any_of(run, [&](const Member& member) {
    const Index operation = member.operation;
    return terms_[operation].role != Role::kFollower || has_gained_[choice(operation).machine] ||
           std::ranges::any_of(problem_.predecessors[operation], has_moved) ||
           std::ranges::any_of(placer_.roster.duties_of(operation), has_gained);
  });
}

// Places a run or a cluster anew, each member no earlier than `from(operation)`. It stays there if
// that breaks no rule, and `accept` says so for each member.
template <class From, class Accept>
bool RosterRetimer::try_place(Members unit, bool is_cluster, From from, Accept accept) {
  const Roster::Mark mark = roster().mark();
  const auto flaws = roster().flaws();
  std::vector<Duty> own;
  std::vector<Time> starts;
  scripts_.clear();
  for (const Member& member : unit) {
    roster().copy_duties(member.operation, own);
    scripts_.items.insert(scripts_.items.end(), own.begin(), own.end());
    scripts_.close_row();
    starts.push_back(from(member.operation));
  }
  bool fits = true;
  if (is_cluster) {
    for (Index at = 0; at < size_of(unit); ++at) {
      placer_.wanted[unit[at].operation] = {unit[at].mode, starts[at], scripts_[at]};
      roster().lift_run(unit[at].operation);
    }
    placer_.place_cluster(unit.front().operation, {.joins = false});
  } else {
    roster().lift_run(unit.front().operation);
    const Roster::Request request{{std::ranges::max(starts)}, {scripts_[0]}};
    fits = roster().find(unit, request, opening_);
    if (fits) roster().book(unit, request, opening_);
  }
  if (fits && roster().flaws().first <= flaws.first && roster().flaws().second <= flaws.second &&
      std::ranges::all_of(unit, accept, &Member::operation)) {
    return true;
  }
  roster().roll_back(mark);
  return false;
}

bool RosterRetimer::move_earlier(Members unit, bool is_cluster, bool keeps_sequence) {
  std::vector<Slot> old;
  std::vector<Index> held;
  for (const Member& member : unit) {
    old.push_back(slot_of(problem_, times(), member.operation));
    held.push_back(choice(member.operation).machine);
    for (const Duty& duty : roster().duties_of(member.operation)) held.push_back(duty.resource);
  }
  const auto from = [&](Index operation) {
    if (!keeps_sequence) return Time{0};
    return roster().timeline().free_before(choice(operation).machine, times().start[operation]);
  };
  const auto accept = [&](Index operation) {
    const Slot& was = *std::ranges::find(old, operation, &Slot::operation);
    const Time start = times().start[operation];
    if (start == was.start)
      return operation != old.front().operation && times().end[operation] <= was.end;
    return start < was.start && start <= terms_[operation].last_start &&
           times().end[operation] <= was.end;
  };
  const bool moved = try_place(unit, is_cluster, from, accept);
  for (const Index resource : held) has_gained_[resource] = moved;
  return moved;
}

// By its deadline, and by its successors as far as they take whole lots and do not move with it.
Time RosterRetimer::last_end(Index operation) const {
  Time limit = std::min(terms_[operation].deadline, kNever / 4);
  for (const Index after : problem_.successors[operation]) {
    if (std::ranges::count(unit_, after, &Member::operation) > 0) continue;
    const Arc arc = problem_.arc_between(operation, after);
    limit = std::min(limit, arc.share && !has_started(after)
                                ? times().end[after]
                                : problem_.before_wait(
                                      arc, last_departure(times(), choice(operation).shop, after)));
  }
  return limit;
}

// The first gap from a moment on never comes earlier for a later moment, so bisection finds the
// last one that will do.
bool RosterRetimer::move_later(Members unit, bool is_cluster) {
  std::vector<Slot> old;
  Time most = kNever;
  for (const Member& member : unit) {
    const Index operation = member.operation;
    const Operation& rules = problem_.operations[operation];
    if (rules.published_machine != kNone && rules.published_start == times().start[operation]) {
      return false;
    }
    old.push_back({times().start[operation], last_end(operation), operation});
    if (old.back().end <= times().end[operation]) return false;
    most = std::min(most, old.back().end - choice(operation).duration - old.back().start);
  }
  const auto own = [&](Index operation) -> const Slot& {
    return *std::ranges::find(old, operation, &Slot::operation);
  };
  const Index lead = unit.front().operation;
  const auto shift_by = [&](Time shift, Time exactly) {
    return try_place(
        unit, is_cluster, [&](Index operation) { return own(operation).start + shift; },
        [&](Index operation) {
          return times().end[operation] <= own(operation).end &&
                 (exactly == kNone || times().start[lead] == exactly);
        });
  };
  const Operation& rules = problem_.operations[lead];
  if (rules.published_machine != kNone && rules.published_start > own(lead).start &&
      shift_by(rules.published_start - own(lead).start, rules.published_start)) {
    return true;
  }
  if (!shift_by(1, kNone)) return false;
  for (Time low = 1, high = most + 1, next = most; low + 1 < high;
       next = std::midpoint(low, high)) {
    if (shift_by(next, kNone)) {
      low = is_cluster ? next : times().start[lead] - own(lead).start;
    } else {
      high = next;
    }
  }
  return true;
}

bool RosterRetimer::move_clock_step(const Member& member, Direction direction) {
  const Index operation = member.operation;
  const Hours hours(problem_, operation, choice(operation).machine);
  const Time duration = choice(operation).duration;
  const Time old = times().start[operation];
  Time start = roster().parts_ready(member);
  if (direction == Direction::kLatest) {
    const Operation& rules = problem_.operations[operation];
    start = hours.last_start(last_end(operation), duration);
    if (rules.published_machine != kNone && rules.published_start >= old) {
      start = std::min(start, rules.published_start);
    }
    if (start <= old) return false;
  } else if (start >= old || start > terms_[operation].last_start) {
    return false;
  }
  const Roster::Mark mark = roster().mark();
  const Time faults = roster().flaws().first;
  roster().enter(member, {start, hours.first(start, duration).end});
  if (roster().flaws().first <= faults) return true;
  roster().roll_back(mark);
  return false;
}

}  // namespace misa
