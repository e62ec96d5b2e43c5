#pragma once

// The plan that the annealer works on: a sequence of operations for each machine.
//
// Each slot has its earliest end, and the latest start that makes no product later than it is or is
// due. An operation fits between two slots if it fits between the earliest end of one and the
// latest start of the other, so a gap includes all the room that pushing can make.
//
// Nodes are the operations, then a goal for each product, then one that stands for none. Pinned
// operations may be pushed like any other, and the cost says by how much they were.
//
// `kPlain` says that there are no calendars or setups, and removes their arithmetic. Nothing here
// allocates after construction.

#include <algorithm>
#include <cstdint>
#include <vector>

#include "model/timeline.hpp"
#include "search/slice.hpp"

namespace misa {

// What the timing passes need of an operation, given its alternative.
struct GraphNode {
  Time duration = 0;
  Time trip = 0;  // to `target`
  Time release = 0;
  Index machine = 0;
  Index target = 0;  // its first successor, or its product's goal
  Index alternative = 0;
  Index shop = 0;
  bool special = false;  // it has further targets, or is pinned
  bool removed = false;
};

// A place between two slots.
struct Gap {
  Time end = 0;
  Index slot = 0;  // the one that will follow
};

template <bool kPlain>
class Sequences {
 public:
  explicit Sequences(const Slice& of)
      : slice(of),
        problem(of.problem),
        size(problem.size()),
        none(size + size_of(problem.products)),
        nodes(none + 1),
        slot_of(none + 1),
        deadlines(problem.products.size(), kNever),
        machine_deadlines(of.needed),
        times_(none + 1),
        free_(problem.machines.size()) {
    lay_out_slots();
    lay_out_arcs();
    for (Index operation = 0; operation < size; ++operation) {
      const Index alternative = slice.plan.alternative[operation];
      const Time start = slice.plan.start[operation];
      assign(operation, alternative, start >= problem.operations[operation].published_start);
    }
  }

  // Gives an operation an alternative. With `hold` it waits for its published start, if that is on
  // this machine.
  void assign(Index operation, Index alternative, bool hold) {
    const Alternative& choice = problem.alternative(alternative);
    GraphNode& node = nodes[operation];
    node.duration = choice.duration;
    node.machine = choice.machine;
    node.shop = choice.shop;
    node.alternative = alternative;
    node.release = release_on(operation, alternative, hold);
    update_trips(operation);
  }

  // Takes back an `assign`.
  void restore(Index operation, const GraphNode& node) {
    nodes[operation] = node;
    update_trips(operation);
  }

  Time release_on(Index operation, Index alternative, bool hold) const {
    if (hold) {
      const Operation& rules = problem.operations[operation];
      if (rules.published_machine == problem.alternative(alternative).machine) {
        return std::max(releases[alternative], rules.published_start);
      }
    }
    return releases[alternative];
  }

  // The time from the end of an operation, on an alternative, to the start of one of its targets.
  Time trip(Index alternative, Index target) const {
    return target < size
               ? problem.transport(problem.alternative(alternative).shop, nodes[target].shop)
               : slice.tails[alternative];
  }

  Time end(Index operation) const { return ends[slot_of[operation]]; }
  Time start(Index operation) const { return last_start(operation, end(operation)); }

  // When the parts of an operation can be in a shop.
  Time parts_ready(Index operation, Index shop) const {
    Time ready = 0;
    for (const Index before : problem.predecessors[operation]) {
      ready = std::max(ready, end(before) + problem.transport(nodes[before].shop, shop));
    }
    return ready;
  }

  Time finish(Index product) const {
    Time finish = problem.products[product].finished;
    for (const Index exit : exits[product]) {
      finish = std::max(finish, end(exit) + slice.tails[nodes[exit].alternative]);
    }
    return finish;
  }

  // The end of an operation that directly follows a slot.
  Time end_after(Index slot, Index operation, const Alternative& choice, Time ready) const {
    if constexpr (kPlain) {
      return std::max(ready, ends[slot]) + choice.duration;
    } else {
      const Machine& machine = problem.machines[choice.machine];
      const Index before = occupants[slot];
      const Slot previous = before == none ? opening_slot(machine)
                                           : Slot{ends[slot] - nodes[before].duration, ends[slot],
                                                  before, problem.operations[before].family};
      return machine.end_of(std::max(ready, set_up_after(problem, previous, operation, choice)),
                            choice.duration);
    }
  }

