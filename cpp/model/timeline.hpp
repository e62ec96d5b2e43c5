#pragma once

// Where an operation fits on a machine. Calendars, setups and pins are decided here, so that no
// algorithm has to know those rules. `booking.hpp` adds crews, overlapping lots and breaks.

#include <algorithm>
#include <span>
#include <vector>

#include "model/plan.hpp"
#include "model/problem.hpp"

namespace misa {

// An operation's stay on a machine.
struct Slot {
  Time start = 0;
  Time end = 0;
  Index operation = kNone;
  Index family = kNone;
};

// What stands before a machine's first operation.
inline Slot opening_slot(const Machine& machine) {
  return {.start = -1, .end = machine.ready, .operation = kNone, .family = machine.initial_family};
}

inline Slot slot_of(const Problem& problem, const Plan& plan, Index operation) {
  return {plan.start[operation], plan.end[operation], operation,
          problem.operations[operation].family};
}

// When a machine is set up for an operation that directly follows `before`.
//
// Where a machine has setups, operations of no duration at one moment follow each other by number,
// since a schedule could not tell their sequence otherwise.
inline Time set_up_after(const Problem& problem, const Slot& before, Index operation,
                         const Mode& choice) {
  const Machine& machine = problem.machines[choice.machine];
  if (!machine.setups) return before.end;
  const Operation& next = problem.operations[operation];
  if (const Time setup = machine.setup(before.family, next.family); setup > 0) {
    return machine.end_of(next.pinned() ? before.end : std::max(before.end, problem.now), setup);
  }
  const bool swapped =
      choice.duration == 0 && before.start == before.end && operation < before.operation;
  return swapped ? before.end + 1 : before.end;
}

// The earliest start of an operation that directly follows `before` on its machine, and whose
// parts are there at `ready`. It never falls as `ready` or `before.end` rises.
inline Time start_after(const Problem& problem, const Slot& before, Index operation,
                        const Mode& choice, Time ready) {
  const Time free = set_up_after(problem, before, operation, choice);
  return problem.machines[choice.machine].first_start(std::max(ready, free), choice.duration);
}

// The end that goes with `start_after`.
inline Time end_following(const Problem& problem, const Slot& before, Index operation,
                          const Mode& choice, Time ready) {
  const Machine& machine = problem.machines[choice.machine];
  if (choice.duration > 0 && before.end >= std::max(ready, problem.now)) {
    // Setup and work follow each other without a wait, so one look at the calendar does.
    const Time setup = machine.setup(before.family, problem.operations[operation].family);
    return machine.end_of(before.end, setup + choice.duration);
  }
  const Time free = set_up_after(problem, before, operation, choice);
  return machine.end_of(std::max(ready, free), choice.duration);
}

// The latest end of an operation that directly precedes `after` on its machine.
inline Time end_before(const Problem& problem, const Slot& after, Index operation,
                       const Mode& choice) {
  const Machine& machine = problem.machines[choice.machine];
  if (!machine.setups) return after.start;
  if (const Time setup = machine.setup(problem.operations[operation].family, after.family)) {
    return machine.last_start(after.start, setup);
  }
  const bool swapped =
      choice.duration == 0 && after.start == after.end && after.operation < operation;
  return swapped ? after.start - 1 : after.start;
}

// The resources of a pinned operation.
std::vector<Index> pinned_crew(const Problem& problem, Index operation);

// A place in a timeline.
struct Fit {
  Time start = 0;
  Time end = 0;
  Index position = 0;  // of the slot that will follow it
};

// The slots of every machine in order of time. Memory is kept through `clear` and `reset`.
class Timeline {
 public:
  // Starts with the pinned operations in place.
  explicit Timeline(const Problem& problem);

  const Problem& problem() const { return *problem_; }

  // Back to the pinned operations alone.
  void reset();
  // Takes out everything, pinned operations too.
  void clear();

