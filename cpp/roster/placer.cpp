#include "roster/placer.hpp"

#include <algorithm>
#include <cmath>

namespace misa {
namespace {

// What a tick past a longest wait counts against a tick of an operation's end.
constexpr double kOverdueWeight = 16;
// After so many tries, and four more for each member, a cluster is looked at: once it has been past
// all other work for two such spells, nothing but its own rules is in its way, and it is given up.
constexpr Index kTriesInSpell = 32;
// After so many spells it goes past all other work at once.
constexpr Index kMostSpells = 40;

}  // namespace

Index Placer::missing_predecessor(Index operation) const {
  if (is_pinned(operation)) return kNone;
  for (const Index member : clusters().with(operation)) {
    for (const Index before : problem().predecessors[member]) {
      if (!roster.is_placed(before) && !clusters().joins(before, member)) return before;
    }
  }
  return kNone;
}

Index Placer::tied_machine(Index operation) const {
  const auto& steps = roster.rules().operations;
  for (Index other = steps[operation].tie; other != kNone && other != operation;
       other = steps[other].tie) {
    if (roster.is_placed(other)) return roster.machine(other);
  }
  return kNone;
}

// An operation that would wait too long for a successor is given a least end, and is placed again
// with all that came after it.
void Placer::place_cluster(Index operation, const Style& style) {
  if (is_pinned(operation)) {
    place_pin(operation, style);
    return;
  }
  const std::span<const Index> cluster = clusters().with(operation);
  const auto ask_for_pins = [&] {
    for (const Index member : cluster) {
      least_ends_[member] = 0;
      for (const Index after : problem().successors[member]) {
        if (!is_pinned(after)) continue;
        const Time limit = roster.rules().longest_waits[problem().arc_index(member, after)];
        least_ends_[member] =
            std::max(least_ends_[member], problem().operations[after].pinned_start - limit);
      }
    }
  };
  ask_for_pins();
  marks_.resize(cluster.size());
  Style own = style;
  const Index spell = kTriesInSpell + (4 * size_of(cluster));
  Index spells_beyond = 0;
  for (Index at = 0, tries = 0; at < size_of(cluster);) {
    marks_[at] = roster.mark();
    place_one(cluster[at], own);
    if (has_failed) break;
    const Index back = spells_beyond > 2 || at == 0 ? at : delay_predecessors(cluster, at);
    if (back == at) {
      ++at;
      continue;
    }
    const Time reached = least_ends_[cluster[back]];
    at = ++tries % spell == 0 ? 0 : back;
    roster.roll_back(marks_[at]);
    if (tries % spell != 0) continue;
    if (const Time others = frontier(); reached > others) {
      // Other modes and people may yet do.
      own.noise = static_cast<double>(problem().horizon);
      own.has_whims = true;
      for (const Index member : cluster) wanted[member].mode = kNone;
      if (++spells_beyond <= 2) continue;
      own = style;
      ask_for_pins();
    } else if (tries >= kMostSpells * spell) {
      least_ends_[cluster[back]] = others + 1;
    }
  }
  for (const Index member : cluster) wanted[member] = {};
}

// Raises the least ends that the start of one member asks for, and those that follow from these.
// Returns the position of the first member that must move, or `at`.
Index Placer::delay_predecessors(std::span<const Index> cluster, Index at) {
  const Plan& times = roster.times();
  Index back = at;
  for (Index position = at; position >= back; --position) {
    const Index member = cluster[position];
    Time start = times.start[member];
    if (position < at) {
      if (least_ends_[member] <= times.end[member]) continue;
      start = kNever;
      for (Index mode = problem().first_mode(member); mode < problem().last_mode(member); ++mode) {
        start = std::min(start, first_start_for_end({member, mode}, least_ends_[member]));
      }
    }
    for (Index arc = problem().first_arc(member); arc < problem().first_arc(member + 1); ++arc) {
      const Index source = problem().predecessors.items[arc];
      const Time least = start - roster.rules().longest_waits[arc];
      if (least <= times.end[source] || !clusters().joins(source, member)) continue;
      least_ends_[source] = std::max(least_ends_[source], least);
      back = std::min(
          back, static_cast<Index>(std::ranges::lower_bound(cluster, source) - cluster.begin()));
    }
  }
  return back;
}

// By its machine's hours.
Time Placer::first_start_for_end(const Member& member, Time end) const {
  if (end <= 0) return 0;
  const Mode& choice = problem().mode(member.mode);
  const Machine& host = problem().machines[choice.machine];
  if (problem().operations[member.operation].at_break != AtBreak::kPause) {
    return end - choice.duration;
  }
  return host.last_start(end - 1, choice.duration) + 1;
}

// When the last booked work ends.
Time Placer::frontier() const {
  Time last = 0;
  for (Index machine = 0; machine < size_of(problem().machines); ++machine) {
    const std::span<const Slot> slots = roster.timeline().slots(machine);
    last = std::max(last, slots[slots.size() - 2].end);
  }
  for (const Duty& duty : roster.rules().taken) last = std::max(last, duty.end);
  return last;
}

void Placer::place_pin(Index operation, const Style& style) {
  const Member member{operation, problem().first_mode(operation)};
  const std::uint64_t whim = style.has_whims ? random.bits() : 0;
  ++effort;
  if (book_pin({&member, 1}, Keeping::kStarters, whim)) {
    roster.settle(operation, {}, whim);
  } else {
    roster.force({&member, 1}, problem().operations[operation].pinned_start);
  }
}

bool Placer::may_run(const Member& member, Index tied) const {
  return tied == kNone || problem().mode(member.mode).machine == tied ||
         problem().mode_on(member.operation, tied) == kNone;
}

// What a mode costs besides its end.
double Placer::surcharge(const Member& member, const Style& style) {
  const auto [operation, mode] = member;
  const Mode& choice = problem().mode(mode);
  double cost = style.thrift * static_cast<double>(choice.duration);
  for (const Index after : problem().successors[operation]) {
    const Index next = roster.is_placed(after) ? roster.times().mode[after] : last_modes_[after];
    if (next == kNone) continue;
    cost += static_cast<double>(problem().transport(choice.shop, problem().mode(next).shop));
  }
  const auto& steps = roster.rules().operations;
  for (Index other = steps[operation].tie; other != kNone && other != operation;
       other = steps[other].tie) {
    const Index theirs = problem().mode_on(other, choice.machine);
    if (theirs != kNone) cost += static_cast<double>(problem().mode(theirs).duration);
  }
  if (mode == last_modes_[operation]) cost -= style.loyalty;
  return style.noise > 0 ? cost + (style.noise * random.uniform()) : cost;
}

void Placer::place_one(Index operation, const Style& style) {
  ++effort;
  const Wanted& asked = wanted[operation];
  const Wishes wishes{asked.planned, Keeping::kStarters, style.has_whims ? random.bits() : 0};
  if (style.holds && take_published_place(operation, wishes)) return;
  const Index tied = tied_machine(operation);
  const Index only =
      asked.mode != kNone && may_run({operation, asked.mode}, tied) ? asked.mode : kNone;
  const Index first = only == kNone ? problem().first_mode(operation) : only;
  const Index last = only == kNone ? problem().last_mode(operation) : only + 1;
  surcharges_.clear();
  for (Index mode = first; mode < last; ++mode) {
    const bool is_open = may_run({operation, mode}, tied);
    surcharges_.push_back(is_open ? surcharge({operation, mode}, style) : HUGE_VAL);
  }
  const Time last_start = roster.last_start(operation);
  const auto cheapest =
      static_cast<Index>(std::ranges::min_element(surcharges_) - surcharges_.begin());
  Member chosen{operation, first + cheapest};
  double least = HUGE_VAL;
  for (Index turn = 0; turn < last - first; ++turn) {
    const Index at = (cheapest + turn) % (last - first);
    if (surcharges_[at] == HUGE_VAL) continue;
    const Member member{operation, first + at};
    const Time from = std::max(asked.from, first_start_for_end(member, least_ends_[operation]));
    const double room = least - surcharges_[at];
    const Time last_end = room < static_cast<double>(kNever)
                              ? std::min(asked.last_end, static_cast<Time>(room))
                              : asked.last_end;
    if (!roster.find({&member, 1}, {{from, kNever, last_end}, wishes, style.crowds}, trial_))
      continue;
    const double score =
        static_cast<double>(trial_.fit.end) + surcharges_[at] +
        (style.thrift * static_cast<double>(trial_.added_setup)) +
        (kOverdueWeight * static_cast<double>(std::max<Time>(0, trial_.fit.start - last_start)));
    if (score >= least) continue;
    least = score;
    chosen = member;
    std::swap(best_, trial_);
  }
  for (Index mode = first; style.joins && mode < last; ++mode) {
    if (roster.rules().modes[mode].load_kind != kNone && surcharges_[mode - first] < HUGE_VAL &&
        join_a_load({operation, mode}, style, least - surcharges_[mode - first])) {
      return;
    }
  }
  if (least < HUGE_VAL) {
    roster.book({&chosen, 1}, {.wishes = wishes}, best_);
  } else if (asked.last_end < kNever) {
    has_failed = true;
  } else {
    roster.force({&chosen, 1}, std::max(frontier(), roster.parts_ready(chosen)));
  }
}

bool Placer::take_published_place(Index operation, const Wishes& wishes) {
  const Operation& rules = problem().operations[operation];
  const Time start = rules.published_start;
  for (Index mode = problem().first_mode(operation); mode < problem().last_mode(operation);
       ++mode) {
    const Member member{operation, mode};
    if (problem().mode(mode).machine != rules.published_machine ||
        !may_run(member, tied_machine(operation)) || start > roster.last_start(operation) ||
        start < first_start_for_end(member, least_ends_[operation])) {
      continue;
    }
    const Roster::Request request{{start, start}, wishes};
    if (roster.find({&member, 1}, request, trial_)) {
      roster.book({&member, 1}, request, trial_);
      return true;
    }
    const Index position = roster.timeline().position_from(rules.published_machine, start);
    const Slot slot = roster.timeline().slots(rules.published_machine)[position];
    if (slot.start == start && roster.has_room(slot.operation, mode) &&
        join(member, slot.operation, start)) {
      return true;
    }
  }
  return false;
}

// The first load that takes it, if it ends by `most` there, give or take what that saves.
bool Placer::join_a_load(const Member& member, const Style& style, double most) {
  const Index operation = member.operation;
  const Mode& choice = problem().mode(member.mode);
  const Time ready = std::max(roster.parts_ready(member), wanted[operation].from);
  const Time last_start = roster.last_start(operation);
  most = std::min(most + (style.fill * static_cast<double>(choice.duration)),
                  static_cast<double>(wanted[operation].last_end));
  const Time from = style.postpones ? ready - choice.duration : ready;
  for (Index position = roster.timeline().position_from(choice.machine, from);; ++position) {
    const Slot slot = roster.timeline().slots(choice.machine)[position];
    const Time start = std::max(slot.start, ready);
    if (slot.operation == kNone || static_cast<double>(start + choice.duration) > most)
      return false;
    const Time end = std::max(slot.end + start - slot.start, start + choice.duration);
    if (end < least_ends_[operation] || !roster.has_room(slot.operation, member.mode)) continue;
    const auto overdue = static_cast<double>(std::max<Time>(0, start - last_start));
    if (static_cast<double>(end) + (kOverdueWeight * overdue) <= most &&
        join(member, slot.operation, start)) {
      return true;
    }
  }
}

// The load may get longer, or start later, if that puts nothing else at fault.
bool Placer::join(const Member& member, Index lead, Time start) {
  const bool is_later = start > roster.times().start[lead];
  members_.clear();
  roster.members_of(lead, members_);
  const bool has_pin =
      std::ranges::any_of(members_, [&](const Member& one) { return is_pinned(one.operation); });
  if (is_later && has_pin) return false;
  members_.push_back(member);
  roster.copy_duties(lead, script_);
  const Roster::Mark mark = roster.mark();
  const auto [faults, overdue] = roster.flaws();
  roster.lift_run(lead);
  const Time last_start = is_later ? start + problem().mode(member.mode).duration : start;
  for (const Keeping keeping : {Keeping::kExactly, Keeping::kStarters}) {
    const Roster::Request request{{start, last_start}, {script_, keeping}};
    if (!roster.find(members_, request, trial_)) continue;
    roster.book(members_, request, trial_);
    const Index operation = member.operation;
    if (roster.flaws().first - roster.faults_around(operation) <= faults &&
        (!is_later || roster.flaws().second <= overdue)) {
      return true;
    }
    break;
  }
  roster.roll_back(mark);
  return false;
}

}  // namespace misa
