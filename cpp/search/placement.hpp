#pragma once

// Puts removed operations of one product back, by the tree program.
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

#include "search/walk.hpp"

namespace misa {

template <bool kPlain>
class Placement {
 public:
  explicit Placement(Walk<kPlain>& walk)
      : walk_(walk), plan_(walk.plan), problem_(plan_.problem), choices_(plan_.size) {
    for (Index operation = 0; operation < plan_.size; ++operation) {
      const Index first = problem_.first_alternative(operation);
      for (Index index = first; index < problem_.last_alternative(operation); ++index) {
        const Index shop = problem_.alternative(index).shop;
        if (index == first || shop != options_.items.back().shop) {
          options_.items.push_back({.shop = shop, .first = index});
        }
        options_.items.back().last = index + 1;
      }
      options_.close_row();
    }
    pushed_.reserve(4 * static_cast<std::size_t>(plan_.size));
  }

  // `group` is in order of number, and is left in order of insertion. Gives up, with nothing
  // inserted, if the product would cost more than `room`. With `hold`, operations go back to their
  // published place where they can.
  bool place(std::span<Index> group, double room, bool hold) {
    const Index product = problem_.operations[group.front()].product;
    thrift_ = 1 - (kUrgency * walk_.urgencies[product]);
    branch_work_ = thrift_ * kBranchWork * walk_.random.uniform();
    for (const Index operation : group) find_ends(operation);
    const double noise = kShopNoise * walk_.mean_duration *
                         (walk_.random.chance(0.5) ? 2 * walk_.random.uniform() : 0.2);
    finish_ = problem_.products[product].finished;
    for (std::size_t left = group.size(); left > 0; --left) choose_shop(group[left - 1], noise);
    if (walk_.lateness(product, finish_) > room) return false;
    finish_ = std::max(finish_, problem_.products[product].due);
    sort_for_insertion(group);
    for (const Index operation : group) insert(operation, hold);
    return true;
  }

 private:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  // An operation's alternatives [first, last) in one shop, and the best that they can do.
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
    Time tail = 0;    // from its start to the product's finish
    Time start = 0;   // as expected
    double rank = 0;
  };

  std::span<Option> options(Index operation) {
    return {options_.items.data() + options_.offsets[operation],
            options_.items.data() + options_.offsets[operation + 1]};
  }

  void find_ends(Index operation) {
    for (Option& option : options(operation)) {
      option.end = plan_.releases[option.first];
      option.work = 0;
    }
    for (const Index before : problem_.predecessors[operation]) {
      if (plan_.nodes[before].removed) {
        for (Option& option : options(operation)) deliver(before, option);
        continue;
      }
      for (Option& option : options(operation)) {
        const Time trip = problem_.transport(plan_.nodes[before].shop, option.shop);
        option.end = std::max(option.end, plan_.end(before) + trip);
      }
    }
    for (Option& option : options(operation)) {
      const Time ready = option.end;
      double best = kInfinity;
      Index chosen = option.first;
      for (Index index = option.first; index < option.last; ++index) {
        const Alternative& choice = problem_.alternative(index);
        const Time end = plan_.first_gap(operation, choice, ready).end;
        const double score = blend(end, walk_.prices.of(choice.machine, choice.duration));
        chosen = score < best ? index : chosen;
        option.end = score < best ? end : option.end;
        best = std::min(best, score);
      }
      const Alternative& choice = problem_.alternative(chosen);
      option.duration = choice.duration;
      option.work += walk_.prices.of(choice.machine, choice.duration);
      option.score = option.end + static_cast<Time>(branch_work_ * option.work);
    }
  }

  double blend(Time end, double work) const {
    return static_cast<double>(end) + (branch_work_ * work);
  }

  // Lets `option` wait for a removed predecessor, from the shop that serves it best.
  void deliver(Index before, Option& option) {
    const Option* chosen = nullptr;
    Time best = std::numeric_limits<Time>::max();
    for (const Option& source : options(before)) {
      const Time score = source.score + problem_.transport(source.shop, option.shop);
      chosen = score < best ? &source : chosen;
      best = std::min(best, score);
    }
    option.end = std::max(option.end, chosen->end + best - chosen->score);
    option.work += chosen->work;
  }

  void choose_shop(Index operation, double noise) {
    const std::span<const Index> successors = problem_.successors[operation];
    // A root's shop decides the whole product's, so it is shaken harder.
    if (successors.empty()) noise *= 3;
    double best = kInfinity;
    for (const Option& option : options(operation)) {
      const Time exit = plan_.slice.tails[option.first];
      Time needed = exit == kNone ? kNever : finish_ - exit;
      Time tail = exit;
      for (const Index after : successors) {
        const Time trip = problem_.transport(option.shop, choices_[after].option->shop);
        needed = std::min(needed, choices_[after].needed - trip);
        tail = std::max(tail, choices_[after].tail + trip);
      }
      const Time delay = option.end - needed;
      const double score = static_cast<double>(delay) -
                           (kShopSlack * static_cast<double>(std::min<Time>(delay, 0))) +
                           (thrift_ * kShopWork * option.work) + (noise * walk_.random.uniform());
      if (score < best) {
        best = score;
        choices_[operation] = {&option, std::max(option.end, needed) - option.duration,
                               tail + option.duration, option.end - option.duration};
      }
    }
    const Option& chosen = *choices_[operation].option;
    if (const Time exit = plan_.slice.tails[chosen.first]; exit != kNone) {
      finish_ = std::max(finish_, chosen.end + exit);
    }
  }

