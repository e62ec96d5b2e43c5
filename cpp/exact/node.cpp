#include "exact/node.hpp"

#include <algorithm>

namespace misa {

Node::Node(const Problem& problem)
    : problem_(&problem),
      space_(problem),
      test_(problem, space_.open.items),
      plan_(space_.settled),
      starts_(problem.alternatives.items.size(), kNever),
      ends_(starts_),
      finishes_(problem.products.size()),
      deadlines_(problem.products.size()),
      windows_(problem.operations.size()),
      free_(problem.machines.size()) {
  for (const Machine& machine : problem.machines) last_.push_back(opening_slot(machine));
  std::size_t largest = 0;
  for (const Product& product : problem.products) {
    largest = std::max<std::size_t>(largest, product.last - product.first);
  }
  deliveries_.resize(largest * problem.shop_count);
}

void Node::place(const Branch& branch) {
  const Alternative& choice = problem_->alternative(branch.alternative);
  trail_.push_back({branch.operation, last_[choice.machine], {branch.start, branch.rank}});
  plan_.alternative[branch.operation] = branch.alternative;
  plan_.start[branch.operation] = branch.start;
  plan_.end[branch.operation] =
      problem_->machines[choice.machine].end_of(branch.start, choice.duration);
  last_[choice.machine] = slot_of(*problem_, plan_, branch.operation);
}

void Node::undo() {
  const Step& step = trail_.back();
  last_[problem_->alternative(plan_.alternative[step.operation]).machine] = step.displaced;
  plan_.alternative[step.operation] = kNone;
  trail_.pop_back();
}

Value Node::relax() {
  if (!space_.consistent) return kNever;
  bound_ = 0;
  limit_ = {kNever, 0};
  waiting_.clear();
  for (Index product = 0; product < size_of(finishes_); ++product) {
    Time finish = space_.finished[product];
    const Index first = problem_->products[product].first;
    for (const Index operation : space_.open[product]) {
      finish = std::max(finish, plan_.planned(operation) ? plan_.end[operation]
                                                         : relax_operation(operation, first));
      if (finish >= kNever) return kNever;
    }
    finishes_[product] = finish;
    bound_ = problem_->objective == Objective::kMakespan
                 ? std::max(bound_, finish)
                 : bound_ + problem_->tardiness(product, finish);
  }
  return bound_;
}

// One step of the tree program. Returns the earliest finish of the product by way of the operation.
Time Node::relax_operation(Index operation, Index first) {
  const Problem& problem = *problem_;
  const auto deliveries = [&](Index of) {
    const auto shops = static_cast<std::size_t>(problem.shop_count);
    return std::span(&deliveries_[(of - first) * shops], shops);
  };
  const std::span<Time> own = deliveries(operation);
  std::ranges::fill(own, kNever);
  const std::size_t listed = waiting_.size();
  Time finish = kNever;
  for (Index index = problem.first_alternative(operation);
       index < problem.last_alternative(operation); ++index) {
    const Alternative& choice = problem.alternative(index);
    const Outlook& outlook = space_.outlooks[index];
    Time ready = outlook.release;
    bool waiting = true;
    for (const Index before : problem.predecessors[operation]) {
      if (plan_.planned(before)) {
        const Index from = problem.alternative(plan_.alternative[before]).shop;
        ready = std::max(ready, plan_.end[before] + problem.transport(from, choice.shop));
      } else {
        ready = std::max(ready, deliveries(before)[choice.shop]);
        waiting = false;
      }
    }
    const Time start = consider(operation, index, ready, waiting);
    const Time end =
        start >= kNever ? kNever : problem.machines[choice.machine].end_of(start, choice.duration);
    const bool possible = end < kNever && end <= outlook.latest_end;
    starts_[index] = possible ? start : kNever;
    ends_[index] = possible ? end : kNever;
    if (!possible) continue;
    finish = std::min(finish, end + outlook.tail);
    for (Index shop = 0; shop < problem.shop_count; ++shop) {
      own[shop] = std::min(own[shop], end + problem.transport(choice.shop, shop));
    }
  }
  for (Branch& branch : std::span(waiting_).subspan(listed)) {
    branch.detour = ends_[branch.alternative] + space_.outlooks[branch.alternative].tail > finish;
  }
  return finish;
}

// The earliest start of an alternative whose parts are there at `ready`. If the operation is
// `waiting`, with all its predecessors placed, this also lists its branch and tightens the limit.
inline Time Node::consider(Index operation, Index alternative, Time ready, bool waiting) {
  const Alternative& choice = problem_->alternative(alternative);
  const Machine& machine = problem_->machines[choice.machine];
  const Outlook& outlook = space_.outlooks[alternative];
  const Slot& last = last_[choice.machine];
  const Time pin = problem_->operations[operation].pinned_start;
  const Key now = last_key();
  const auto fit = [&](Time from) {
    return pin == kNone && problem_->has_pins ? past_pins(choice, from) : from;
  };
  ready = std::max({ready, pin, waiting ? 0 : now.first});
  Time start = fit(start_after(*problem_, last, operation, choice, ready));
  if (waiting && outlook.lead < kNever) {
    const Time done = std::max(machine.end_of(start, choice.duration) + outlook.lead, start + 1);
    limit_ = std::min(limit_, Key(done, -1));
  }
  const bool passed_over = waiting && Key(start, outlook.rank) < now;
  if (waiting && !passed_over && (pin == kNone || start == pin)) {
    waiting_.push_back({false, start, outlook.rank, operation, alternative});
  }
  if (passed_over || machine.setups) {
    // Something else may run on the machine first, and if it was passed over, something must.
    const Time after = std::max(last.end, now.first) + space_.shortest[choice.machine];
    const Time second = fit(machine.first_start(std::max(ready, after), choice.duration));
    start = passed_over ? second : std::min(start, second);
  }
  if (pin == kNone) return start;
  limit_ = std::min(limit_, Key(pin, outlook.rank));
  return start == pin ? pin : kNever;
}

// The first start from `start` on that overlaps no pinned operation. Setups are left aside.
Time Node::past_pins(const Alternative& choice, Time start) const {
  const Machine& machine = problem_->machines[choice.machine];
  const std::span<const Slot> slots = space_.pins.slots(choice.machine).subspan(1);
  for (auto pin = std::ranges::upper_bound(slots, start, {}, &Slot::end);
       pin != slots.end() && machine.end_of(start, choice.duration) > pin->start; ++pin) {
    start = machine.first_start(std::max(start, pin->end), choice.duration);
  }
  return start;
}

void Node::aim_at(Value objective) {
  for (Index product = 0; product < size_of(deadlines_); ++product) {
    const Product& order = problem_->products[product];
    if (problem_->objective == Objective::kMakespan) {
      deadlines_[product] = objective;
    } else if (order.weight == 0 || objective >= kNever - 1) {
      deadlines_[product] = kNever;
    } else {
      const Time spare = (objective - bound_) / order.weight;
      deadlines_[product] = std::min(kNever, std::max(order.due, finishes_[product]) + spare);
    }
  }
}

Time Node::latest_end(Index operation, Index alternative) const {
  const Operation& rules = problem_->operations[operation];
  const Outlook& outlook = space_.outlooks[alternative];
  return std::min({deadlines_[rules.product] - outlook.tail, outlook.latest_end,
                   rules.pinned() ? ends_[alternative] : kNever, kNever - 1});
}

bool Node::fits(Index left_ends) {
  for (const Index operation : space_.open.items) {
    windows_[operation].work = 0;
    if (plan_.planned(operation)) continue;
    Window window{.earliest = kNever, .latest = 0, .work = kNever};
    for (Index index = problem_->first_alternative(operation);
         index < problem_->last_alternative(operation); ++index) {
      const Time latest = latest_end(operation, index);
      if (ends_[index] > latest) continue;
      window = {std::min(window.earliest, starts_[index]), std::max(window.latest, latest),
                std::min(window.work, problem_->alternative(index).duration)};
    }
    if (window.work == kNever) return false;
    if (window.latest < kNever / 2) windows_[operation] = window;
  }
  for (Index machine = 0; machine < size_of(free_); ++machine) free_[machine] = last_[machine].end;
  return test_.passes(windows_, free_, left_ends);
}

void Node::list_branches(std::vector<Branch>& branches) const {
  branches.clear();
  for (const Branch& branch : waiting_) {
    const Alternative& choice = problem_->alternative(branch.alternative);
    const Time end = problem_->machines[choice.machine].end_of(branch.start, choice.duration);
    if (Key(branch.start, branch.rank) <= limit_ &&
        end <= latest_end(branch.operation, branch.alternative)) {
      branches.push_back(branch);
    }
  }
}

}  // namespace misa