  // The end of the operation in a slot, if its parts are there at `ready`.
  Time end_in(Index slot, Index operation, Time ready) const {
    if constexpr (kPlain) return std::max(ready, ends[slot - 1]) + nodes[operation].duration;
    return end_after(slot - 1, operation, choice_of(operation), ready);
  }

  // The latest harmless end of an operation that directly precedes a slot.
  Time end_before(Index slot, Index operation, const Alternative& choice) const {
    const Index after = occupants[slot];
    if (kPlain || after == none) return latest[slot];
    const Slot next{latest[slot], latest[slot] + nodes[after].duration, after,
                    problem.operations[after].family};
    return misa::end_before(problem, next, operation, choice);
  }

  // The last slot of a machine that ends by `moment`, or its opening slot. Free of branches that
  // depend on the data.
  Index last_slot_by(Index machine, Time moment) const {
    Index slot = opening[machine];
    for (Index count = last[machine] - slot + 1; count > 1;) {
      const Index half = count / 2;
      slot = ends[slot + half] <= moment ? slot + half : slot;
      count -= half;
    }
    return slot;
  }

  // The first gap that holds an operation. It lies after every slot that ends by `ready`, and so
  // after every operation that this one waits for, however indirectly: no cycle can form.
  Gap first_gap(Index operation, const Alternative& choice, Time ready) const {
    for (Index slot = last_slot_by(choice.machine, ready);; ++slot) {
      const Time least = std::max(ready, ends[slot]) + choice.duration;
      if (least > latest[slot + 1]) continue;
      if constexpr (kPlain) return {least, slot + 1};
      const Time end = end_after(slot, operation, choice, ready);
      if (end <= end_before(slot + 1, operation, choice)) return {end, slot + 1};
    }
  }

  // Puts an operation into its machine's sequence, before a slot. Times are left to the caller.
  void link(Index operation, Index slot) {
    for (Index moved = ++last[nodes[operation].machine]; moved >= slot; --moved) {
      copy_slot(moved, moved + 1);
    }
    occupants[slot] = operation;
    slot_of[operation] = slot;
  }

  void unlink(Index operation) {
    const Index final = last[nodes[operation].machine]--;
    for (Index slot = slot_of[operation]; slot <= final; ++slot) copy_slot(slot + 1, slot);
  }

  // Makes the sequences anew from a precedence order, without the removed operations, and gives
  // each slot its earliest end. One pass.
  void time_forward(const std::vector<Index>& order) {
    std::ranges::fill(times_, 0);
    for (Index machine = 0; machine < size_of(last); ++machine) {
      last[machine] = opening[machine];
      free_[machine] = ends[opening[machine]];
    }
    for (const Index operation : order) {
      const GraphNode& node = nodes[operation];
      if (node.removed) continue;
      const Time ready = std::max(times_[operation], node.release);
      const Index slot = ++last[node.machine];
      const Time end = kPlain ? std::max(ready, free_[node.machine]) + node.duration
                              : end_in(slot, operation, ready);
      free_[node.machine] = ends[slot] = end;
      occupants[slot] = operation;
      slot_of[operation] = slot;
      times_[node.target] = std::max(times_[node.target], end + node.trip);
      if (node.special) [[unlikely]] {
        for (const Index target : targets[operation]) {
          times_[target] = std::max(times_[target], end + trip(node.alternative, target));
        }
      }
    }
    for (const Index slot : last) {
      occupants[slot + 1] = none;
      ends[slot + 1] = latest[slot + 1] = kNever;
    }
  }

