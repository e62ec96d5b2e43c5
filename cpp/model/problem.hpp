#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "model/delays.hpp"
#include "model/machine.hpp"
#include "model/roster_rules.hpp"
#include "model/rows.hpp"
#include "model/types.hpp"

namespace misa {

enum class Objective : std::uint8_t { kTardiness, kMakespan };

// What an operation does when its working time ends.
enum class AtBreak : std::uint8_t { kPause, kUnbroken, kRunsOn };

// Of one mode, for operators and tools.
inline constexpr Index kMostNeeds = 8;

// The pieces that a successor can start with, of all that an operation makes. None: the whole lot.
struct Share {
  Index pieces = 0;
  Index of = 0;

  explicit operator bool() const { return of > 0; }
};

// What lies between an operation and a successor, besides transport.
struct Arc {
  Time wait = 0;  // on the clock; with a delay, the least that it takes
  Share share{};
  Index delay = kNone;  // into `WorkingDays::delays`
  Time lead = 0;  // the working time for which the two can overlap at least; set by `finalise`
};

// A machine that can run an operation, and how long it takes there.
struct Mode {
  Index machine = 0;
  Index shop = 0;  // set by `finalise`
  Time duration = 0;
};

// A part that is already made: it lies in `shop` from `time` on. With a share, that is so of the
// first pieces, and the others follow until `last`.
struct Supply {
  Index shop = 0;
  Time time = 0;
  Time last = 0;
  Share share{};
};

struct Operation {
  Index order = 0;
  Index job = 0;  // a label: equal for the operations of one job
  Index family = kNone;
  Time release = 0;           // the earliest start; at least `now` unless it is pinned
  Time pinned_start = kNone;  // without roster rules, it then has exactly one mode
  // Where the shop floor expects it, if moving it has a cost.
  Index published_machine = kNone;
  Time published_start = 0;
  // From its end to its order's finish, if only waits and steps on the clock lie between. It must
  // be given if all its successors are of other orders.
  Time tail = kNone;
  Index tail_delay = kNone;  // as in `Arc`
  AtBreak at_break = AtBreak::kPause;

  bool pinned() const { return pinned_start != kNone; }
  bool moved_by(Index machine, Time start) const {
    return published_machine != kNone && (machine != published_machine || start != published_start);
  }
};

struct Order {
  Time due = kNever;
  Value weight = 1;
  Time finished = 0;  // the end of its work that has started, and so is not in the problem
  Index first = 0;    // its operations are [first, last), perhaps none; set by `finalise`
  Index last = 0;
};

struct WorkingDays {
  std::shared_ptr<const Calendar> calendar;
  Rows<Leg> delays;
};

// The work that is left to plan. Fill the inputs, call `finalise`, and then leave it unchanged.
//
// Machines of all shops are numbered in one range: the paper's uniform mapping. Operations are
// numbered order by order, each after its predecessors. A predecessor may be of another order,
// which is then a child of this one. Modes that an output shop rules out are absent, so no
// algorithm has to know that rule. Operators and tools are further machines, which no mode names: a
// mode needs one of each of its pools.
struct Problem {
  Objective objective = Objective::kTardiness;
  Time now = 0;  // no setup of an operation that is not pinned begins earlier
  // Added to the objective for each operation away from its published machine or start. Only the
  // default search is given one.
  Value move_cost = 0;
  // More orders will come, so the default search works harder at finishing these early.
  bool open_ended = false;
  // Among plans of equal objective, the one with less waste wins. The published methods go without.
  bool tidy = false;
  // No warm start begins later. Give the end of the one at hand; `finalise` adds all the work.
  Time horizon = 0;
  Index shop_count = 0;
  std::vector<Time> transport_times;  // shops by shops
  std::vector<Machine> machines;
  std::vector<Order> orders;
  std::vector<Operation> operations;
  Rows<Mode> modes;
  Rows<Index> predecessors;
  Rows<Supply> supplies;
  // These may be left empty.
  Index first_resource = 0;   // among the machines, for the caller to number them by
  std::vector<Arc> arcs;      // of each predecessor
  std::vector<Time> batches;  // of each mode: the time that does not grow with the pieces
  Rows<Index> needs;          // of each mode: its pools
  Rows<Index> pools;          // of resources; those of a pinned operation hold one each
  std::shared_ptr<const WorkingDays> working_days;
  std::shared_ptr<const RosterRules> roster;

  // Set by `finalise`.
  Rows<Index> successors;
  bool has_calendars = false;
  bool has_setups = false;
  bool has_pins = false;
  bool has_overlaps = false;
  bool has_breaks = false;  // some operation does not pause
  bool has_tails = false;
  bool has_delays = false;
  bool has_parents = false;
  std::vector<Index> trees;  // of each order: equal for those that arcs join; empty without parents
  bool is_ruled = false;  // an operation's times depend on more than its machine and its arcs' lags
  Index seats = 0;        // the most needs of any mode
  Time open_for_good = 0;  // where the last calendar ends

