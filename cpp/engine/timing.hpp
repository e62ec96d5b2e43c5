#pragma once

// The times that follow from a graph. Each operation has its earliest end, and the latest start
// that keeps every deadline. An operation fits between two others if it fits between the earliest
// end of one and the latest start of the other, so a gap includes all the room that pushing can
// make.
//
// This is the only part of the search that asks about calendars, setups, pins, breaks and
// overlapping lots. A pinned operation may be pushed like any other; the objective says by how much
// it was. Earliest ends are exact; where lots overlap, latest starts are estimates.

#include <algorithm>
#include <vector>

#include "engine/graph.hpp"
#include "engine/promise.hpp"
#include "model/handover.hpp"
#include "model/timeline.hpp"

namespace misa {

template <Promise kPromise>
class Timing : public Graph {
 public:
  Timing(const Problem& problem, const Beyond& beyond, Positions positions)
      : Graph(problem, beyond, positions), ends_(none_ + 1), latest_(none_ + 1, kNever) {
    for (Index machine = 0; machine < size_of(problem.machines); ++machine) {
      ends_[opening(machine)] = problem.machines[machine].ready;
    }
  }

  // These are the graph's, less what the promise rules out.
  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method)
  Index seats() const { return kPromise.basic ? 0 : seats_; }
  Index owner(Index node) const { return kPromise.basic ? node : Graph::owner(node); }
  template <class Visit>
  void for_seats(Index operation, Visit visit) const {
    if constexpr (!kPromise.basic) Graph::for_seats(operation, visit);
  }
  Arc arc_between(Index source, Index target) const {
    return kPromise.basic ? Arc{} : problem().arc_between(source, target);
  }
  Time lag(Index source, Index target, Index from_shop, Index to_shop) const {
    if constexpr (kPromise.basic) return problem().transport(from_shop, to_shop);
    return Graph::lag(source, target, from_shop, to_shop);
  }
  Time lag(Index source, Index target) const {
    return lag(source, target, shop(source), shop(target));
  }
  Time lag_to(Index operation, Index mode, Index target) const {
    if (!kPromise.basic || !is_operation(target)) {
      return Graph::lag_to(operation, mode, target);
    }
    return problem().transport(problem().mode(mode).shop, shop(target));
  }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  Time end(Index node) const { return ends_[node]; }
  Time start(Index operation) const { return last_start(operation, end(operation)); }
  // Of a goal or a closing, this is its deadline.
  Time latest_start(Index node) const { return latest_[node]; }
  void set_deadline(Index node, Time deadline) { latest_[node] = deadline; }

  bool misses_pin(Index operation) const {
    const Operation& rules = problem().operations[operation];
    return rules.pinned() && start(operation) > rules.pinned_start;
  }

  Time finish(Index order) const {
    Time finish = problem().orders[order].finished;
    for (const Index exit : exits(order)) finish = std::max(finish, finish_by(exit));
    return finish;
  }

  // The earliest finish that one exit leaves its order.
  Time finish_by(Index exit) const {
    const Time finish = end(exit) + beyond().exits[mode(exit)].tail;
    if (!delays()) return finish;
    return std::max(finish, problem().after_wait(problem().tail_of(exit), end(exit)));
  }

  // When the last parts of an operation that ends at a moment are with a successor.
  Time delivery(Index source, Index target, Time moment) const {
    const Time leaves = problem().after_wait(arc_between(source, target), moment);
    return leaves + problem().transport(shop(source), shop(target));
  }

  // When a machine is ready for the work after the problem, if `last` ends its sequence at
  // `moment`.
  Time free_after(Index last, Time moment, Index machine) const {
    if constexpr (kPromise.plain) return moment;
    return problem().machines[machine].end_of(moment, setup(last, closing(machine), machine));
  }
  Time free_from(Index machine) const {
    const Index last = owner(before(closing(machine)));
    return free_after(last, end(last), machine);
  }

  // The working time that a machine loses between two nodes.
  Time setup(Index first, Index second, Index machine) const {
    return kPromise.plain ? 0 : problem().machines[machine].setup(family(first), family(second));
  }

  // The working time of a machine from one moment to another, perhaps an earlier one.
  Time work_between(Index machine, Time from, Time to) const {
    return kPromise.plain ? to - from : problem().machines[machine].work_between(from, to);
  }

  // When an operation is released, and its parts and its crew are there.
  Time ready(Index operation) const {
    const Node& node = nodes_[operation];
    if (!node.joins) return std::max(node.release, ends_[node.source] + node.source_lag);
    if (!ruled()) return std::max(node.release, lots_ready(operation, node.shop));
    Time moment = std::max(node.release, parts_ready(operation, node.mode, crew(operation)));
    for_seats(operation, [&](Index seat) { moment = std::max(moment, end(owner(before(seat)))); });
    return moment;
  }

  // The same without a crew, if it ran on any mode.
  Time ready_on(Index operation, Index mode, bool hold) const {
    return std::max(release_on(operation, mode, hold), parts_ready(operation, mode));
  }

