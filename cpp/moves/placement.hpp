#pragma once

// Puts removed operations of one order back, by the tree program, with those of its children.
//
// Up the tree, it finds for each operation and shop the best blend of an early end and cheap work.
// Down the tree, it chooses shops, so that whole branches move together; a branch that has time to
// spare may take a slower shop that costs less. Then it inserts the operations in order of time,
// pushing others.
//
// The removed set must hold every successor of its members. Then nothing in the sequences waits
// for an operation when it is inserted, and `first_gap` cannot close a cycle.

#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "moves/walk.hpp"

namespace misa {

template <class Walk>
class Placement {
 public:
  explicit Placement(Walk& walk)
      : walk_(walk), plan_(walk.plan), problem_(walk.problem), choices_(plan_.size()) {
    for (Index operation = 0; operation < plan_.size(); ++operation) {
      const Index first = problem_.first_mode(operation);
      for (Index index = first; index < problem_.last_mode(operation); ++index) {
        const Index shop = problem_.mode(index).shop;
        if (index == first || shop != options_.items.back().shop) {
          options_.items.push_back({.shop = shop, .first = index});
        }
        options_.items.back().last = index + 1;
      }
      options_.close_row();
    }
  }

  // `group` is in order of number, and is left in order of insertion. Gives up, with nothing
  // inserted, if the order would cost more than `room`. With `hold`, operations go back to their
  // published place where they can.
  bool place(std::span<Index> group, double room, bool hold) {
    const Index order = order_ = problem_.operations[group.back()].order;
    setup_ = kPlacingSetup * walk_.random.exponential();
    haul_ = walk_.purpose == Purpose::kTidy ? setup_ / 2 : 0;
    thrift_ = kPlacingWork * walk_.prices.thrift(order);
    branch_work_ = 2 * thrift_ * walk_.random.uniform();
    for (const Index operation : group) find_ends(operation);
    const double noise = kPlacingNoise * walk_.mean_duration *
                         (walk_.random.chance(0.5) ? 2 * walk_.random.uniform() : 0.2);
    finish_ = problem_.orders[order].finished;
    for (std::size_t left = group.size(); left > 0; --left) choose_shop(group[left - 1], noise);
    if (walk_.lateness(order, finish_) > room) return false;
    finish_ = std::max(finish_, problem_.orders[order].due);
    sort_for_insertion(group);
    for (const Index operation : group) insert(operation, hold);
    return true;
  }

 private:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  // An operation's modes [first, last) in one shop, and the best that they can do.
  struct Option {
    Index shop = 0;
    Index first = 0;
    Index last = 0;
    Time end = 0;
    Time duration = 0;
    double work = 0;  // the price of the branch up to here
    Time score = 0;   // its end, and later by what that price counts for
  };

  struct Choice {
    const Option* option = nullptr;
    Time needed = 0;  // the start that its successors ask for
    Time tail = 0;    // from its start to the order's finish
    Time start = 0;   // as expected
    double rank = 0;
  };

  std::span<Option> options(Index operation) {
    return {options_.items.data() + options_.offsets[operation],
            options_.items.data() + options_.offsets[operation + 1]};
  }

  void find_ends(Index operation) {
    for (Option& option : options(operation)) {
      option.end = plan_.release_on(operation, option.first, false);
      option.work = 0;
    }
    for (const Index before : problem_.predecessors[operation]) {
      if (plan_.is_out(before)) {
        for (Option& option : options(operation)) deliver(before, operation, option);
        continue;
      }
      for (Option& option : options(operation)) {
        const Time trip = plan_.lag(before, operation, plan_.shop(before), option.shop);
        option.end = std::max(option.end, plan_.end(before) + trip);
      }
    }
    for (Option& option : options(operation)) {
      const Time ready = option.end;
      double best = kInfinity;
      Index chosen = option.first;
      for (Index index = option.first; index < option.last; ++index) {
        const Mode& choice = problem_.mode(index);
        const double price = walk_.prices.of(choice);
        if (blend(ready + choice.duration, price) >= best) continue;
        const Time end = best_gap(operation, index, ready).end;
        const double score = blend(end, price);
        chosen = score < best ? index : chosen;
        option.end = score < best ? end : option.end;
        best = std::min(best, score);
      }
      const Mode& choice = problem_.mode(chosen);
      option.duration = choice.duration;
      option.work += walk_.prices.of(choice);
      option.score = option.end + static_cast<Time>(branch_work_ * option.work);
    }
  }

  double blend(Time end, double work) const {
    return static_cast<double>(end) + (branch_work_ * work);
  }

  // Lets `option` wait for a removed predecessor, from the shop that serves it best.
  void deliver(Index before, Index operation, Option& option) {
    const Option* chosen = nullptr;
    Time best = std::numeric_limits<Time>::max();
    for (const Option& source : options(before)) {
      const Time score = source.score + plan_.lag(before, operation, source.shop, option.shop);
      chosen = score < best ? &source : chosen;
      best = std::min(best, score);
    }
    option.end = std::max(option.end, chosen->end + best - chosen->score);
    option.work += chosen->work;
  }

