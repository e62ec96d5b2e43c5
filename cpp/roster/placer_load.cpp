// How a placer begins: with the pinned operations, and with what it can keep of a plan.

#include <algorithm>

#include "roster/placer.hpp"

namespace misa {
namespace {

// Mending one operation may put its successors at fault, which mostly come later in a round.
constexpr Index kMendingRounds = 6;
// For people for all pins.
constexpr Index kStaffingTries = 24;

}  // namespace

Placer::Placer(const Problem& problem)
    : roster(problem),
      wanted(problem.size()),
      clusters_(std::make_shared<Clusters>(problem)),
      last_modes_(problem.size(), kNone),
      least_ends_(problem.size()) {}

// A pin has the duties that it is frozen with, or else those of the warm start.
Plan Placer::pins_of(const Plan* warm) const {
  Plan pins(problem());
  const auto duties_in = [](const std::vector<Duty>& all, Index operation) {
    return std::ranges::equal_range(all, operation, {}, &Duty::operation);
  };
  for (Index operation = 0; operation < problem().size(); ++operation) {
    if (!is_pinned(operation)) continue;
    pins.mode[operation] = problem().first_mode(operation);
    pins.start[operation] = problem().operations[operation].pinned_start;
    pins.end[operation] = pins.start[operation] + problem().modes[operation].front().duration;
    auto own = duties_in(roster.rules().frozen, operation);
    if (own.empty() && warm != nullptr && warm->planned(operation)) {
      own = duties_in(warm->duties, operation);
      pins.mode[operation] = warm->mode[operation];
    }
    pins.duties.insert(pins.duties.end(), own.begin(), own.end());
  }
  return pins;
}

void Placer::begin() {
  roster.clear();
  if (!problem().has_pins) return;
  const GivenPlan pins(problem(), pins_of(staffed_pins_ ? &*staffed_pins_ : nullptr));
  book_pins(pins);
  hand_pins_over(pins);
  for (const Member& pin : pins.runs().items)
    roster.settle(pin.operation, pins.duties(pin.operation));
  roster.commit();
  if (!staffed_pins_) staffed_pins_ = roster.plan();
}

// The later ones go first, so that no relief is taken from a pin that needs him to begin. One
// that finds nobody goes first in the next try.
void Placer::book_pins(const GivenPlan& pins) {
  std::vector<Index> others;
  for (Index row = 0; row < pins.runs().rows(); ++row) {
    const Members run = pins.runs()[row];
    const Index lead = run.front().operation;
    const Time start = pins.plan().start[lead];
    const Roster::Request request{
        {start, start}, {pins.duties(lead), Keeping::kExactly}, true, true, true};
    if (!pins.duties(lead).empty() && roster.find(run, request, trial_)) {
      roster.book(run, request, trial_);
    } else {
      others.push_back(row);
    }
  }
  std::ranges::reverse(others);
  const Roster::Mark mark = roster.mark();
  for (Index attempt = 0;; ++attempt) {
    Random whims(attempt);
    auto row = others.begin();
    for (; row != others.end(); ++row) {
      const Members run = pins.runs()[*row];
      const std::uint64_t whim =
          attempt > kStaffingTries / 4 && attempt < kStaffingTries ? whims.bits() : 0;
      // At first nobody takes over, if it can do without.
      if (book_pin(run, Keeping::kExactly, whim) || book_pin(run, Keeping::kStarters, whim))
        continue;
      if (attempt < kStaffingTries && row != others.begin()) break;
      roster.force(run, pins.plan().start[run.front().operation]);
    }
    if (row == others.end()) return;
    std::rotate(others.begin(), row, row + 1);
    roster.roll_back(mark);
  }
}

// One that runs alone may take any of its modes: the quickest that fits, unless it has a whim.
bool Placer::book_pin(Members run, Keeping keeping, std::uint64_t whim) {
  const Index lead = run.front().operation;
  const Time start = problem().operations[lead].pinned_start;
  const Roster::Request request{{start, start}, {{}, keeping, whim}, true, true, true};
  const Index modes = run.size() == 1 ? size_of(problem().modes[lead]) : 1;
  const Index first = whim == 0 ? 0 : Random(whim).below(modes);
  for (Index turn = 0; turn < modes; ++turn) {
    const Member alone{lead, problem().first_mode(lead) + ((first + turn) % modes)};
    const Members members = run.size() == 1 ? Members(&alone, 1) : run;
    if (!roster.find(members, request, trial_)) continue;
    roster.book(members, request, trial_);
    return true;
  }
  return false;
}

// Now that all pins have their people, those without duties of their own may be relieved.
void Placer::hand_pins_over(const GivenPlan& pins) {
  for (Index row = 0; row < pins.runs().rows(); ++row) {
    const Index lead = pins.runs()[row].front().operation;
    if (!pins.duties(lead).empty() || roster.duties_of(lead).empty()) continue;
    members_.clear();
    roster.members_of(lead, members_);
    const Members run = members_;
    const Time start = roster.times().start[lead];
    const Roster::Request request{
        {start, start, roster.times().end[lead] - 1}, {}, true, true, true};
    const Roster::Mark mark = roster.mark();
    roster.lift_run(lead);
    if (roster.find(run, request, trial_)) {
      roster.book(run, request, trial_);
    } else {
      roster.roll_back(mark);
    }
  }
}

bool Placer::keep(Members run, const GivenPlan& given, bool sets_up_ahead) {
  const Index lead = run.front().operation;
  const Time start = given.plan().start[lead];
  const Roster::Request request{
      {start, start}, {given.duties(lead), Keeping::kExactly}, true, sets_up_ahead};
  const Roster::Mark mark = roster.mark();
  bool fits = true;
  for (const Member& member : run) {
    if (!roster.is_placed(member.operation)) continue;
    members_.clear();
    roster.members_of(member.operation, members_);
    fits = fits && std::ranges::all_of(members_, [&](const Member& mate) {
             return std::ranges::count(run, mate.operation, &Member::operation) > 0;
           });
    roster.lift_run(member.operation);
  }
  if (fits && roster.find(run, request, trial_)) {
    roster.book(run, request, trial_);
    return true;
  }
  roster.roll_back(mark);
  return false;
}

void Placer::load(const Plan& plan) {
  roster.clear();
  const GivenPlan pins(problem(), pins_of(&plan));
  book_pins(pins);
  hand_pins_over(pins);
  const GivenPlan given(problem(), plan);
  const auto is_placed = [&](Index operation) { return roster.is_placed(operation); };
  const auto is_ready = [&](const Member& member) {
    return std::ranges::all_of(problem().predecessors[member.operation], is_placed);
  };
  const auto is_free = [&](const Member& member) { return !is_pinned(member.operation); };
  for (Index row = 0; row < given.runs().rows(); ++row) {
    const Members run = given.runs()[row];
    const auto can_stay = [&](const Member& member) {
      return !is_free(member) ||
             (is_ready(member) && may_run(member, tied_machine(member.operation)));
    };
    if (std::ranges::any_of(run, is_free) && std::ranges::all_of(run, can_stay) &&
        keep(run, given)) {
      continue;
    }
    for (const Member& member : run) {
      const Index operation = member.operation;
      if (!is_free(member)) {
        roster.settle(operation, pins.duties(operation));
      } else if (is_ready(member)) {
        wanted[operation] = {member.mode, plan.start[operation], given.duties(operation)};
        least_ends_[operation] = 0;
        place_one(operation, {.fill = 0});
        wanted[operation] = {};
      }
    }
  }
  for (const Member& pin : pins.runs().items)
    roster.settle(pin.operation, pins.duties(pin.operation));
  for (Index operation = 0; operation < problem().size(); ++operation) {
    if (operation == clusters().head(operation) &&
        !std::ranges::all_of(clusters().with(operation), is_placed)) {
      lift_in_place(operation);
    }
  }
  roster.commit();
}

// The cluster will return where it was, or later.
void Placer::lift_in_place(Index operation) {
  for (const Index member : clusters().with(operation)) {
    if (!roster.is_placed(member)) continue;
    wanted[member] = {roster.times().mode[member], roster.times().start[member]};
    lift(member);
  }
}

void Placer::mend() {
  for (Index round = 0; round < kMendingRounds && roster.flaws().first > 0; ++round) {
    for (Index operation = 0; operation < problem().size(); ++operation) {
      if (is_pinned(operation) || roster.fault(operation) == 0) continue;
      lift_in_place(operation);
      place_cluster(operation, {.fill = 0});
    }
    roster.commit();
  }
}

void Placer::close_up() {
  const Plan plan = roster.plan();
  const GivenPlan given(problem(), plan);
  const auto stays = [&](const Member& member) {
    const Operation& own = problem().operations[member.operation];
    return own.pinned() ||
           (own.published_machine != kNone && own.published_start == plan.start[member.operation]);
  };
  for (Index row = 0; row < given.runs().rows(); ++row) {
    const Members run = given.runs()[row];
    const Index lead = run.front().operation;
    if (std::ranges::any_of(run, stays)) continue;
    const Time start = plan.start[lead];
    const Time from = roster.timeline().free_before(roster.machine(lead), start);
    const Roster::Request request{{from, start, plan.end[lead] - 1}, {given.duties(lead)}};
    const Roster::Mark mark = roster.mark();
    const auto flaws = roster.flaws();
    roster.lift_run(lead);
    const bool fits = roster.find(run, request, trial_);
    if (fits) roster.book(run, request, trial_);
    if (!fits || roster.flaws() > flaws) roster.roll_back(mark);
    roster.commit();
  }
}

void Placer::complete() {
  for (Index operation = 0; operation < problem().size(); ++operation) {
    ensure(operation, {}, [](std::span<const Index>) {});
    roster.commit();
  }
  mend();
}

void Placer::lift(Index operation) {
  last_modes_[operation] = roster.times().mode[operation];
  if (!roster.shares_load(operation)) {
    roster.lift_run(operation);
    return;
  }
  const Time start = roster.times().start[operation];
  members_.clear();
  roster.members_of(operation, members_);
  std::erase_if(members_, [&](const Member& member) { return member.operation == operation; });
  roster.copy_duties(operation, script_);
  roster.lift_run(operation);
  const Roster::Request request{{start, start}, {script_, Keeping::kExactly}, true};
  if (roster.find(members_, request, trial_)) {
    roster.book(members_, request, trial_);
  } else {
    roster.force(members_, start);
  }
}

}  // namespace misa
