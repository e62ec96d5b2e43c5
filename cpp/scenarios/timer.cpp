#include "scenarios/timer.hpp"

#include "model/timeline.hpp"

namespace misa {

ScenarioTimer::ScenarioTimer(const Problem& problem, const Strays& strays, Lists lists, bool wide)
    : problem_(problem),
      strays_(strays),
      lists_(std::move(lists)),
      wide_(wide),
      hours_(problem.size()),
      holds_(problem.size()),
      draws_(problem.size()),
      times_(problem.size()) {
  for (Index machine = 0; machine < size_of(problem.machines); ++machine) {
    machine_hours_.push_back(hours_for(std::array{Lists::Place{.resource = machine}}));
  }
  for (Index operation = 0; operation < problem.size(); ++operation) {
    bool is_rare = problem.operations[operation].at_break != AtBreak::kPause;
    for (const Supply& supply : problem.supplies[operation]) is_rare |= bool{supply.share};
    for (Index arc = problem.first_arc(operation); arc < problem.first_arc(operation + 1); ++arc) {
      is_rare |= bool{problem.arc(arc).share};
    }
    is_rare_.push_back(is_rare ? 1 : 0);
    hours_[operation] = hours_for(lists_.places(operation));
  }
}

void ScenarioTimer::load(Lists lists) {
  lists_ = std::move(lists);
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    hours_[operation] = hours_for(lists_.places(operation));
  }
}

void ScenarioTimer::relocate(Index operation, Index mode, std::span<const Index> crew,
                             Index position, std::vector<Index>& touched) {
  lists_.relocate(operation, mode, crew, position, touched);
  hours_[operation] = hours_for(lists_.places(operation));
}

const LaneCalendar* ScenarioTimer::hours_for(std::span<const Lists::Place> places) {
  const Index machine = places.front().resource;
  const auto adds_nothing = [&](const Lists::Place& place) {
    return place.resource == kNone || !problem_.machines[place.resource].calendar ||
           problem_.machines[place.resource].calendar == problem_.machines[machine].calendar;
  };
  if (machine < size_of(machine_hours_) && std::ranges::all_of(places.subspan(1), adds_nothing)) {
    return machine_hours_[machine];
  }
  std::vector<const Calendar*> key;
  for (const Lists::Place& place : places) {
    if (place.resource != kNone && problem_.machines[place.resource].calendar) {
      key.push_back(problem_.machines[place.resource].calendar.get());
    }
  }
  return &calendars_.try_emplace(key, key).first->second;
}

void ScenarioTimer::draw(Random& random) {
  for (Index& draw : draws_) draw = random.below(Strays::kDraws);
}

void ScenarioTimer::time_all() {
  for (const Index operation : lists_.sequence()) time(operation, times_[operation]);
}

void ScenarioTimer::time(Index operation, Times& into) const {
  if (is_rare_[operation] != 0 || choice(operation).duration == 0) {
    time_by_lane(operation, into);
  } else {
    vectorised(wide_, [&] { time_in_vectors(operation, into); });
  }
}

// Work never shrinks to nothing.
inline Ticks ScenarioTimer::stretched(Time ticks, Index distribution, Index draw) const {
  Ticks real;
  const Tick standard = tick_of(ticks);
  if (distribution == kNone || standard == 0) {
    real.fill(standard);
    return real;
  }
  const float* ratios = strays_.ratios(distribution, draw);
  const auto length = static_cast<float>(standard);
  const auto longest = static_cast<float>(kLastTick);
  for (Index lane = 0; lane < kLanes; ++lane) {
    const float rounded = (length * ratios[lane]) + 0.5F;
    real[lane] = std::max(static_cast<Tick>(rounded < longest ? rounded : longest), 1);
  }
  real[0] = standard;
  return real;
}

Ticks ScenarioTimer::durations(Index operation) const {
  const Index mode = lists_.choices().mode[operation];
  return stretched(problem_.mode(mode).duration, strays_.of_mode(mode), draws_[operation]);
}

// What a vendor is early or late by counts on the clock, also where its lead time does not.
inline Ticks ScenarioTimer::after_wait(const Arc& arc, const Strays::Lead& lead,
                                       Index source) const {
  Ticks moments = times_[source].end;
  if (arc.delay == kNone) {
    const Tick wait = tick_of(arc.wait);
    for (Tick& moment : moments) moment = std::min(moment + wait, kLastTick);
  } else {
    for (Tick& moment : moments) moment = tick_of(problem_.after_wait(arc, moment));
  }
  if (lead.distribution == kNone) return moments;
  const Index draw = (draws_[source] + (Strays::kDraws / 2)) % Strays::kDraws;
  const Ticks real = stretched(std::min(lead.ticks, arc.wait), lead.distribution, draw);
  for (Index lane = 0; lane < kLanes; ++lane) {
    moments[lane] = std::min(moments[lane] + real[lane] - real[0], kLastTick);
  }
  return moments;
}

