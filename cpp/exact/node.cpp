#include "exact/node.hpp"

#include <algorithm>

namespace misa {

Node::Node(const Problem& problem)
    : problem_(&problem),
      space_(problem),
      test_(problem, space_.open.items),
      plan_(space_.settled),
      starts_(problem.modes.items.size(), kNever),
      ends_(starts_),
      finishes_(problem.orders.size()),
      deadlines_(problem.orders.size()),
      windows_(problem.operations.size()),
      free_(problem.machines.size()) {
  for (const Machine& machine : problem.machines) last_.push_back(opening_slot(machine));
  std::size_t largest = 0;
  for (const Order& order : problem.orders) {
    largest = std::max<std::size_t>(largest, order.last - order.first);
  }
  deliveries_.resize(largest * problem.shop_count);
}

void Node::place(const Branch& branch) {
  const Mode& choice = problem_->mode(branch.mode);
  trail_.push_back({branch.operation, last_[choice.machine], {branch.start, branch.rank}});
  plan_.mode[branch.operation] = branch.mode;
  plan_.start[branch.operation] = branch.start;
  plan_.end[branch.operation] =
      problem_->machines[choice.machine].end_of(branch.start, choice.duration);
  last_[choice.machine] = slot_of(*problem_, plan_, branch.operation);
}

void Node::undo() {
  const Step& step = trail_.back();
  last_[problem_->mode(plan_.mode[step.operation]).machine] = step.displaced;
  plan_.mode[step.operation] = kNone;
  trail_.pop_back();
}

Value Node::relax() {
  if (!space_.consistent) return kNever;
  bound_ = 0;
  limit_ = {kNever, 0};
  waiting_.clear();
  for (Index order = 0; order < size_of(finishes_); ++order) {
    Time finish = space_.finished[order];
    const Index first = problem_->orders[order].first;
    for (const Index operation : space_.open[order]) {
      finish = std::max(finish, plan_.planned(operation) ? plan_.end[operation]
                                                         : relax_operation(operation, first));
      if (finish >= kNever) return kNever;
    }
    finishes_[order] = finish;
    bound_ = problem_->objective == Objective::kMakespan
                 ? std::max(bound_, finish)
                 : bound_ + problem_->tardiness(order, finish);
  }
  return bound_;
}

// One step of the tree program. Returns the earliest finish of the order by way of the operation.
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
  for (Index index = problem.first_mode(operation); index < problem.last_mode(operation); ++index) {
    const Mode& choice = problem.mode(index);
    const Outlook& outlook = space_.outlooks[index];
    Time ready = outlook.release;
    bool waiting = true;
    for (const Index before : problem.predecessors[operation]) {
      if (plan_.planned(before)) {
        const Index from = problem.mode(plan_.mode[before]).shop;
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
    branch.detour = ends_[branch.mode] + space_.outlooks[branch.mode].tail > finish;
  }
  return finish;
}

// The earliest start of a mode whose parts are there at `ready`. If the operation is `waiting`,
// with all its predecessors placed, this also lists its branch and tightens the limit.
inline Time Node::consider(Index operation, Index mode, Time ready, bool waiting) {
  const Mode& choice = problem_->mode(mode);
  const Machine& machine = problem_->machines[choice.machine];
  const Outlook& outlook = space_.outlooks[mode];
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
    waiting_.push_back({false, start, outlook.rank, operation, mode});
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
Time Node::past_pins(const Mode& choice, Time start) const {
  const Machine& machine = problem_->machines[choice.machine];
  const std::span<const Slot> slots = space_.pins.slots(choice.machine).subspan(1);
  for (auto pin = std::ranges::upper_bound(slots, start, {}, &Slot::end);
       pin != slots.end() && machine.end_of(start, choice.duration) > pin->start; ++pin) {
    start = machine.first_start(std::max(start, pin->end), choice.duration);
  }
  return start;
}

void Node::aim_at(Value objective) {
  for (Index order = 0; order < size_of(deadlines_); ++order) {
    const Order& entry = problem_->orders[order];
    if (problem_->objective == Objective::kMakespan) {
      deadlines_[order] = objective;
    } else if (entry.weight == 0 || objective >= kNever - 1) {
      deadlines_[order] = kNever;
    } else {
      const Time spare = (objective - bound_) / entry.weight;
      deadlines_[order] = std::min(kNever, std::max(entry.due, finishes_[order]) + spare);
    }
  }
}

Time Node::latest_end(Index operation, Index mode) const {
  const Operation& rules = problem_->operations[operation];
  const Outlook& outlook = space_.outlooks[mode];
  return std::min({deadlines_[rules.order] - outlook.tail, outlook.latest_end,
                   rules.pinned() ? ends_[mode] : kNever, kNever - 1});
}

bool Node::fits(Index left_ends) {
  for (const Index operation : space_.open.items) {
    windows_[operation].work = 0;
    if (plan_.planned(operation)) continue;
    Window window{.earliest = kNever, .latest = 0, .work = kNever};
    for (Index index = problem_->first_mode(operation); index < problem_->last_mode(operation);
         ++index) {
      const Time latest = latest_end(operation, index);
      if (ends_[index] > latest) continue;
      window = {std::min(window.earliest, starts_[index]), std::max(window.latest, latest),
                std::min(window.work, problem_->mode(index).duration)};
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
    const Mode& choice = problem_->mode(branch.mode);
    const Time end = problem_->machines[choice.machine].end_of(branch.start, choice.duration);
    if (Key(branch.start, branch.rank) <= limit_ &&
        end <= latest_end(branch.operation, branch.mode)) {
      branches.push_back(branch);
    }
  }
}

}  // namespace misa
