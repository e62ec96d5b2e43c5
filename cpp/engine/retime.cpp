#include "engine/retime.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <tuple>
#include <utility>

#include "model/checks.hpp"

namespace misa {
namespace {

// A share of a duration must not overflow.
constexpr Time kLongestDuration = 1ULL << 41U;

// Operations follow each other by this, as the checker has them.
auto turn_of(const Slot& slot) { return std::tuple(slot.start, slot.end, slot.operation); }

}  // namespace

Retimer::Retimer(Problem problem, Plan given, std::vector<Terms> terms)
    : problem_(std::move(problem)),
      given_(std::move(given)),
      terms_(std::move(terms)),
      timeline_(problem_),
      queues_(problem_.machines.size()) {
  require(given_.complete() && size_of(terms_) == problem_.size(), "a plan that is not complete");
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    const Time batch = problem_.has_overlaps ? problem_.batches[given_.mode[operation]] : 0;
    piece_times_.push_back(choice(operation).duration - batch);
    if (!terms_[operation].on_the_clock) {
      held_.items.push_back(choice(operation).machine);
      for (const Index resource : given_.crew(operation)) {
        if (resource != kNone) held_.items.push_back(resource);
      }
    }
    held_.close_row();
  }
  put_clock_steps_in_their_own_shop();
  open_after_started_work();
  sort_operations();
}

const Plan& Retimer::retime(std::span<const Time> durations, Direction direction) {
  plan_ = given_;
  set_durations(durations);
  walk(direction);
  if (direction == Direction::kEarliest || direction == Direction::kLatest) {
    move_into_gaps(direction);
  }
  return plan_;
}

// No transport leads to that shop or from it. `parts_through` adds the trip past such a step.
void Retimer::put_clock_steps_in_their_own_shop() {
  const Index shops = problem_.shop_count;
  std::vector<Time> times;
  for (Index from = 0; from <= shops; ++from) {
    for (Index to = 0; to <= shops; ++to) {
      times.push_back(from < shops && to < shops ? problem_.transport(from, to) : 0);
    }
  }
  problem_.transport_times = std::move(times);
  ++problem_.shop_count;
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    if (terms_[operation].on_the_clock) {
      problem_.modes.items[given_.mode[operation]].shop = shops;
    }
  }
}

// A resource is taken until the last started work on it ends, and is set up for that work.
void Retimer::open_after_started_work() {
  std::vector<Index> started;
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    if (has_started(operation)) started.push_back(operation);
  }
  std::ranges::stable_sort(started, {}, [&](Index operation) {
    return std::pair(given_.end[operation], given_.start[operation]);
  });
  for (const Index operation : started) {
    for (const Index resource : held_[operation]) {
      problem_.machines[resource].ready = given_.end[operation];
      problem_.machines[resource].initial_family = problem_.operations[operation].family;
    }
  }
}

// An operation that the given plan has ahead of a predecessor takes that one's turn.
void Retimer::sort_operations() {
  std::vector<std::pair<Time, Time>> turns(problem_.size());
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    if (has_started(operation)) continue;
    turns[operation] = {given_.start[operation], given_.end[operation]};
    for (const Index before : problem_.predecessors[operation]) {
      turns[operation] = std::max(turns[operation], turns[before]);
    }
    sequence_.push_back(operation);
  }
  std::ranges::stable_sort(sequence_, {}, [&](Index operation) { return turns[operation]; });
}

void Retimer::set_durations(std::span<const Time> durations) {
  require(size_of(durations) == problem_.size(), "durations that do not match the operations");
  Time total = 0;
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    const Time duration = durations[operation];
    require(0 <= duration && duration <= kLongestDuration && total <= kNever / 16,
            "a bad duration");
    total += duration;
    const Index index = given_.mode[operation];
    problem_.modes.items[index].duration = duration;
    if (problem_.has_overlaps) {
      problem_.batches[index] = std::max<Time>(0, duration - piece_times_[operation]);
    }
    if (is_pinned(operation) && !has_started(operation)) enter_pin(problem_, plan_, operation);
  }
}