  void choose_shop(Index operation, double noise) {
    const std::span<const Index> successors = problem_.successors[operation];
    // A root's shop decides the whole order's, so it is shaken harder.
    if (successors.empty()) noise *= 3;
    const Index order = problem_.operations[operation].order;
    const Time finish = order == order_ ? finish_ : finish_of_relative(order, successors.empty());
    double best = kInfinity;
    for (const Option& option : options(operation)) {
      const Time exit = plan_.beyond().exits[option.first].tail;
      Time needed = exit == kNone ? kNever : finish - exit;
      Time tail = exit;
      Time hauls = 0;
      for (const Index after : successors) {
        const Time trip = plan_.lag(operation, after, option.shop, choices_[after].option->shop);
        needed = std::min(needed, choices_[after].needed - trip);
        tail = std::max(tail, choices_[after].tail + trip);
        hauls += problem_.haul(option.shop, choices_[after].option->shop);
      }
      const Time delay = option.end - needed;
      const double score = static_cast<double>(delay) -
                           (kPlacingSlack * static_cast<double>(std::min<Time>(delay, 0))) +
                           (thrift_ * option.work) + (haul_ * static_cast<double>(hauls)) +
                           (noise * walk_.random.uniform());
      if (score < best) {
        best = score;
        choices_[operation] = {&option, std::max(option.end, needed) - option.duration,
                               tail + option.duration, option.end - option.duration};
      }
    }
    const Option& chosen = *choices_[operation].option;
    if (const Time exit = plan_.beyond().exits[chosen.first].tail;
        exit != kNone && order == order_) {
      finish_ = std::max(finish_, chosen.end + exit);
    }
  }

  // What another order of the tree aims at. A child has time until it is due or its parent needs
  // it.
  Time finish_of_relative(Index order, bool is_root) const {
    return is_root ? problem_.orders[order].finished : problem_.orders[order].due;
  }

  // Neither start nor tail ranks an operation before its predecessors, and ties go by number.
  void sort_for_insertion(std::span<Index> group) {
    for (const Index operation : group) {
      Choice& choice = choices_[operation];
      for (const Index before : problem_.predecessors[operation]) {
        if (!plan_.is_out(before)) continue;
        const Option& source = *choices_[before].option;
        const Time trip = plan_.lag(before, operation, source.shop, choice.option->shop);
        choice.start = std::max(choice.start, choices_[before].start + source.duration + trip);
      }
    }
    // By start, but a long way to the finish brings an operation forward.
    const double share = walk_.random.uniform();
    for (const Index operation : group) {
      Choice& choice = choices_[operation];
      choice.rank = ((1 - share) * static_cast<double>(choice.start)) -
                    (share * static_cast<double>(choice.tail));
    }
    std::ranges::sort(group, {},
                      [&](Index index) { return std::pair(choices_[index].rank, index); });
  }

  // The first gap that holds an operation, or a later one that saves enough setup.
  Gap best_gap(Index operation, Index mode, Time ready) {
    const Index machine = problem_.mode(mode).machine;
    const auto from = [&](Index position) {
      const Gap gap = plan_.first_gap(operation, mode, ready, position);
      plan_.add_effort(gap.effort);
      return gap;
    };
    Gap gap = from(plan_.first_position(operation, machine, ready));
    Gap best = gap;
    while (gap.setup > 0 && gap.position + 1 < size_of(plan_.sequence(machine))) {
      gap = from(gap.position + 1);
      if (static_cast<double>(gap.end) >= cost_of(best)) break;
      if (cost_of(gap) < cost_of(best)) best = gap;
    }
    return best;
  }

  double cost_of(const Gap& gap) const {
    return static_cast<double>(gap.end) + (setup_ * static_cast<double>(gap.setup));
  }

  void insert(Index operation, bool hold) {
    const Option& option = *choices_[operation].option;
    const Time parts = plan_.parts_ready(operation, option.first);
    Time moment = kNone;
    double best = kInfinity;
    Place place{option.first, kNone, hold};
    for (Index index = option.first; index < option.last; ++index) {
      const Mode& choice = problem_.mode(index);
      const Time ready = std::max(parts, plan_.release_on(operation, index, hold));
      const Gap gap = best_gap(operation, index, ready);
      const bool home = hold && choice.machine == problem_.operations[operation].published_machine;
      const double score = cost_of(gap) - static_cast<double>(home ? ready : 0) +
                           (thrift_ / 2 * walk_.price(index)) +
                           (kPlacingNoise * walk_.mean_duration * walk_.random.uniform());
      if (score >= best) continue;
      best = score;
      place = {index, plan_.sequence(choice.machine)[gap.position], hold};
      moment = gap.moment;
    }
    const Time duration = problem_.mode(place.mode).duration;
    plan_.put_in(operation, place, moment, finish_ - choices_[operation].tail + duration);
    plan_.add_effort(3 * (1 + size_of(problem_.modes[operation])));
  }

  Walk& walk_;
  decltype(Walk::plan)& plan_;
  const Problem& problem_;
  Rows<Option> options_;
  std::vector<Choice> choices_;

  // Of the order being placed.
  Index order_ = 0;
  Time finish_ = 0;  // as expected
  // What each of these counts against a tick of delay: the price of work, the same on the way up
  // the tree, setups and hauls.
  double thrift_ = 1;
  double branch_work_ = 0;
  double setup_ = 0;
  double haul_ = 0;
};

}  // namespace misa