  // After `time_forward`, gives each slot its latest start, from the order's end down to a
  // position. Removed operations still pass their product's deadline on to its earlier work.
  void time_backward(const std::vector<Index>& order, Index down_to) {
    std::ranges::copy(deadlines, times_.begin() + size);
    std::ranges::copy(machine_deadlines, free_.begin());
    for (Index position = size - 1; position >= down_to; --position) {
      const Index operation = order[position];
      const GraphNode& node = nodes[operation];
      Time end = times_[node.target] - node.trip;
      if (node.special) [[unlikely]] {
        end = latest_end(operation, [&](Index target) { return times_[target]; });
      }
      if (node.removed) {
        times_[operation] = last_start(operation, end);
        continue;
      }
      const Index slot = slot_of[operation];
      end = std::min(end, free_[node.machine]);
      if constexpr (!kPlain)
        end = std::min(end, end_before(slot + 1, operation, choice_of(operation)));
      free_[node.machine] = times_[operation] = latest[slot] = last_start(operation, end);
    }
  }

  // The latest end that an operation's pin and targets allow, given their latest starts.
  template <class LatestStart>
  Time latest_end(Index operation, LatestStart latest_start) const {
    const GraphNode& node = nodes[operation];
    const Time pin = problem.operations[operation].pinned_start;
    Time end = pin == kNone ? kNever : problem.machines[node.machine].end_of(pin, node.duration);
    for (const Index target : targets[operation]) {
      end = std::min(end, latest_start(target) - trip(node.alternative, target));
    }
    return end;
  }

  Time last_start(Index operation, Time end) const {
    const GraphNode& node = nodes[operation];
    return kPlain ? end - node.duration
                  : problem.machines[node.machine].last_start(end, node.duration);
  }

  const Alternative& choice_of(Index operation) const {
    return problem.alternative(nodes[operation].alternative);
  }

  const Slice& slice;
  const Problem& problem;
  const Index size;
  const Index none;

  Rows<Index> targets;         // of each operation
  Rows<Index> exits;           // of each product: the operations whose target is its goal
  std::vector<Time> releases;  // of each alternative
  std::vector<GraphNode> nodes;

  // A machine's slots are (opening, last]. The one after them never starts.
  std::vector<Index> opening;
  std::vector<Index> last;
  std::vector<Index> occupants;
  std::vector<Time> ends;
  std::vector<Time> latest;
  std::vector<Index> slot_of;

  std::vector<Time> deadlines;  // of each product
  std::vector<Time> machine_deadlines;

 private:
  // Each machine has room for every operation that it can run.
  void lay_out_slots() {
    std::vector<Index> room(problem.machines.size(), 2);
    for (const Alternative& choice : problem.alternatives.items) ++room[choice.machine];
    for (Index machine = 0; machine < size_of(room); ++machine) {
      opening.push_back(size_of(ends));
      ends.resize(ends.size() + room[machine], problem.machines[machine].ready);
    }
    last = opening;
    latest.resize(ends.size());
    occupants.resize(ends.size(), none);
  }

  void lay_out_arcs() {
    for (Index product = 0; product < size_of(problem.products); ++product) {
      const Product& order = problem.products[product];
      for (Index operation = order.first; operation < order.last; ++operation) {
        const Operation& rules = problem.operations[operation];
        for (const Index after : problem.successors[operation]) targets.items.push_back(after);
        if (slice.tails[problem.first_alternative(operation)] != kNone) {
          targets.items.push_back(size + product);
          exits.items.push_back(operation);
        }
        targets.close_row();
        nodes[operation].target = targets[operation].front();
        nodes[operation].special = targets[operation].size() > 1 || rules.pinned();
        for (const Alternative& choice : problem.alternatives[operation]) {
          releases.push_back(
              std::max(problem.release_in(operation, choice.shop), rules.pinned_start));
        }
      }
      exits.close_row();
    }
  }

  void update_trips(Index operation) {
    nodes[operation].trip = trip(nodes[operation].alternative, nodes[operation].target);
    for (const Index before : problem.predecessors[operation]) {
      nodes[before].trip = trip(nodes[before].alternative, nodes[before].target);
    }
  }

  void copy_slot(Index from, Index to) {
    ends[to] = ends[from];
    latest[to] = latest[from];
    occupants[to] = occupants[from];
    slot_of[occupants[to]] = to;
  }

  std::vector<Time> times_;  // of each node, during a pass
  std::vector<Time> free_;   // of each machine, during a pass
};

}  // namespace misa