void Retimer::walk(Direction direction) {
  timeline_.clear();
  for (Index resource = 0; resource < size_of(queues_); ++resource) {
    queues_[resource] = {opening_slot(problem_.machines[resource])};
  }
  for (const Index operation : sequence_) {
    if (is_pinned(operation)) enter(operation);
  }
  for (const Index operation : sequence_) {
    if (is_pinned(operation)) continue;
    const auto is_planned = [&](Index before) { return plan_.planned(before); };
    if (std::ranges::all_of(problem_.predecessors[operation], is_planned)) {
      step(operation, direction);
    } else {
      plan_.mode[operation] = kNone;
    }
  }
}

void Retimer::step(Index operation, Direction direction) {
  const std::span<const Index> held = held_[operation];
  const Terms& terms = terms_[operation];
  const Slot given = slot_of(problem_, given_, operation);
  Queues queues;
  for (std::size_t at = 0; at < held.size(); ++at) {
    Queue& queue = queues[at] = queues_[held[at]];
    const std::span<const Slot> pins = timeline_.slots(held[at]);
    for (; pins[queue.next_pin].operation != kNone; ++queue.next_pin) {
      const Slot& pin = pins[queue.next_pin];
      if (turn_of(given) < turn_of(slot_of(problem_, given_, pin.operation))) break;
      if (pin.end >= queue.last.end) queue.last = pin;
    }
  }
  const bool leftwards = direction == Direction::kLeft;
  if (!leftwards || terms.role != Role::kFollower || follows_a_move(operation, queues)) {
    Queues passed = queues;
    Span span{kNever, kNever};
    if (terms.role == Role::kDispatched && !leftwards) {
      // The rules let the setup of a pinned operation begin before now.
      problem_.operations[operation].pinned_start = given.start;
      span = fit_in_sequence(operation, given.start, passed);
      problem_.operations[operation].pinned_start = kNone;
    }
    if (span.start != given.start) {
      passed = queues;
      span = fit_in_sequence(operation, leftwards ? 0 : given.start, passed);
    }
    if (span.start <= terms.last_start) {
      queues = passed;
      plan_.start[operation] = span.start;
      plan_.end[operation] = span.end;
    } else if (direction == Direction::kRight) {
      plan_.mode[operation] = kNone;
      return;
    }
  }
  for (std::size_t at = 0; at < held.size(); ++at) {
    queues_[held[at]] = {slot_of(problem_, plan_, operation), queues[at].next_pin};
  }
}

bool Retimer::follows_a_move(Index operation, const Queues& queues) const {
  const auto has_moved = [&](Index other) {
    return other != kNone &&
           (plan_.start[other] != given_.start[other] || plan_.end[other] != given_.end[other]);
  };
  return std::ranges::any_of(problem_.predecessors[operation], has_moved) ||
         std::ranges::any_of(std::span(queues).first(held_[operation].size()), has_moved,
                             [](const Queue& queue) { return queue.last.operation; });
}

// The first run behind the last operation of each queue. It passes the pins that are in its way.
Hours::Span Retimer::fit_in_sequence(Index operation, Time from, Queues& queues) const {
  const std::span<const Index> held = held_[operation];
  const Mode& own = choice(operation);
  const Hours hours = hours_of(problem_, plan_, operation);
  from = std::max(from, parts_there(operation, hours));
  for (;;) {
    Time free = held.empty() ? 0 : set_up_after(problem_, queues[0].last, operation, own);
    for (std::size_t at = 1; at < held.size(); ++at) free = std::max(free, queues[at].last.end);
    const Span span = hours.first(std::max(from, free), own.duration);
    if (held.empty()) return {from, span.end};
    // Up to its given end it need leave no setup for a pin, as other work may come between.
    const bool slips = span.end > given_.end[operation];
    std::size_t at = 0;
    for (; at < held.size(); ++at) {
      const Slot& pin = timeline_.slots(held[at])[queues[at].next_pin];
      if (span.end <= (slips && at == 0 ? end_before(problem_, pin, operation, own) : pin.start)) {
        continue;
      }
      if (pin.end >= queues[at].last.end) queues[at].last = pin;
      ++queues[at].next_pin;
      break;
    }
    if (at == held.size()) return span;
  }
}

