#include "search/cut.hpp"

#include <algorithm>
#include <numeric>

namespace misa {
namespace {

class Cutter {
 public:
  Cutter(const WorkingPlan& whole, Index first, Index last, Time aim)
      : whole_(whole),
        problem_(whole.problem()),
        plan_(whole.plan()),
        first_(first),
        last_(last),
        aim_(aim),
        machine_number_(problem_.machines.size(), kNone) {}

  Slice cut() {
    find_latest_starts();
    slice_.first = first_;
    slice_.operations.assign(whole_.order().begin() + first_, whole_.order().begin() + last_);
    std::ranges::sort(slice_.operations);
    Problem& part = slice_.problem;
    part.objective = problem_.objective;
    part.now = problem_.now;
    part.open_ended = problem_.open_ended;
    part.move_cost = problem_.move_cost;
    part.shop_count = problem_.shop_count;
    part.transport_times = problem_.transport_times;
    slice_.plan = Plan(last_ - first_);
    before_ = whole_.slots_before(first_);
    for (Index product = kNone; const Index operation : slice_.operations) {
      if (problem_.operations[operation].product != product) {
        product = problem_.operations[operation].product;
        add_product(product);
      }
      add_operation(operation);
    }
    part.finalise();
    slice_.order = start_order(slice_.plan);
    return std::move(slice_);
  }

 private:
  Time due(Index product) const {
    return problem_.objective == Objective::kMakespan ? aim_ : problem_.products[product].due;
  }

  // The finish that costs a product nothing more than it has now. One without a due date has no
  // such limit, so it is held to its present finish.
  Time deadline(Index product) const {
    return due(product) < kNever ? std::max(due(product), whole_.finish(product))
                                 : whole_.finish(product);
  }

  Time latest_start(Index operation) const {
    const Index offset = whole_.position(operation) - last_;
    return offset < size_of(latest_) ? latest_[offset] : plan_.start[operation];
  }

  const Alternative& choice_of(Index operation) const {
    return problem_.alternative(plan_.alternative[operation]);
  }

  // Leaves the first later slot of each machine, at its latest start, in `after_`.
  void find_latest_starts() {
    latest_.resize(std::min(problem_.size() - last_, kLookahead * (last_ - first_)));
    after_.assign(problem_.machines.size(), Slot{});
    for (Index offset = size_of(latest_) - 1; offset >= 0; --offset) {
      const Index operation = whole_.order()[last_ + offset];
      const Operation& rules = problem_.operations[operation];
      const Alternative& choice = choice_of(operation);
      Slot& next = after_[choice.machine];
      Time end = deadline(rules.product);
      if (next.operation != kNone) {
        end = std::min(end, end_before(problem_, next, operation, choice));
      } else if (last_ + size_of(latest_) < problem_.size()) {
        end = plan_.end[operation];
      }
      for (const Index after : problem_.successors[operation]) {
        end = std::min(
            end, latest_start(after) - problem_.transport(choice.shop, choice_of(after).shop));
      }
      const bool stays = rules.pinned() || (rules.published_machine == choice.machine &&
                                            rules.published_start == plan_.start[operation]);
      const Time start = problem_.machines[choice.machine].last_start(end, choice.duration);
      latest_[offset] = stays ? plan_.start[operation] : std::max(start, plan_.start[operation]);
      next = {latest_[offset], latest_[offset] + choice.duration, operation, rules.family};
    }
  }

  void add_product(Index index) {
    Product product = problem_.products[index];
    product.due = due(index);
    if (problem_.objective == Objective::kMakespan) product.weight = 1;
    slice_.problem.products.push_back(product);
    product_ = index;
    // A late product that nothing here holds up gains nothing from this slice.
    Time reached = product.finished;
    for (const Index operation : operations_of(product)) {
      const Time tail = tail_of(operation, choice_of(operation).shop);
      if (tail != kNone) reached = std::max(reached, plan_.end[operation] + tail);
    }
    if (product.due < whole_.finish(index) && reached < whole_.finish(index)) {
      slice_.problem.products.back().finished = whole_.finish(index);
    }
  }

  std::span<const Index> operations_of(const Product& product) const {
    return {std::ranges::lower_bound(slice_.operations, product.first),
            std::ranges::lower_bound(slice_.operations, product.last)};
  }

  Time tail_of(Index operation, Index shop) const {
    Time tail = problem_.successors[operation].empty() ? 0 : kNone;
    for (const Index after : problem_.successors[operation]) {
      if (whole_.position(after) < last_) continue;
      const Time trip = problem_.transport(shop, choice_of(after).shop);
      tail = std::max(tail, trip + deadline(product_) - latest_start(after));
    }
    return tail;
  }

  void add_operation(Index operation) {
    Problem& part = slice_.problem;
    const Index local = part.size();
    by_shop_.resize(problem_.alternatives[operation].size());
    std::iota(by_shop_.begin(), by_shop_.end(), problem_.first_alternative(operation));
    std::ranges::sort(by_shop_, {}, [&](Index index) {
      return std::pair(problem_.alternative(index).shop, index);
    });
    for (const Index index : by_shop_) {
      Alternative choice = problem_.alternative(index);
      if (index == plan_.alternative[operation]) {
        slice_.plan.alternative[local] = size_of(slice_.alternatives);
      }
      slice_.alternatives.push_back(index);
      slice_.tails.push_back(tail_of(operation, choice.shop));
      choice.machine = machine_here(choice.machine);
      part.alternatives.items.push_back(choice);
    }
    part.alternatives.close_row();
    slice_.plan.start[local] = plan_.start[operation];
    slice_.plan.end[local] = plan_.end[operation];

    Operation rules = problem_.operations[operation];
    rules.product = size_of(part.products) - 1;
    if (rules.published_machine != kNone)
      rules.published_machine = machine_here(rules.published_machine);
    part.operations.push_back(rules);
    add_arcs(operation);
  }

  void add_arcs(Index operation) {
    Problem& part = slice_.problem;
    for (const Supply& supply : problem_.supplies[operation]) part.supplies.items.push_back(supply);
    for (const Index before : problem_.predecessors[operation]) {
      if (whole_.position(before) < first_) {
        part.supplies.items.push_back({choice_of(before).shop, plan_.end[before]});
      } else {
        const auto found = std::ranges::lower_bound(slice_.operations, before);
        part.predecessors.items.push_back(static_cast<Index>(found - slice_.operations.begin()));
      }
    }
    part.supplies.close_row();
    part.predecessors.close_row();
  }

  Index machine_here(Index index) {
    if (machine_number_[index] == kNone) {
      machine_number_[index] = size_of(slice_.problem.machines);
      Machine machine = problem_.machines[index];
      machine.ready = before_[index].end;
      machine.initial_family = before_[index].family;
      slice_.problem.machines.push_back(machine);
      slice_.needed.push_back(after_[index].operation == kNone ? kNever : after_[index].start);
    }
    return machine_number_[index];
  }

  const WorkingPlan& whole_;
  const Problem& problem_;
  const Plan& plan_;
  Index first_;
  Index last_;
  Time aim_;
  Slice slice_;
  Index product_ = kNone;     // the one being added
  std::vector<Time> latest_;  // of the positions from `last_` on
  std::vector<Slot> before_;
  std::vector<Slot> after_;
  std::vector<Index> machine_number_;
  std::vector<Index> by_shop_;
};

}  // namespace

Slice cut(const WorkingPlan& whole, Index first, Index last, Time aim) {
  return Cutter(whole, first, last, aim).cut();
}

}  // namespace misa