// All that is the same in every scenario.
inline Tick ScenarioTimer::own_release(Index operation) const {
  const Mode& own = choice(operation);
  Time ready = std::max(problem_.release_in(operation, own.shop),
                        problem_.operations[operation].pinned_start);
  for (const Lists::Place& place : lists_.places(operation)) {
    if (place.resource == kNone || place.before != kNone) continue;
    const Machine& resource = problem_.machines[place.resource];
    ready = std::max(ready, place.resource == own.machine
                                ? set_up_after(problem_, opening_slot(resource), operation, own)
                                : resource.ready);
  }
  return tick_of(ready);
}

inline Tick ScenarioTimer::setup_before(Index operation) const {
  const Lists::Place& place = lists_.on_machine(operation);
  return tick_of(problem_.machines[place.resource].setup(problem_.operations[place.before].family,
                                                         problem_.operations[operation].family));
}

// Whether it has the same hours as its machine and as the operation before it there. Its setup then
// needs no look at the calendar.
inline bool ScenarioTimer::follows_in_working_time(Index operation) const {
  const Lists::Place& place = lists_.on_machine(operation);
  return place.before != kNone && hours_[operation] == machine_hours_[place.resource] &&
         hours_[operation] == hours_[place.before];
}

inline void ScenarioTimer::time_in_vectors(Index operation, Times& into) const {
  const Mode& own = choice(operation);
  const Operation& rules = problem_.operations[operation];
  Ticks ready;
  ready.fill(own_release(operation));
  if (holds(operation) && rules.published_machine == own.machine) {
    ready[0] = std::max(ready[0], tick_of(rules.published_start));
  }
  for (Index arc = problem_.first_arc(operation); arc < problem_.first_arc(operation + 1); ++arc) {
    const Index source = problem_.predecessors.items[arc];
    const Tick trip = tick_of(problem_.transport(choice(source).shop, own.shop));
    if (problem_.arcs.empty()) {
      raise_to(ready, times_[source].end, trip);
    } else {
      raise_to(ready, after_wait(problem_.arcs[arc], strays_.of_arc(arc), source), trip);
    }
  }
  for (const Lists::Place& place : lists_.places(operation).subspan(1)) {
    if (place.before != kNone) raise_to(ready, times_[place.before].end);
  }
  const Index before = lists_.on_machine(operation).before;
  const bool follows = follows_in_working_time(operation);
  if (before != kNone && !follows) {
    raise_to(ready, times_[before].end);
    if (const Tick setup = setup_before(operation); setup > 0) {
      Ticks work = machine_hours_[own.machine]->work_before(times_[before].end);
      for (Tick& one : work) one = std::min(one + setup, kLastTick);
      raise_to(ready, machine_hours_[own.machine]->moments_with(work));
    }
  }
  Ticks work = hours_[operation]->work_before(ready);
  if (follows) raise_to(work, times_[before].worked, setup_before(operation));
  const Ticks real = durations(operation);
  for (Index lane = 0; lane < kLanes; ++lane) {
    work[lane] = std::min(work[lane] + real[lane], kLastTick);
  }
  into.end = hours_[operation]->moments_with(work);
  into.worked = work;
}

Hours ScenarioTimer::scalar_hours(Index operation) const {
  return {problem_, operation, choice(operation).machine, lists_.choices().crew(operation)};
}

void ScenarioTimer::time_by_lane(Index operation, Times& into) const {
  const Mode& own = choice(operation);
  const Operation& rules = problem_.operations[operation];
  const Hours hours = scalar_hours(operation);
  const Ticks real = durations(operation);
  Ticks ready;
  ready.fill(own_release(operation));
  if (holds(operation) && rules.published_machine == own.machine) {
    ready[0] = std::max(ready[0], tick_of(rules.published_start));
  }
  wait_for_lots(operation, real, ready);
  for (const Lists::Place& place : lists_.places(operation)) {
    if (place.before != kNone) raise_to(ready, times_[place.before].end);
  }
  const Index before = lists_.on_machine(operation).before;
  for (Index lane = 0; lane < kLanes; ++lane) {
    Time from = ready[lane];
    if (before != kNone) {
      const Time end = times_[before].end[lane];
      const Slot slot{end - choice(before).duration, end, before,
                      problem_.operations[before].family};
      from = std::max(from, set_up_after(problem_, slot, operation, own));
    }
    into.end[lane] = tick_of(hours.after(hours.first(from, own.duration).start, real[lane]));
  }
  into.worked = hours_[operation]->work_before(into.end);
}