void Retimer::move_into_gaps(Direction direction) {
  const bool later = direction == Direction::kLatest;
  std::vector<Index> movable = sequence_;
  const auto by_start = [&](Index operation) {
    return turn_of(slot_of(problem_, plan_, operation));
  };
  std::ranges::sort(movable, {}, by_start);
  timeline_.clear();
  for (const Index operation : movable) enter(operation);
  std::erase_if(movable, [&](Index operation) { return is_pinned(operation); });
  for (bool moved = true; moved;) {
    moved = false;
    if (later) {
      std::ranges::sort(movable, std::greater{}, [&](Index operation) {
        return std::pair(plan_.end[operation], operation);
      });
    } else {
      std::ranges::sort(movable, {}, by_start);
    }
    for (const Index operation : movable) {
      const Slot old = slot_of(problem_, plan_, operation);
      const Index machine = choice(operation).machine;
      for (const Index resource : held_[operation]) {
        timeline_.undo(resource, {.position = position_of(resource, old)});
      }
      // It stays between its neighbours if it is a short cut from one family to the other.
      const Index home = position_of(machine, old);
      const std::span<const Slot> slots = timeline_.slots(machine);
      const Slot& next = slots[home];
      const bool can_leave =
          next.operation == kNone || set_up_after(problem_, slots[home - 1], next.operation,
                                                  choice(next.operation)) <= next.start;
      if (const std::optional<Span> span =
              later ? later_gap(operation, can_leave) : earlier_gap(operation, home, can_leave)) {
        plan_.start[operation] = span->start;
        plan_.end[operation] = span->end;
        moved = true;
      }
      enter(operation);
    }
  }
}

// The operation is out of the timeline here and below. `home` is its position on its machine.
std::optional<Hours::Span> Retimer::earlier_gap(Index operation, Index home, bool can_leave) const {
  Time from = parts_there(operation, hours_of(problem_, plan_, operation));
  if (!can_leave) from = std::max(from, timeline_.slots(choice(operation).machine)[home - 1].end);
  if (from >= plan_.start[operation]) return {};
  const Fit fit =
      first_booking(timeline_, plan_, operation, plan_.mode[operation], from, plan_.crew(operation))
          .fit;
  if (fit.start >= plan_.start[operation] || (!can_leave && fit.position != home)) return {};
  return Span{fit.start, fit.end};
}

std::optional<Hours::Span> Retimer::later_gap(Index operation, bool can_leave) const {
  const Operation& rules = problem_.operations[operation];
  const bool is_published = rules.published_machine == choice(operation).machine;
  if (is_published && rules.published_start == plan_.start[operation]) return {};
  Time limit = std::min(terms_[operation].deadline, kNever / 4);
  for (const Index successor : problem_.successors[operation]) {
    limit = std::min(limit, last_end_for(operation, successor));
  }
  if (is_published) {
    const Time end = hours_of(problem_, plan_, operation)
                         .after(rules.published_start, choice(operation).duration);
    const std::optional<Span> span = last_gap(operation, std::min(limit, end), can_leave);
    if (span && span->start == rules.published_start) return span;
  }
  return last_gap(operation, limit, can_leave);
}

// The last run that ends by `limit`, if it is later than the present one.
std::optional<Hours::Span> Retimer::last_gap(Index operation, Time limit, bool can_leave) const {
  const Hours hours = hours_of(problem_, plan_, operation);
  const Time duration = choice(operation).duration;
  // A step on the clock that is sent on a day off can be sent later, and still end as it does.
  while (limit + (terms_[operation].on_the_clock ? 1 : 0) > plan_.end[operation]) {
    const Time start = hours.last_start(limit, duration);
    if (start <= plan_.start[operation]) break;
    const Span span{start, hours.after(start, duration)};
    const auto has_room = [&](Index resource) {
      limit = last_end_on(resource, operation, span,
                          can_leave || resource != choice(operation).machine);
      return limit == span.end;
    };
    if (std::ranges::all_of(held_[operation], has_room)) return span;
  }
  return {};
}

// `wanted.end` if a resource has room then. Else an earlier moment that no run there can end after.
Time Retimer::last_end_on(Index resource, Index operation, Span wanted, bool can_leave) const {
  const std::span<const Slot> slots = timeline_.slots(resource);
  const Mode own{.machine = resource, .duration = choice(operation).duration};
  const Index home = position_of(resource, slot_of(problem_, plan_, operation));
  Index next = can_leave ? position_of(resource, {wanted.start, wanted.end, operation}) : home;
  for (;; --next) {
    if (next > home && slots[next - 1].end + own.duration > slots[next].start) continue;
    const Time end = slots[next].operation == kNone
                         ? wanted.end
                         : std::min(wanted.end, end_before(problem_, slots[next], operation, own));
    if (next <= home) return end;
    const Time free = set_up_after(problem_, slots[next - 1], operation, own);
    if (end < wanted.end ? free + own.duration <= end : free <= wanted.start) return end;
  }
}