  // Checks every input and derives the rest, in linear time. Throws std::invalid_argument, or
  // std::overflow_error where times and weights are too large to be summed.
  void finalise();

  // Whether it has only rules that the published methods and the tree search know.
  bool is_published() const { return !is_ruled && !has_tails && arcs.empty() && is_in_sequence(); }

  // Whether each order stands alone, and their operations come in the sequence of `orders`.
  bool is_in_sequence() const {
    return !has_parents && std::ranges::is_sorted(orders, {}, &Order::first);
  }

  // Whether a machine can always start an operation at the moment that the one before it ends.
  bool has_plain_neighbours() const { return !has_calendars && !has_setups; }

  Index size() const { return size_of(operations); }

  Time transport(Index from, Index to) const {
    return transport_times[(static_cast<std::size_t>(from) * shop_count) + to];
  }

  // What moving a part adds to a plan's waste: its transport, and at least a tick.
  Time haul(Index from, Index to) const {
    return from == to ? 0 : std::max<Time>(1, transport(from, to));
  }

  // An operation's modes are `modes.items[first_mode, last_mode)`.
  Index first_mode(Index operation) const { return modes.offsets[operation]; }
  Index last_mode(Index operation) const { return modes.offsets[operation + 1]; }
  const Mode& mode(Index index) const { return modes.items[index]; }
  // kNone if the machine cannot run the operation.
  Index mode_on(Index operation, Index machine) const {
    for (Index index = first_mode(operation); index < last_mode(operation); ++index) {
      if (mode(index).machine == machine) return index;
    }
    return kNone;
  }

  std::span<const Index> needs_of(Index mode) const {
    return seats == 0 ? std::span<const Index>{} : needs[mode];
  }
  // Whether the other needs can be met, with the first ones met by `crew`.
  bool can_complete(Index mode, std::span<const Index> crew) const;

  // The arcs to an operation are [first_arc(operation), first_arc(operation + 1)).
  Index first_arc(Index operation) const { return predecessors.offsets[operation]; }
  Arc arc(Index index) const { return arcs.empty() ? Arc{} : arcs[index]; }
  Index arc_index(Index before, Index after) const {
    const std::span<const Index> sources = predecessors[after];
    return first_arc(after) +
           static_cast<Index>(std::ranges::find(sources, before) - sources.begin());
  }
  Arc arc_between(Index before, Index after) const {
    return arcs.empty() ? Arc{} : arcs[arc_index(before, after)];
  }

  // When the wait on an arc is over, if it begins at a moment.
  Time after_wait(const Arc& arc, Time moment) const {
    if (arc.delay == kNone) return moment + arc.wait;
    return end_of_delay(working_days->delays[arc.delay], *working_days->calendar, moment);
  }
  // The last moment at which it can begin and be over by `end`.
  Time before_wait(const Arc& arc, Time end) const {
    if (arc.delay == kNone) return end - arc.wait;
    return last_begin_of_delay(working_days->delays[arc.delay], *working_days->calendar, end);
  }
  // An operation's tail, as an arc to its order's finish.
  Arc tail_of(Index operation) const {
    const Operation& rules = operations[operation];
    return {.wait = std::max<Time>(0, rules.tail), .delay = rules.tail_delay};
  }

  bool in_one_tree(Index order, Index other) const {
    return has_parents ? trees[order] == trees[other] : order == other;
  }
  // Calls `visit(child, parent)` for each arc between two orders. All calls with an order as the
  // child come before those with it as the parent.
  template <class Visit>
  void for_parents(Visit visit) const {
    for (Index operation = has_parents ? size() - 1 : kNone; operation >= 0; --operation) {
      for (const Index after : successors[operation]) {
        const Index child = operations[operation].order;
        if (operations[after].order != child) visit(child, operations[after].order);
      }
    }
  }

  // The working time for a share of the pieces, and from the start until those are done.
  Time last_lot(Index index, Share share) const {
    return (((mode(index).duration - batches[index]) * share.pieces) + share.of - 1) / share.of;
  }
  Time first_lot(Index index, Share share) const { return batches[index] + last_lot(index, share); }

  // The earliest start in a shop, from the release and the parts that are already made.
  Time release_in(Index operation, Index shop) const {
    Time ready = operations[operation].release;
    for (const Supply& supply : supplies[operation]) {
      ready = std::max(ready, supply.time + transport(supply.shop, shop));
    }
    return ready;
  }

  // What an order that finishes at `finish` adds to the total weighted tardiness.
  Value tardiness(Index order, Time finish) const {
    return orders[order].weight * std::max<Time>(0, finish - orders[order].due);
  }

 private:
  void finalise_rules();
  void check_roster() const;
  void find_ranges();
  void find_trees();
  void find_leads(Index operation);
};

// Throws std::invalid_argument unless they suit the problem, and are listed by operation.
void check_duties(const Problem& problem, std::span<const Duty> duties);

// Whether any operations may share a load.
bool has_loads(const Problem& problem);

// Both are at least 1. The durations are those of the first modes.
double mean_duration_of(const Problem& problem);
double mean_weight_of(const Problem& problem);

}  // namespace misa