  // Neither start nor tail ranks an operation before its predecessors, and ties go by number.
  void sort_for_insertion(std::span<Index> group) {
    for (const Index operation : group) {
      Choice& choice = choices_[operation];
      for (const Index before : problem_.predecessors[operation]) {
        if (!plan_.nodes[before].removed) continue;
        const Option& source = *choices_[before].option;
        const Time trip = problem_.transport(source.shop, choice.option->shop);
        choice.start = std::max(choice.start, choices_[before].start + source.duration + trip);
      }
    }
    const double share = kTailPriority * walk_.random.uniform();
    for (const Index operation : group) {
      Choice& choice = choices_[operation];
      choice.rank = ((1 - share) * static_cast<double>(choice.start)) -
                    (share * static_cast<double>(choice.tail));
    }
    std::ranges::sort(group, {},
                      [&](Index index) { return std::pair(choices_[index].rank, index); });
  }

  void insert(Index operation, bool hold) {
    const Option& option = *choices_[operation].option;
    const Time parts = plan_.parts_ready(operation, option.shop);
    double best = kInfinity;
    Index alternative = option.first;
    Gap gap;
    for (Index index = option.first; index < option.last; ++index) {
      const Alternative& choice = problem_.alternative(index);
      const Time ready = std::max(parts, plan_.release_on(operation, index, hold));
      const Gap found = plan_.first_gap(operation, choice, ready);
      const bool home = hold && choice.machine == problem_.operations[operation].published_machine;
      const double score =
          static_cast<double>(home ? found.end - ready : found.end) +
          (thrift_ * kMachineWork * walk_.prices.of(choice.machine, choice.duration)) +
          (kMachineNoise * walk_.mean_duration * walk_.random.uniform());
      if (score < best) std::tie(best, alternative, gap) = std::tuple(score, index, found);
    }
    plan_.assign(operation, alternative, hold);
    plan_.nodes[operation].removed = false;
    walk_.work += walk_.price_of(plan_.nodes[operation]);
    plan_.link(operation, gap.slot);
    plan_.ends[gap.slot] = gap.end;
    limit(operation, gap);
    push(operation);
  }

  // Gives a new slot its latest start, and tightens those before it on the machine.
  void limit(Index operation, const Gap& gap) {
    const Time duration = plan_.nodes[operation].duration;
    const Time end =
        std::min(plan_.latest[gap.slot + 1], finish_ - choices_[operation].tail + duration);
    const bool fixed = plan_.nodes[operation].special && problem_.operations[operation].pinned();
    plan_.latest[gap.slot] = plan_.last_start(operation, fixed ? gap.end : std::max(gap.end, end));
    for (Index slot = gap.slot - 1; plan_.occupants[slot] != plan_.none; --slot) {
      const Time start = plan_.last_start(plan_.occupants[slot], plan_.latest[slot + 1]);
      if (start >= plan_.latest[slot]) break;
      plan_.latest[slot] = start;
    }
  }

  // Delays whatever now starts too early after an operation.
  void push(Index operation) {
    pushed_.assign(1, operation);
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows while it is walked
    for (std::size_t next = 0; next < pushed_.size(); ++next) {
      Index slot = plan_.slot_of[pushed_[next]];
      do {
        push_targets(plan_.occupants[slot], plan_.ends[slot]);
        ++slot;
      } while (plan_.occupants[slot] != plan_.none && delay(plan_.occupants[slot], slot, 0));
    }
  }

  void push_targets(Index operation, Time end) {
    const auto reach = [&](Index target, Time ready) {
      if (target < plan_.size && !plan_.nodes[target].removed &&
          delay(target, plan_.slot_of[target], ready)) {
        pushed_.push_back(target);
      }
    };
    const GraphNode& node = plan_.nodes[operation];
    reach(node.target, end + node.trip);
    if (node.special) [[unlikely]] {
      for (const Index target : plan_.targets[operation]) {
        reach(target, end + plan_.trip(node.alternative, target));
      }
    }
  }

  bool delay(Index operation, Index slot, Time ready) {
    const Time end = plan_.end_in(slot, operation, ready);
    if (end <= plan_.ends[slot]) return false;
    plan_.ends[slot] = end;
    return true;
  }

  Walk<kPlain>& walk_;
  Sequences<kPlain>& plan_;
  const Problem& problem_;
  Rows<Option> options_;
  std::vector<Choice> choices_;
  std::vector<Index> pushed_;

  // Of the product being placed.
  Time finish_ = 0;    // as expected
  double thrift_ = 1;  // how much it minds the prices
  double branch_work_ = 0;
};

}  // namespace misa