// Where a slot is in a timeline, or would be.
Index Retimer::position_of(Index resource, const Slot& slot) const {
  const std::span<const Slot> slots = timeline_.slots(resource);
  return static_cast<Index>(std::ranges::lower_bound(slots, turn_of(slot), {}, turn_of) -
                            slots.begin());
}

void Retimer::enter(Index operation) {
  const Slot slot = slot_of(problem_, plan_, operation);
  for (const Index resource : held_[operation]) {
    timeline_.insert(operation, resource, {slot.start, slot.end, position_of(resource, slot)});
  }
}

// The earliest start that an operation's release and parts allow.
Time Retimer::parts_there(Index operation, const Hours& hours) const {
  return std::max(ready_in(problem_, plan_, operation, plan_.mode[operation], hours),
                  parts_past_clock_steps(plan_, operation));
}

Time Retimer::parts_past_clock_steps(const Plan& plan, Index operation) const {
  Time moment = 0;
  for (const Index before : problem_.predecessors[operation]) {
    if (!terms_[before].on_the_clock || !plan.planned(before)) continue;
    const Arc arc = problem_.arc_between(before, operation);
    for (const Supply& parts : parts_through(plan, before)) {
      const Time trip = problem_.transport(parts.shop, choice(operation).shop);
      moment = std::max(moment, problem_.after_wait(arc, parts.time) + trip);
    }
  }
  return moment;
}

// For each shop that parts go into a step on the clock from, when they are back in that shop.
std::vector<Supply> Retimer::parts_through(const Plan& plan, Index clock_step) const {
  std::vector<Supply> back;
  const Time start = plan.start[clock_step];
  const Time end = plan.end[clock_step];
  const Machine& vendor = problem_.machines[choice(clock_step).machine];
  for (const Index before : problem_.predecessors[clock_step]) {
    const Arc arc = problem_.arc_between(before, clock_step);
    for (const Supply& parts : terms_[before].on_the_clock
                                   ? parts_through(plan, before)
                                   : std::vector{Supply{choice(before).shop, plan.end[before]}}) {
      const Time sent = problem_.after_wait(arc, parts.time);
      const Time moment = sent < start ? vendor.end_of(sent, vendor.work_between(start, end)) : end;
      const auto known = std::ranges::find(back, parts.shop, &Supply::shop);
      if (known == back.end()) {
        back.push_back({parts.shop, moment});
      } else {
        known->time = std::max(known->time, moment);
      }
    }
  }
  return back;
}

// The last end that lets a successor keep its times. Where lots overlap, this is found by
// bisection on the forward rule, and so is exact.
Time Retimer::last_end_for(Index operation, Index successor) const {
  const Arc arc = problem_.arc_between(operation, successor);
  const Mode& own = choice(operation);
  if (!arc.share || has_started(successor)) {
    return problem_.before_wait(arc, last_departure(plan_, own.shop, successor));
  }
  const Hours hours = hours_of(problem_, plan_, operation);
  const Hours theirs = hours_of(problem_, plan_, successor);
  Time early = plan_.start[operation];
  for (Time late = plan_.start[successor] + 1; early + 1 < late;) {
    const Time start = std::midpoint(early, late);
    const Supply parts =
        handover(problem_, arc, plan_.mode[operation], hours, hours.first(start, own.duration));
    const Time ready = ready_for(problem_, parts, plan_.mode[successor], theirs);
    (ready <= plan_.start[successor] ? early : late) = start;
  }
  return hours.after(early, own.duration);
}

// The last moment at which parts can leave a shop for an operation, and for those beyond it if it
// is a step on the clock. Parts for work that has started without them are overdue.
Time Retimer::last_departure(const Plan& plan, Index shop, Index target) const {
  if (has_started(target)) return 0;
  Time moment = plan.start[target] - problem_.transport(shop, choice(target).shop);
  if (!terms_[target].on_the_clock || shop == choice(target).shop) return moment;
  for (const Index next : problem_.successors[target]) {
    const Time back =
        problem_.before_wait(problem_.arc_between(target, next), last_departure(plan, shop, next));
    const Machine& vendor = problem_.machines[choice(target).machine];
    moment = std::min(moment, vendor.last_start(back, choice(target).duration));
  }
  return moment;
}

}  // namespace misa
