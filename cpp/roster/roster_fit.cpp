// The rules of a roster: where a run fits, and what is at fault with one that is booked.

#include <algorithm>

#include "roster/roster.hpp"
#include "roster/stretches.hpp"

namespace misa {
namespace {

Time added(const std::vector<Time>& deviations, Index index) {
  return deviations.empty() ? 0 : deviations[index];
}

}  // namespace

// Work that does not pause is fitted by its standard time, however it strays.
Work Roster::work_of(Members run) const {
  const auto [lead, mode] = run.front();
  Work work{problem_->mode(mode).machine, 0, 0, problem_->operations[lead].at_break,
            rules().posts[mode]};
  for (const Member& member : run) {
    work.duration = std::max(work.duration, problem_->mode(member.mode).duration);
    work.set_time = std::max(work.set_time, rules().modes[member.mode].set_time);
  }
  if (!deviations.durations.empty() && work.at_break == AtBreak::kPause) {
    work.duration += deviations.durations[lead];
  }
  work.set_time = std::min(work.set_time, work.duration);
  return work;
}

bool Roster::has_room(Index operation, Index mode) const {
  const RosterRules::OfMode& own = rules().modes[mode];
  if (own.load_kind == kNone || own.load_kind != rules().modes[plan_.mode[operation]].load_kind) {
    return false;
  }
  Value size = own.load_size;
  Index member = operation;
  do {
    size += rules().modes[plan_.mode[member]].load_size;
    member = entries_[member].mate;
  } while (member != operation);
  return size <= kFullLoad;
}

bool Roster::may_set_up_ahead(Members run) const {
  return std::ranges::all_of(
      run, [&](const Member& member) { return problem_->operations[member.operation].pinned(); });
}

// What a duration strays by counts as time per batch, as in `retime`.
Supply Roster::supply_along(Index arc) const {
  const Index source = problem_->predecessors.items[arc];
  const Arc own = problem_->arc(arc);
  const Index shop = problem_->mode(plan_.mode[source]).shop;
  const Time last = problem_->after_wait(own, plan_.end[source]) + added(deviations.arcs, arc);
  if (!own.share) return {shop, last, last};
  const Stretches stretches(*problem_, source, machine(source),
                            {plan_.start[source], plan_.end[source]}, duties_of(source));
  const Time work =
      problem_->first_lot(plan_.mode[source], own.share) + added(deviations.durations, source);
  return {shop, problem_->after_wait(own, stretches.moment_with(work)), last, own.share};
}

template <class Visit>
void Roster::for_supplies(Index operation, Visit visit) const {
  for (const Supply& supply : problem_->supplies[operation]) visit(supply);
  for (Index arc = problem_->first_arc(operation); arc < problem_->first_arc(operation + 1);
       ++arc) {
    if (is_placed(problem_->predecessors.items[arc])) visit(supply_along(arc));
  }
}

Time Roster::parts_ready(const Member& member) const {
  return std::max(parts_there(member), problem_->operations[member.operation].release);
}

// A release that only stands for the present moment does not count.
Time Roster::parts_there(const Member& member) const {
  const Index shop = problem_->mode(member.mode).shop;
  const Operation& own = problem_->operations[member.operation];
  Time ready = own.pinned() || own.release > problem_->now ? own.release : 0;
  for_supplies(member.operation, [&](const Supply& supply) {
    ready = std::max(ready, supply.time + problem_->transport(supply.shop, shop));
  });
  return further_parts ? std::max(ready, further_parts(plan_, member.operation)) : ready;
}

Time Roster::parts_of_run(Index lead) const {
  Time ready = 0;
  Index member = lead;
  do {
    ready = std::max(ready, parts_there({member, plan_.mode[member]}));
    member = entries_[member].mate;
  } while (member != lead);
  return ready;
}

Time Roster::last_start(Index operation) const {
  Time last = rules().operations[operation].start_by;
  for (Index arc = problem_->first_arc(operation); arc < problem_->first_arc(operation + 1);
       ++arc) {
    const Index source = problem_->predecessors.items[arc];
    if (is_placed(source)) last = std::min(last, plan_.end[source] + rules().longest_waits[arc]);
  }
  return last;
}

// Where lots overlap, a run must have the work for the last pieces left when these come. If it has
// not, this is a later start to try. Else it is the run's own.
Time Roster::start_for_last_lots(const Member& member, Hours::Span span,
                                 std::span<const Duty> duties) const {
  Time start = span.start;
  if (!problem_->has_overlaps) return start;
  const Mode& choice = problem_->mode(member.mode);
  for_supplies(member.operation, [&](const Supply& supply) {
    if (!supply.share) return;
    const Time there = supply.last + problem_->transport(supply.shop, choice.shop);
    const Stretches stretches(*problem_, member.operation, choice.machine, span, duties);
    const Time work = stretches.work_before(span.end);
    const Time last_lot = std::min(work, problem_->last_lot(member.mode, supply.share));
    if (span.end < there) {
      const Hours hours(*problem_, member.operation, choice.machine);
      start = std::max({start, span.start + 1, hours.last_start(there - 1, choice.duration) + 1});
    } else if (const Time lacking = last_lot - work + stretches.work_before(there); lacking > 0) {
      start = std::max({start, span.start + 1, stretches.moment_with(lacking)});
    }
  });
  return start;
}

// When a machine is set up for a run that directly follows `before`; kNever if that is not by the
// window's last end. If an operator does it, the staffing then has his duties.
Time Roster::set_up(const Slot& before, const Member& next, Leeway window, Time parts,
                    const Wishes& wishes) {
  const Mode& choice = problem_->mode(next.mode);
  const Machine& host = problem_->machines[choice.machine];
  const Index family = problem_->operations[next.operation].family;
  const Time setup = host.setup(before.family, family);
  if (setup == 0) return set_up_after(*problem_, before, next.operation, choice);
  const auto [pool, needs_parts] = rules().changeover(choice.machine, before.family, family);
  window.from = std::max({window.from, before.end, needs_parts ? parts : 0});
  if (pool == kNone) return host.end_of(window.from, setup);
  const Post post{pool, pool, Task::kChangeover};
  const Work work{choice.machine, setup, 0, AtBreak::kPause, std::span(&post, 1)};
  const auto planned = std::ranges::find(wishes.planned, Task::kChangeover, &Duty::task);
  if (planned != wishes.planned.end() && wishes.keeping == Keeping::kExactly &&
      planned->start >= window.from &&
      staffing_.find(work, {planned->start, planned->start, window.last_end}, wishes)) {
    return staffing_.end();
  }
  return staffing_.find(work, window, {.whim = wishes.whim}) ? staffing_.end() : kNever;
}

bool Roster::leaves_changeover(const Slot& slot, const Slot& next) {
  const Index lead = next.operation;
  const auto [pool, needs_parts] = rules().changeover(machine(lead), slot.family, next.family);
  if (pool == kNone && !needs_parts) return true;
  return set_up(slot, {lead, plan_.mode[lead]}, {.last_end = next.start}, parts_of_run(lead), {}) <=
         next.start;
}

bool Roster::find(Members run, const Request& request, Opening& opening) {
  const Work work = work_of(run);
  Time parts = 0;
  for (const Member& member : request.is_pin ? Members{} : run) {
    parts = std::max(parts, parts_there(member));
  }
  const Time from =
      std::max({parts, request.window.from, may_set_up_ahead(run) ? 0 : problem_->now});
  const std::span<const Slot> slots = timeline_.slots(work.machine);
  for (Index next = timeline_.position_from(work.machine, from + work.duration);
       next < size_of(slots); ++next) {
    const Time free = std::max(from, slots[next - 1].end);
    if (free > request.window.last_start || free + work.duration > request.window.last_end) break;
    if (free + work.duration > slots[next].start) continue;
    // Work of no duration at one moment goes by number.
    if (request.is_kept && slots[next].end == free && slots[next].operation < run.front().operation)
      continue;
    const Time least = staffing_.least_end(work, free);
    if (least > request.window.last_end) break;
    if (least > slots[next].start) continue;
    // The changeover of the next run will be booked anew.
    const Index after = slots[next].operation;
    const Range changeover = after == kNone ? Range{} : entries_[after].changeover;
    add(changeover, -1);
    const bool fits = find_in_gap(run, request, next, parts, opening);
    add(changeover, 1);
    if (fits) return true;
  }
  return false;
}

bool Roster::find_in_gap(Members run, const Request& request, Index position, Time parts,
                         Opening& opening) {
  const Member& lead = run.front();
  const Work work = work_of(run);
  const Slot& before = timeline_.slots(work.machine)[position - 1];
  const Slot& next = timeline_.slots(work.machine)[position];
  const bool precedes = next.operation != kNone && !request.is_kept;
  Leeway window = request.window;
  window.last_end = std::min(window.last_end, precedes ? end_before(*problem_, next, lead.operation,
                                                                    problem_->mode(lead.mode))
                                                       : next.start);
  const bool is_ahead = request.sets_up_ahead || may_set_up_ahead(run);
  const Time last_start = std::min(window.last_start, window.last_end - work.duration);
  const Leeway ahead{is_ahead ? 0 : problem_->now, kNever, last_start};
  window.from =
      std::max({window.from, parts, may_set_up_ahead(run) ? 0 : problem_->now,
                request.is_pin ? before.end : set_up(before, lead, ahead, parts, request.wishes)});
  for (;;) {
    if (window.from > last_start || !staffing_.find(work, window, request.wishes)) return false;
    const Hours::Span span{staffing_.start(), staffing_.end()};
    window.from = start_for_last_lots(lead, span, staffing_.duties());
    if (window.from == span.start || request.is_pin) break;
  }
  const Machine& host = problem_->machines[work.machine];
  const Index family = problem_->operations[lead.operation].family;
  opening.fit = {staffing_.start(), staffing_.end(), position};
  opening.duties = staffing_.duties();
  opening.added_setup = host.setup(before.family, family) + host.setup(family, next.family) -
                        host.setup(before.family, next.family);
  return !precedes ||
         leaves_changeover({opening.fit.start, opening.fit.end, lead.operation, family}, next);
}

// A changeover that still holds is left as it is.
void Roster::renew_changeover(Index lead, Index position, const Wishes& wishes) {
  if (entries_[lead].is_unsettled) return;
  const Index host = machine(lead);
  const Slot before = timeline_.slots(host)[position - 1];
  const Index family = problem_->operations[lead].family;
  const Time start = plan_.start[lead];
  const auto [pool, needs_parts] = rules().changeover(host, before.family, family);
  const Time parts = needs_parts ? parts_of_run(lead) : 0;
  Entry entry = entries_[lead];
  if (entry.changeover.count > 0 && entry.family_before == before.family &&
      span_of(entry.changeover).front().start >= std::max(before.end, parts)) {
    return;
  }
  release(std::exchange(entry.changeover, {}));
  entry.family_before = before.family;
  entry.setup = problem_->machines[host].setup(before.family, family);
  const Leeway window{entry.sets_up_ahead ? 0 : problem_->now, kNever, start};
  const Time ready = set_up(before, {lead, plan_.mode[lead]}, window, parts, wishes);
  entry.late_setup = ready == kNever ? entry.setup : std::max<Time>(0, ready - start);
  if (pool != kNone && entry.setup > 0 && ready != kNever) {
    entry.changeover = hold(staffing_.duties());
  }
  const Entry& old = entries_[lead];
  if (entry.setup != old.setup || entry.late_setup != old.late_setup ||
      entry.changeover.count + old.changeover.count > 0) {
    set(lead, entry);
  }
}

void Roster::review(Index operation) {
  Entry entry = entries_[operation];
  if (entry.is_fact) return;
  const Member member{operation, plan_.mode[operation]};
  const Hours::Span span{plan_.start[operation], plan_.end[operation]};
  const Index shop = problem_->mode(member.mode).shop;
  const Time ready =
      std::max(parts_ready(member), start_for_last_lots(member, span, duties_of(operation)));
  entry.late_parts = std::max<Time>(0, ready - span.start);
  entry.hauls = 0;
  Time start_by = rules().operations[operation].start_by;
  for (const Supply& supply : problem_->supplies[operation]) {
    entry.hauls += problem_->haul(supply.shop, shop);
  }
  for (Index arc = problem_->first_arc(operation); arc < problem_->first_arc(operation + 1);
       ++arc) {
    const Index source = problem_->predecessors.items[arc];
    if (!is_placed(source)) continue;
    entry.hauls += problem_->haul(problem_->mode(plan_.mode[source]).shop, shop);
    const Time last = plan_.end[source] + rules().longest_waits[arc];
    if (problem_->operations[source].pinned()) {
      start_by = std::min(start_by, last);
    } else {
      entry.late_parts += std::max<Time>(0, span.start - last);
    }
  }
  entry.overdue = span.start > start_by ? miss_charge_ + span.start - start_by : 0;
  const Entry& old = entries_[operation];
  if (entry.late_parts != old.late_parts || entry.hauls != old.hauls ||
      entry.overdue != old.overdue) {
    set(operation, entry);
  }
}

void Roster::review_successors(Index operation) {
  for (const Index after : problem_->successors[operation]) {
    if (!is_placed(after)) continue;
    if (entries_[after].is_fact) {
      // Parts may pass through it.
      if (!entries_[operation].is_fact || !problem_->operations[operation].pinned())
        review_successors(after);
      continue;
    }
    review(after);
    if (changeovers_need_parts_ && rules().changeovers[machine(after)]) {
      const Index lead = entries_[after].lead;
      renew_changeover(lead, position_of(lead));
    }
  }
}

}  // namespace misa