  // The first gap that holds the operation, with the setups on both sides, from `ready` on.
  // Costs a binary search, plus a step for each gap that is too short.
  Fit first_fit(Index operation, const Mode& choice, Time ready) const {
    const std::vector<Slot>& slots = slots_[choice.machine];
    const Slot* next = first_starting_from(slots, ready + choice.duration);
    if (plain_) {
      Time start = std::max(ready, next[-1].end);
      for (; start + choice.duration > next->start; ++next) start = next->end;
      return {start, start + choice.duration, static_cast<Index>(next - slots.data())};
    }
    const Machine& machine = problem_->machines[choice.machine];
    for (;; ++next) {
      if (next[-1].end + choice.duration > next->start) continue;
      const Time start = start_after(*problem_, next[-1], operation, choice, ready);
      const Time end = machine.end_of(start, choice.duration);
      if (next->operation == kNone || end <= end_before(*problem_, *next, operation, choice)) {
        return {start, end, static_cast<Index>(next - slots.data())};
      }
    }
  }

  // The position of the first slot that starts at a moment or later.
  Index position_from(Index machine, Time moment) const {
    return static_cast<Index>(first_starting_from(slots_[machine], moment) -
                              slots_[machine].data());
  }
  // The end of the last slot that starts before a moment.
  Time free_before(Index machine, Time moment) const {
    return first_starting_from(slots_[machine], moment)[-1].end;
  }
  // The first moment from `ready` on with room for a duration, closed hours aside.
  Time first_room(Index machine, Time ready, Time duration) const {
    const Slot* next = first_starting_from(slots_[machine], ready + duration);
    Time start = std::max(ready, next[-1].end);
    for (; start + duration > next->start; ++next) start = next->end;
    return start;
  }

  // `fit` must come from `first_fit`, with no change to that machine since.
  void insert(Index operation, Index machine, const Fit& fit) {
    slots_[machine].insert(slots_[machine].begin() + fit.position,
                           {fit.start, fit.end, operation, problem_->operations[operation].family});
  }

  // Takes back the last `insert` on a machine. Taking out any other slot could leave too little
  // room for the setup between its neighbours.
  void undo(Index machine, const Fit& fit) {
    slots_[machine].erase(slots_[machine].begin() + fit.position);
  }

  // Puts a slot after all others on its machine, unchecked.
  void append(Index machine, const Slot& slot) {
    slots_[machine].back() = slot;
    slots_[machine].push_back(kClosingSlot);
  }

  // First Time Fit for one operation whose predecessors are planned: enters it here and in the
  // plan, no earlier than `from`. A pinned operation is here already, and only enters the plan.
  void place(Plan& plan, Index operation, Index mode, Time from = 0) {
    const Mode& choice = problem_->mode(mode);
    plan.mode[operation] = mode;
    if (const Time pin = problem_->operations[operation].pinned_start; pin != kNone) {
      plan.start[operation] = pin;
      plan.end[operation] = problem_->machines[choice.machine].end_of(pin, choice.duration);
      return;
    }
    const Time ready = std::max(from, parts_ready(*problem_, plan, operation, choice.shop));
    const Fit fit = first_fit(operation, choice, ready);
    insert(operation, choice.machine, fit);
    plan.start[operation] = fit.start;
    plan.end[operation] = fit.end;
  }

  // The opening slot, the operations by start, and a closing slot that starts at kNever.
  std::span<const Slot> slots(Index machine) const { return slots_[machine]; }

 private:
  static constexpr Slot kClosingSlot{.start = kNever, .end = kNever};

  // Never the opening slot, and at the latest the closing one. Free of branches that depend on
  // the data, which a processor cannot predict here.
  static const Slot* first_starting_from(const std::vector<Slot>& slots, Time moment) {
    const Slot* before = slots.data();
    for (std::size_t count = slots.size() - 1; count > 1;) {
      const std::size_t half = count / 2;
      before = before[half].start < moment ? before + half : before;
      count -= half;
    }
    return before + 1;
  }

  const Problem* problem_;
  bool plain_;  // no calendars, setups or pins
  std::vector<std::vector<Slot>> slots_;
  std::vector<std::pair<Index, Slot>> pins_;  // with their machines, in order of time
};

}  // namespace misa