// As in `handover.hpp`. What a duration strays by counts as time per batch, as in `retime`.
void ScenarioTimer::wait_for_lots(Index operation, const Ticks& own_durations, Ticks& ready) const {
  const Index mode = lists_.choices().mode[operation];
  const Hours hours = scalar_hours(operation);
  const auto wait_for = [&](Index lane, const Supply& supply) {
    const Time trip = problem_.transport(supply.shop, choice(operation).shop);
    Time from = supply.time + trip;
    if (supply.share) {
      const Time end = hours.after(supply.last + trip, problem_.last_lot(mode, supply.share));
      from = std::max(from, hours.last_start(end - 1, own_durations[lane]) + 1);
    }
    ready[lane] = std::max(ready[lane], tick_of(from));
  };
  for (const Supply& supply : problem_.supplies[operation]) {
    for (Index lane = 0; lane < kLanes; ++lane) wait_for(lane, supply);
  }
  for (Index index = problem_.first_arc(operation); index < problem_.first_arc(operation + 1);
       ++index) {
    const Index source = problem_.predecessors.items[index];
    const Arc arc = problem_.arc(index);
    const Ticks last = after_wait(arc, strays_.of_arc(index), source);
    const Ticks real = durations(source);
    const Hours theirs = scalar_hours(source);
    for (Index lane = 0; lane < kLanes; ++lane) {
      Time first = last[lane];
      if (arc.share) {
        const Time work = problem_.first_lot(lists_.choices().mode[source], arc.share);
        const Time start = theirs.last_start(times_[source].end[lane], real[lane]);
        const Time stretched_work = std::max<Time>(0, work + real[lane] - real[0]);
        first = problem_.after_wait(arc, theirs.after(start, stretched_work));
      }
      wait_for(lane, {choice(source).shop, first, last[lane], arc.share});
    }
  }
}

Ticks ScenarioTimer::finishes_by(Index operation) const {
  if (!problem_.has_tails) return times_[operation].end;
  return after_wait(problem_.tail_of(operation), strays_.of_tail(operation), operation);
}

Ticks ScenarioTimer::finishes_of(Index order) const {
  const Order& entry = problem_.orders[order];
  Ticks finishes;
  finishes.fill(tick_of(entry.finished));
  for (Index operation = entry.first; operation < entry.last; ++operation) {
    if (problem_.successors[operation].empty() || problem_.operations[operation].tail != kNone) {
      raise_to(finishes, finishes_by(operation));
    }
  }
  return finishes;
}

Time ScenarioTimer::standard_start(Index operation) const {
  return scalar_hours(operation).last_start(times_[operation].end[0], choice(operation).duration);
}

Plan ScenarioTimer::standard_plan() const {
  Plan plan = lists_.choices();
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    const Operation& rules = problem_.operations[operation];
    plan.start[operation] = rules.pinned() ? rules.pinned_start : standard_start(operation);
    plan.end[operation] =
        scalar_hours(operation).after(plan.start[operation], choice(operation).duration);
  }
  return plan;
}

void ScenarioTimer::pass_back(Index operation, std::vector<Costs>& flows) const {
  vectorised(wide_, [&] {
    Costs left = flows[operation];
    const auto hand = [&](Index source, const Ticks& moments, Tick lag, const Ticks& binding) {
      Costs taken;
      for (Index lane = 0; lane < kLanes; ++lane) {
        taken[lane] = left[lane] * static_cast<float>(moments[lane] + lag >= binding[lane]);
        left[lane] -= taken[lane];
      }
      for (Index lane = 0; lane < kLanes; ++lane) flows[source][lane] += taken[lane];
    };
    const bool follows = follows_in_working_time(operation);
    if (follows) {
      Ticks begun = durations(operation);
      for (Index lane = 0; lane < kLanes; ++lane) {
        begun[lane] = times_[operation].worked[lane] - begun[lane];
      }
      const Index before = lists_.on_machine(operation).before;
      hand(before, times_[before].worked, setup_before(operation), begun);
    }
    const auto for_inputs = [&](const auto& visit) {
      for (Index arc = problem_.first_arc(operation); arc < problem_.first_arc(operation + 1);
           ++arc) {
        const Index source = problem_.predecessors.items[arc];
        const Time trip = problem_.transport(choice(source).shop, choice(operation).shop);
        visit(source, tick_of(problem_.arc(arc).wait + trip));
      }
      for (const Lists::Place& place : lists_.places(operation).subspan(follows ? 1 : 0)) {
        if (place.before != kNone) visit(place.before, 0);
      }
    };
    Ticks ready;
    ready.fill(own_release(operation));
    for_inputs([&](Index source, Tick lag) { raise_to(ready, times_[source].end, lag); });
    for_inputs([&](Index source, Tick lag) { hand(source, times_[source].end, lag, ready); });
  });
}

}  // namespace misa