  Time parts_ready(Index operation, Index mode, std::span<const Index> with = {}) const {
    const Mode& choice = problem().mode(mode);
    if (!overlaps()) return lots_ready(operation, choice.shop);
    const Hours own(problem(), operation, choice.machine, with);
    return ready_for_all(problem(), operation, mode, own,
                         [this](Index arc) { return supply_along(arc); });
  }

  // The parts of the operation that an arc comes from.
  Supply supply_along(Index index) const {
    const Index source = problem().predecessors.items[index];
    const Arc arc = kPromise.basic ? Arc{} : problem().arc(index);
    if (!arc.share) return {shop(source), problem().after_wait(arc, end(source))};
    const Hours own = hours(source);
    const Time begins = own.last_start(end(source), duration(source));
    return handover(problem(), arc, mode(source), own, {begins, end(source)});
  }

  // The node whose end decides an operation's start; `none` if its release does.
  Index cause(Index operation) const {
    const Node& node = nodes_[operation];
    const Time moment = ready(operation);
    if (moment <= end(node.before) + setup(node.before, operation, node.machine))
      return node.before;
    return supplier(operation, moment);
  }

  // The same, of an operation that is ready at a moment, whatever its machine does.
  Index supplier(Index operation, Time moment) const {
    const Node& node = nodes_[operation];
    if (moment == node.release) return none();
    return node.joins ? cause_among_several(operation, moment) : node.source;
  }

  // The latest end that an operation's targets, its crew and its pin allow.
  Time limit(Index operation) const {
    const Node& node = nodes_[operation];
    if (!node.forks) return latest_[node.target] - node.target_lag;
    Time limit = limit_on(operation, node.mode);
    for_seats(operation, [&](Index seat) { limit = std::min(limit, latest_[owner(after(seat))]); });
    return limit;
  }

  // The same without a crew, if it ran on any mode.
  Time limit_on(Index operation, Index mode) const {
    Time limit = kNever;
    if (nodes_[operation].forks && problem().operations[operation].pinned()) {
      const Time pin = problem().operations[operation].pinned_start;
      limit = ruled() ? hours(operation).after(pin, duration(operation))
                      : problem().machines[machine(operation)].end_of(pin, duration(operation));
    }
    for (const Index target : targets(operation)) {
      limit = std::min(limit, latest_[target] - lag_to(operation, mode, target));
      if (delays()) limit = std::min(limit, limit_by_delay(operation, mode, target));
    }
    return limit;
  }

  // The end of an operation that is ready at a moment, and directly follows a node that ends at
  // `free`. On another machine than its own, it is yet without a crew.
  Time end_after(Index previous, Time free, Index operation, const Mode& choice,
                 Time moment) const {
    if constexpr (kPromise.plain) return std::max(moment, free) + choice.duration;
    const Slot slot = slot_until(previous, free);
    if (ruled()) {
      return ruled_end_after(slot, operation, choice, moment);
    }
    return end_following(problem(), slot, operation, choice, moment);
  }

  // When a machine is set up for an operation that follows a node, but not before `moment`.
  Time set_up(Index previous, Index operation, Index mode, Time moment) const {
    if constexpr (kPromise.plain) return std::max(moment, end(previous));
    return std::max(moment, set_up_after(problem(), slot_until(previous, end(previous)), operation,
                                         problem().mode(mode)));
  }

  // The end of an operation that can start at a moment, with one resource of its crew.
  Time end_with(Index operation, Index mode, Index resource, Time moment) const {
    const Mode& choice = problem().mode(mode);
    if constexpr (kPromise.plain) return moment + choice.duration;
    const Hours own(problem(), operation, choice.machine, std::span(&resource, 1));
    return own.first(moment, choice.duration).end;
  }

  // The latest harmless end of an operation that directly precedes a node.
  Time end_before(Index next, Index operation, const Mode& choice) const {
    if constexpr (kPromise.plain) return latest_[next];
    const Slot slot{latest_[next], is_operation(next) ? latest_[next] + duration(next) : kNone,
                    next, family(next)};
    return misa::end_before(problem(), slot, operation, choice);
  }

  Time last_start(Index operation, Time moment) const {
    if constexpr (kPromise.plain) return moment - duration(operation);
    if (ruled()) {
      return ruled_last_start(operation, moment);
    }
    return problem().machines[machine(operation)].last_start(moment, duration(operation));
  }

  // The position of the last node of a machine that ends by a moment, or of its opening. Free of
  // branches that depend on the data.
  Index last_by(Index machine, Time moment) const {
    const std::span<const Index> nodes = sequence(machine);
    Index found = 0;
    for (Index count = size_of(nodes); count > 1;) {
      const Index half = count / 2;
      found = ends_[nodes[found + half]] <= moment ? found + half : found;
      count -= half;
    }
    return found;
  }

  // That node, of a machine or a resource.
  Index last_node_by(Index machine, Time moment) const {
    const std::span<const Index> nodes = sequence(machine).subspan(1);
    const auto end_of = [this](Index node) { return end(owner(node)); };
    const auto after_it = std::ranges::upper_bound(nodes, moment, {}, end_of);
    return sequence(machine)[after_it - nodes.begin()];
  }

