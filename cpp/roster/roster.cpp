// The bookkeeping of a roster. `roster_fit.cpp` has its rules.

#include "roster/roster.hpp"

#include <algorithm>

namespace misa {
namespace {

// A missed wait counts as its excess plus so many of the longest durations.
constexpr Time kMissCharge = 4;
constexpr std::size_t kSpareDuties = 4096;

}  // namespace

Roster::Roster(const Problem& problem)
    : problem_(&problem),
      timeline_(problem),
      staffing_(problem),
      plan_(problem),
      finishes_(problem.orders.size()),
      is_stale_(problem.orders.size()) {
  for (const Mode& choice : problem.modes.items) {
    miss_charge_ = std::max(miss_charge_, kMissCharge * choice.duration);
  }
  changeovers_need_parts_ =
      std::ranges::any_of(rules().changeovers, [](const auto& table) { return bool{table}; });
  clear();
}

void Roster::clear() {
  timeline_.clear();
  for (Index resource = 0; resource < size_of(staffing_.profiles); ++resource) {
    staffing_.profiles[resource].clear();
  }
  for (const Duty& duty : rules().taken) staffing_.profiles[duty.resource].add(duty, 1);
  std::ranges::fill(plan_.mode, kNone);
  entries_.assign(problem_->size(), {});
  duties_.clear();
  changes_.clear();
  sums_ = {};
  stale_.clear();
  for (Index order = 0; order < size_of(finishes_); ++order) stale_.push_back(order);
  std::ranges::fill(is_stale_, 1);
  std::ranges::fill(finishes_, 0);
  summed_finishes_ = tardiness_ = 0;
  for (const Index order : stale_) tardiness_ += problem_->tardiness(order, 0);
}

Plan Roster::plan() const {
  Plan plan = plan_;
  for (Index operation = 0; operation < problem_->size(); ++operation) {
    if (!is_placed(operation)) continue;
    const Entry& lead = entries_[entries_[operation].lead];
    for (const Range range : {lead.changeover, lead.duties}) {
      for (Duty duty : span_of(range)) {
        duty.operation = operation;
        plan.duties.push_back(duty);
        if (duty.need == kNone) continue;
        plan.crews[(static_cast<std::size_t>(operation) * plan.seats) + duty.need] = duty.resource;
      }
    }
  }
  return plan;
}

void Roster::members_of(Index operation, std::vector<Member>& into) const {
  const Index lead = entries_[operation].lead;
  Index member = lead;
  do {
    into.push_back({member, plan_.mode[member]});
    member = entries_[member].mate;
  } while (member != lead);
}

void Roster::copy_duties(Index operation, std::vector<Duty>& into) const {
  const std::span<const Duty> changeover = span_of(entries_[entries_[operation].lead].changeover);
  into.assign(changeover.begin(), changeover.end());
  into.insert(into.end(), duties_of(operation).begin(), duties_of(operation).end());
}

Time Roster::faults_around(Index operation) const {
  Time faults = entries_[operation].late_parts;
  for (const Index after : problem_->successors[operation]) faults += entries_[after].late_parts;
  return faults;
}

void Roster::book(Members run, const Request& request, const Opening& opening) {
  const Index lead = run.front().operation;
  const Index host = problem_->mode(run.front().mode).machine;
  const Index position = opening.fit.position;
  timeline_.insert(lead, host, opening.fit);
  changes_.push_back({Change::kInserted, lead, host, opening.fit});
  const Index next = timeline_.slots(host)[position + 1].operation;
  if (next != kNone && entries_[next].changeover.count > 0) {
    Entry entry = entries_[next];
    release(std::exchange(entry.changeover, {}));
    set(next, entry);
  }
  Entry entry;
  entry.lead = lead;
  entry.duties = hold(opening.duties);
  entry.sets_up_ahead = request.sets_up_ahead || may_set_up_ahead(run);
  entry.is_unsettled = request.is_pin;
  for (std::size_t at = 0; at < run.size(); ++at) {
    entry.mate = run[(at + 1) % run.size()].operation;
    set(run[at], {opening.fit.start, opening.fit.end}, entry);
    entry.duties = {};
  }
  renew_changeover(lead, position, request.wishes);
  if (next != kNone) renew_changeover(next, position + 1);
  for (const Member& member : run) {
    review(member.operation);
    review_successors(member.operation);
  }
}

void Roster::settle(Index operation, std::span<const Duty> planned, std::uint64_t whim) {
  const Index lead = entries_[operation].lead;
  Entry entry = entries_[lead];
  if (!std::exchange(entry.is_unsettled, false)) return;
  set(lead, entry);
  renew_changeover(lead, position_of(lead), {planned, Keeping::kExactly, whim});
}

void Roster::force(Members run, Time start) {
  const Work work = work_of(run);
  staffing_.force(work, start);
  const Index position = timeline_.position_from(work.machine, start + 1);
  book(run, {}, {{start, staffing_.end(), position}, 0, staffing_.duties()});
  Entry entry = entries_[run.front().operation];
  entry.is_forced = true;
  set(run.front().operation, entry);
}

void Roster::enter(const Member& member, Hours::Span span, std::span<const Duty> duties) {
  Entry entry;
  entry.lead = entry.mate = member.operation;
  entry.duties = hold(duties);
  entry.is_fact = true;
  set(member, span, entry);
  review_successors(member.operation);
}

void Roster::lift_run(Index operation) {
  const Index lead = entries_[operation].lead;
  const Index host = machine(lead);
  const Fit fit{plan_.start[lead], plan_.end[lead], position_of(lead)};
  timeline_.undo(host, fit);
  changes_.push_back({Change::kErased, lead, host, fit});
  release(entries_[lead].duties);
  release(entries_[lead].changeover);
  Index member = lead;
  do {
    const Index mate = entries_[member].mate;
    set({member, kNone}, {fit.start, fit.end}, {});
    member = mate;
  } while (member != lead);
  const Index next = timeline_.slots(host)[fit.position].operation;
  if (next != kNone) renew_changeover(next, fit.position);
}

Index Roster::position_of(Index lead) const {
  const std::span<const Slot> slots = timeline_.slots(machine(lead));
  Index position = timeline_.position_from(machine(lead), plan_.start[lead]);
  while (slots[position].operation != lead) ++position;
  return position;
}

Roster::Range Roster::hold(std::span<const Duty> duties) {
  const Range range{size_of(duties_), size_of(duties)};
  if (duties.empty()) return {};
  duties_.insert(duties_.end(), duties.begin(), duties.end());
  add(range, 1);
  changes_.push_back({Change::kHeld});
  changes_.back().entry.duties = range;
  return range;
}

void Roster::release(Range range) {
  if (range.count == 0) return;
  add(range, -1);
  changes_.push_back({Change::kReleased});
  changes_.back().entry.duties = range;
}

void Roster::add(Range range, Value sign) {
  for (const Duty& duty : span_of(range)) staffing_.profiles[duty.resource].add(duty, sign);
}

void Roster::set(const Member& member, Hours::Span span, const Entry& entry) {
  const Index operation = member.operation;
  changes_.push_back({Change::kEntry,
                      operation,
                      plan_.mode[operation],
                      {plan_.start[operation], plan_.end[operation]},
                      entries_[operation]});
  put(member, span, entry);
}

void Roster::set(Index operation, const Entry& entry) {
  set({operation, plan_.mode[operation]}, {plan_.start[operation], plan_.end[operation]}, entry);
}

void Roster::put(const Member& member, Hours::Span span, const Entry& entry) {
  const Index operation = member.operation;
  if (const Index order = problem_->operations[operation].order;
      is_stale_[order] == 0 && span.end != plan_.end[operation]) {
    is_stale_[order] = 1;
    stale_.push_back(order);
  }
  count(operation, -1);
  plan_.mode[operation] = member.mode;
  plan_.start[operation] = span.start;
  plan_.end[operation] = span.end;
  entries_[operation] = entry;
  count(operation, 1);
}

void Roster::count(Index operation, Time sign) {
  if (!is_placed(operation)) return;
  const Entry& entry = entries_[operation];
  sums_.faults += sign * entry.fault();
  sums_.overdue += sign * entry.overdue;
  sums_.waste += sign * (entry.setup + entry.hauls);
  sums_.ends += sign * plan_.end[operation];
  if (problem_->operations[operation].moved_by(machine(operation), plan_.start[operation])) {
    sums_.moves += sign;
  }
}

void Roster::roll_back(const Mark& mark) {
  for (; changes_.size() > mark.changes; changes_.pop_back()) {
    const Change& change = changes_.back();
    switch (change.kind) {
      case Change::kEntry:
        put({change.operation, change.mode}, {change.fit.start, change.fit.end}, change.entry);
        break;
      case Change::kHeld:
      case Change::kReleased:
        add(change.entry.duties, change.kind == Change::kHeld ? -1 : 1);
        break;
      case Change::kInserted:
        timeline_.undo(change.mode, change.fit);
        break;
      case Change::kErased:
        timeline_.insert(change.operation, change.mode, change.fit);
    }
  }
  duties_.resize(mark.duties);
}

void Roster::commit() {
  changes_.clear();
  if (duties_.size() <= duty_limit_ + kSpareDuties) return;
  std::vector<Duty> live;
  for (Entry& entry : entries_) {
    for (Range* range : {&entry.duties, &entry.changeover}) {
      const std::span<const Duty> own = span_of(*range);
      range->first = size_of(live);
      live.insert(live.end(), own.begin(), own.end());
    }
  }
  duties_.swap(live);
  duty_limit_ = 2 * duties_.size();
}

const std::vector<Time>& Roster::finishes() {
  for (const Index order : stale_) {
    Time finish = finish_of(*problem_, plan_, order);
    if (!deviations.tails.empty()) {
      finish = problem_->orders[order].finished;
      for (Index one = problem_->orders[order].first; one < problem_->orders[order].last; ++one) {
        const Time over = problem_->after_wait(problem_->tail_of(one), plan_.end[one]);
        finish = std::max(finish, over + deviations.tails[one]);
      }
    }
    const Time old = std::exchange(finishes_[order], finish);
    summed_finishes_ += finish - old;
    tardiness_ += problem_->tardiness(order, finish) - problem_->tardiness(order, old);
    is_stale_[order] = 0;
  }
  stale_.clear();
  return finishes_;
}

Cost Roster::cost() {
  const std::vector<Time>& all = finishes();
  const Value objective = problem_->objective == Objective::kMakespan && !all.empty()
                              ? std::ranges::max(all)
                              : tardiness_;
  Cost cost = cost_from(*problem_, sums_.faults, objective + (problem_->move_cost * sums_.moves),
                        sums_.waste, summed_finishes_);
  cost.overdue = sums_.overdue;
  return cost;
}

}  // namespace misa