  // Finds the earliest ends of the ranks from `first` on.
  void time_forward(Index first) {
    for (Index at = first, count = size(); at < count; ++at) {
      ends_[topological_[at]] = earliest_end(topological_[at]);
    }
  }

  // Finds the latest starts of the ranks from `last` down to `first`. An operation that is out
  // still passes its order's deadline on to the earlier work.
  void time_backward(Index last, Index first = 0) {
    for (Index at = last; at >= first; --at) {
      const Index operation = topological_[at];
      Time end = limit(operation);
      if (!is_out(operation)) [[likely]] {
        end = std::min(end, end_before(after(operation), operation, own_choice(operation)));
      }
      latest_[operation] = last_start(operation, end);
    }
  }

  // The same for a plan in which no operation may start later than now, if it is at its published
  // place. No latest start is before the present one.
  void time_backward_steadily(Index last, Index first) {
    for (Index at = last; at >= first; --at) {
      const Index operation = topological_[at];
      time_backward(at, at);
      const Operation& rules = problem().operations[operation];
      const Time now = start(operation);
      const bool stays =
          rules.published_machine == machine(operation) && rules.published_start == now;
      latest_[operation] = stays ? now : std::max(now, latest_[operation]);
    }
  }

  // Copies an operation's mode and times into a plan.
  void save(Index operation, Plan& plan) const {
    plan.mode[operation] = mode(operation);
    plan.start[operation] = start(operation);
    plan.end[operation] = end(operation);
    plan.set_crew(operation, crew(operation));
  }

  Plan plan() const {
    Plan plan(problem());
    for (Index operation = 0; operation < size(); ++operation) save(operation, plan);
    return plan;
  }

 protected:
  bool ruled() const { return !kPromise.basic && ruled_; }
  bool overlaps() const { return !kPromise.basic && !kPromise.plain && problem().has_overlaps; }
  bool delays() const { return !kPromise.basic && !kPromise.plain && problem().has_delays; }

  Mode own_choice(Index operation) const {
    return {machine(operation), shop(operation), duration(operation)};
  }

  Time end_if_ready(Index operation, Time moment) const {
    const Index previous = before(operation);
    return end_after(previous, end(previous), operation, own_choice(operation), moment);
  }

  Time earliest_end(Index operation) const { return end_if_ready(operation, ready(operation)); }

  std::vector<Time> ends_;
  std::vector<Time> latest_;

 private:
  Hours hours(Index operation) const {
    return {problem(), operation, machine(operation), crew(operation)};
  }

  Slot slot_until(Index node, Time free) const {
    return {is_operation(node) ? free - duration(node) : -1, free, node, family(node)};
  }

  // When the parts of all its predecessors are in a shop, as whole lots.
  Time lots_ready(Index operation, Index here) const {
    const Problem& all = problem();
    Time ready = 0;
    for (Index arc = all.first_arc(operation), last = all.first_arc(operation + 1); arc < last;
         ++arc) {
      const Index source = all.predecessors.items[arc];
      const Time leaves = kPromise.basic ? end(source) : all.after_wait(all.arc(arc), end(source));
      ready = std::max(ready, leaves + all.transport(shop(source), here));
    }
    return ready;
  }

  // The latest end that a target allows, with the days off in the wait before it.
  Time limit_by_delay(Index operation, Index mode, Index target) const {
    const Problem& all = problem();
    if (!is_operation(target)) return all.before_wait(all.tail_of(operation), latest_[target]);
    const Arc arc = all.arc_between(operation, target);
    const Time trip = all.transport(all.mode(mode).shop, shop(target));
    return all.before_wait(arc, latest_[target] - trip) + arc.lead;
  }

  Time ruled_end_after(const Slot& slot, Index operation, const Mode& choice, Time moment) const {
    const bool stays = choice.machine == machine(operation) && !is_out(operation);
    const Hours own = stays ? hours(operation) : Hours(problem(), operation, choice.machine);
    moment = std::max(moment, set_up_after(problem(), slot, operation, choice));
    return own.first(moment, choice.duration).end;
  }

  Time ruled_last_start(Index operation, Time moment) const {
    return hours(operation).last_start(moment, duration(operation));
  }

  Index cause_among_several(Index operation, Time moment) const {
    const Problem& all = problem();
    if constexpr (kPromise.basic) {
      return *std::ranges::find(all.predecessors[operation], moment,
                                [&](Index source) { return end(source) + lag(source, operation); });
    }
    Index found = none();
    for_seats(operation, [&](Index seat) {
      if (end(owner(before(seat))) == moment) found = owner(before(seat));
    });
    for (Index arc = all.first_arc(operation);
         found == none() && arc < all.first_arc(operation + 1); ++arc) {
      const Supply supply = supply_along(arc);
      const Time arrival = supply.share ? ready_for(all, supply, mode(operation), hours(operation))
                                        : supply.time + all.transport(supply.shop, shop(operation));
      if (arrival == moment) found = all.predecessors.items[arc];
    }
    return found;
  }
};

}  // namespace misa
