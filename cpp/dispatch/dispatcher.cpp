#include "dispatch/dispatcher.hpp"

#include <algorithm>
#include <functional>
#include <limits>

namespace misa {
namespace {

// Keeps a choice quick where every operation has a family of its own.
constexpr Index kMostCandidates = 64;
constexpr double kBanned = std::numeric_limits<double>::infinity();
constexpr Time kNoSetup = 0;

}  // namespace

Dispatcher::Dispatcher(const Problem& problem)
    : problem_(problem),
      shortest_(problem.size()),
      tails_(problem.size()),
      deadlines_(problem.size(), kNever),
      plan_(problem),
      finishes_(problem.orders.size()),
      agenda_(size_of(problem.machines), problem.seats > 0),
      stations_(problem.machines.size()),
      free_predecessors_(problem.size()),
      keys_(problem.size()) {
  if (problem.roster) {
    roster_foreman_.emplace(problem);
  } else if (problem.is_ruled) {
    foreman_.emplace(problem);
  }
  const Timeline pinned(problem);
  for (Index machine = 0; machine < size_of(stations_); ++machine) {
    const auto slots = pinned.slots(machine);
    stations_[machine].pins.assign(slots.begin() + 1, slots.end() - 1);
  }
  for (Index operation = problem.size() - 1; operation >= 0; --operation) {
    const Time duration = std::ranges::min(problem.modes[operation], {}, &Mode::duration).duration;
    shortest_[operation] = duration;
    tails_[operation] = duration + std::max<Time>(0, problem.operations[operation].tail);
    lookahead_ = std::max(lookahead_, duration);
    for (const Index after : problem.successors[operation]) {
      const Arc arc = problem.arc_between(operation, after);
      const Time span = duration + arc.wait - arc.lead;
      tails_[operation] = std::max(tails_[operation], span + tails_[after]);
      if (deadlines_[after] == kNever) continue;
      deadlines_[operation] = std::min(deadlines_[operation], deadlines_[after] - span);
    }
    if (problem.operations[operation].pinned()) {
      deadlines_[operation] = problem.operations[operation].pinned_start;
      continue;
    }
    for (const Index before : problem.predecessors[operation]) {
      if (!problem.operations[before].pinned()) ++free_predecessors_[operation];
    }
    if (free_predecessors_[operation] == 0) first_.push_back(operation);
  }
  if (roster_foreman_) wait_by_clusters(roster_foreman_->clusters());
}

// The first of a cluster stands for all of it, and is urgent if parts must not wait long for it.
void Dispatcher::wait_by_clusters(const Clusters& clusters) {
  std::ranges::fill(free_predecessors_, 0);
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    if (problem_.operations[operation].pinned()) continue;
    const Index head = clusters.head(operation);
    Time deadline =
        std::min(deadlines_[operation], problem_.roster->operations[operation].start_by);
    for (Index arc = problem_.first_arc(operation); arc < problem_.first_arc(operation + 1);
         ++arc) {
      const Index before = problem_.predecessors.items[arc];
      if (const Time pin = problem_.operations[before].pinned_start; pin != kNone) {
        deadline = std::min(deadline, pin + problem_.roster->longest_waits[arc]);
      } else if (!clusters.joins(before, operation)) {
        ++free_predecessors_[head];
      }
    }
    deadlines_[head] = std::min(deadlines_[head], deadline);
  }
  first_.clear();
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    if (!problem_.operations[operation].pinned() && clusters.head(operation) == operation &&
        free_predecessors_[operation] == 0) {
      first_.push_back(operation);
    }
  }
}

const Plan& Dispatcher::plan() {
  if (roster_foreman_) plan_ = roster_foreman_->roster().plan();
  return plan_;
}

Cost Dispatcher::dispatch(const Priorities& priorities) {
  priorities_ = &priorities;
  begin();
  while (agenda_.next_moment() < kNever || !unreleased_.empty()) {
    if (!unreleased_.empty() && unreleased_.front().first - lookahead_ <= agenda_.next_moment()) {
      std::ranges::pop_heap(unreleased_, std::greater{});
      enqueue(unreleased_.back().second);
      unreleased_.pop_back();
    } else if (foreman_) {
      decide_with(*foreman_, agenda_.next_machine(), agenda_.next_moment());
    } else if (roster_foreman_) {
      decide_with(*roster_foreman_, agenda_.next_machine(), agenda_.next_moment());
    } else {
      decide(agenda_.next_machine(), agenda_.next_moment());
    }
  }
  if (roster_foreman_) {
    finishes_ = roster_foreman_->roster().finishes();
    return roster_foreman_->roster().cost();
  }
  for (Index order = 0; order < size_of(finishes_); ++order) {
    finishes_[order] = finish_of(problem_, plan_, order);
  }
  if (problem_.has_pins || problem_.move_cost > 0 || foreman_) return cost_of(problem_, plan_);
  const Cost cost = cost_of_finishes(problem_, finishes_);
  return cost_from(problem_, 0, cost.objective, waste_, cost.finishes);
}

void Dispatcher::begin() {
  agenda_.clear();
  waste_ = 0;
  bans_.assign(problem_.size(), 0);
  missing_ = free_predecessors_;
  std::ranges::fill(plan_.mode, kNone);
  for (Index machine = 0; machine < size_of(stations_); ++machine) {
    Station& station = stations_[machine];
    station.queue.clear();
    station.last = opening_slot(problem_.machines[machine]);
    station.pins_passed = 0;
    for (const Slot& pin : station.pins) enter_pin(problem_, plan_, pin.operation);
  }
  if (foreman_) foreman_->begin(*priorities_);
  if (roster_foreman_) roster_foreman_->begin(*priorities_);
  urgencies_ = priorities_->orders;
  problem_.for_parents([&](Index child, Index parent) {
    urgencies_[child] = std::min(urgencies_[child], urgencies_[parent]);
  });
  for (Index operation = 0; operation < problem_.size(); ++operation) {
    // Work that a pin waits for goes before all else.
    keys_[operation] =
        deadlines_[operation] < kNever
            ? static_cast<double>(deadlines_[operation] - (16 * problem_.horizon))
            : urgencies_[problem_.operations[operation].order] -
                  (priorities_->factors.tail * static_cast<double>(tails_[operation]));
  }
  // The most urgent last, so that each joins its queues near their heads.
  const auto later = [&](Index left, Index right) { return keys_[left] > keys_[right]; };
  std::ranges::sort(first_, later);
  for (const Index operation : first_) announce(operation, problem_.now);
}

// An operation whose release is far off stays out of the queues, where it would only be in the way.
void Dispatcher::announce(Index operation, Time clock) {
  const Time release = problem_.operations[operation].release;
  if (release - lookahead_ <= clock) {
    enqueue(operation);
    return;
  }
  unreleased_.emplace_back(release, operation);
  std::ranges::push_heap(unreleased_, std::greater{});
}

template <class AnyForeman>
void Dispatcher::enqueue_with(AnyForeman& foreman, Index operation, Time ready) {
  ready = std::max(problem_.now, ready);
  for (const Index decider : foreman.deciders(operation)) {
    stations_[decider].last.end = foreman.free_from(decider, ready);
    join(decider, {keys_[operation], 0, operation}, ready);
  }
}

void Dispatcher::enqueue(Index operation) {
  if (problem_.is_ruled) {
    if (foreman_) enqueue_with(*foreman_, operation, foreman_->expect(plan_, operation));
    if (roster_foreman_) {
      enqueue_with(*roster_foreman_, operation,
                   roster_foreman_->expect(operation, keys_[operation]));
    }
    return;
  }
  const Factors& factors = priorities_->factors;
  Index shop = kNone;
  Time ready = 0;
  Time trips = 0;
  const Calendar* calendar = nullptr;
  Time worked = 0;  // by `ready`, on that calendar
  for (Index index = problem_.first_mode(operation); index < problem_.last_mode(operation);
       ++index) {
    const Mode& choice = problem_.mode(index);
    if (choice.shop != shop) {
      shop = choice.shop;
      ready = problem_.release_in(operation, shop);
      trips = 0;
      for (const Index before : problem_.predecessors[operation]) {
        const Time trip = problem_.transport(problem_.mode(plan_.mode[before]).shop, shop);
        ready = std::max(
            ready,
            problem_.after_wait(problem_.arc_between(before, operation), plan_.end[before]) + trip);
        trips += trip;
      }
      calendar = nullptr;
      worked = ready;
    }
    const Machine& machine = problem_.machines[choice.machine];
    if (machine.calendar.get() != calendar) {
      calendar = machine.calendar.get();
      worked = machine.work_before(ready);
    }
    const double lost =
        (factors.slow * static_cast<double>(choice.duration - shortest_[operation])) +
        (factors.trip * static_cast<double>(trips));
    join(choice.machine,
         {keys_[operation] + (priorities_->machines[choice.machine] * lost), worked, operation,
          machine.setups ? machine.setups->column(problem_.operations[operation].family) : 0},
         ready);
  }
}

void Dispatcher::join(Index machine, const Waiting& entry, Time ready) {
  Station& station = stations_[machine];
  std::vector<Waiting>& queue = station.queue;
  queue.emplace_back();
  Waiting* place = &queue.back();
  for (; place > queue.data() && place[-1].key <= entry.key; --place) {
    if (place[-1].key == entry.key && place[-1].operation > entry.operation) break;
    place[0] = place[-1];
  }
  *place = entry;
  if (const Time moment = std::max(ready, station.last.end); moment < agenda_.moment(machine)) {
    const Time open = problem_.machines[machine].first_start(moment, 1);
    if (open < agenda_.moment(machine)) agenda_.set(machine, open);
  }
}

void Dispatcher::decide(Index index, Time clock) {
  const Machine& machine = problem_.machines[index];
  Station& station = stations_[index];
  while (station.pins_passed < size_of(station.pins) &&
         station.pins[station.pins_passed].start <= clock) {
    station.last = station.pins[station.pins_passed++];
  }
  if (station.last.end > clock) {
    agenda_.set(index, station.last.end);
    return;
  }
  const auto [operation, wait] = choose(index, clock);
  if (operation == kNone) {
    const bool pinned = station.pins_passed < size_of(station.pins);
    agenda_.set(index, pinned ? station.pins[station.pins_passed].start : kNever);
  } else if (wait > 0) {
    agenda_.set(index, machine.end_of(clock, wait));
  } else {
    start(operation, index, clock);
  }
}

// The scan has no branch that depends on the data but its end. Operations that have started are
// passed over, and cleared away once there are a few.
Dispatcher::Choice Dispatcher::choose(Index index, Time clock) {
  const Machine& machine = problem_.machines[index];
  Station& station = stations_[index];
  std::vector<Waiting>& queue = station.queue;
  const bool pinned = station.pins_passed < size_of(station.pins);
  const Time worked = machine.work_before(clock);
  const Time* setups = machine.setups ? machine.setups->from(station.last.family) : &kNoSetup;
  const double setup_factor = priorities_->machines[index] * priorities_->factors.setup;
  const double idle_factor = priorities_->machines[index] * priorities_->factors.idle;
  const auto wait_for = [&](const Waiting& entry) {
    return std::max<Time>(0, entry.ready - worked - setups[entry.column]);
  };

  double least = kBanned;
  Index chosen = kNone;
  Index place = size_of(queue);
  Index live = 0;
  while (place > 0 && queue[place - 1].key < least && live < kMostCandidates) {
    const Waiting& entry = queue[--place];
    const double ban = bans_[entry.operation];
    live += ban < kBanned ? 1 : 0;
    const double score = entry.key + (setup_factor * static_cast<double>(setups[entry.column])) +
                         (idle_factor * static_cast<double>(wait_for(entry))) + ban;
    if (pinned && score < least && !clears_pin(entry.operation, index)) [[unlikely]] {
      continue;
    }
    chosen += (place - chosen) * static_cast<Index>(score < least);
    least = std::min(least, score);
  }
  const Choice choice =
      chosen == kNone ? Choice{} : Choice{queue[chosen].operation, wait_for(queue[chosen])};
  if (const Index stale = size_of(queue) - place - live; 2 * stale > live + 4) {
    Index kept = place;
    for (; place < size_of(queue); ++place) {
      const Waiting entry = queue[place];
      queue[kept] = entry;
      kept += bans_[entry.operation] < kBanned ? 1 : 0;
    }
    queue.resize(kept);
  }
  return choice;
}

bool Dispatcher::clears_pin(Index operation, Index machine) const {
  const Station& station = stations_[machine];
  const Mode& choice = problem_.mode(problem_.mode_on(operation, machine));
  const Time ready = parts_ready(problem_, plan_, operation, choice.shop);
  return end_following(problem_, station.last, operation, choice, ready) <=
         end_before(problem_, station.pins[station.pins_passed], operation, choice);
}

void Dispatcher::start(Index operation, Index index, Time clock) {
  const Machine& machine = problem_.machines[index];
  Station& station = stations_[index];
  plan_.mode[operation] = problem_.mode_on(operation, index);
  bans_[operation] = kBanned;
  const Mode& choice = problem_.mode(plan_.mode[operation]);
  const Time ready = parts_ready(problem_, plan_, operation, choice.shop);
  const Time free = std::max(ready, set_up_after(problem_, station.last, operation, choice));
  plan_.start[operation] = machine.first_start(free, choice.duration);
  plan_.end[operation] = machine.end_of(free, choice.duration);
  waste_ += machine.setup(station.last.family, problem_.operations[operation].family) +
            hauls_to(problem_, plan_, operation, choice.shop);
  station.last = slot_of(problem_, plan_, operation);
  agenda_.set(index, station.last.end);
  announce_successors(operation, clock);
}

template <class AnyForeman>
void Dispatcher::decide_with(AnyForeman& foreman, Index decider, Time clock) {
  const Machine& machine = problem_.machines[decider];
  const Time open = machine.first_start(foreman.free_from(decider, clock), 1);
  if (open > clock) {
    agenda_.set(decider, open);
    return;
  }
  std::vector<Waiting>& queue = stations_[decider].queue;
  foreman.turn_to(decider, clock);
  double least = kBanned;
  Index chosen = kNone;
  Foreman::Offer best;
  auto entry = queue.rbegin();
  for (Index live = 0; entry != queue.rend() && entry->key < least && live < kMostCandidates;
       ++entry) {
    if (bans_[entry->operation] == kBanned) continue;
    ++live;
    const Foreman::Offer offer = foreman.offer(entry->operation, least - entry->key);
    if (offer.mode == kNone) continue;
    least = entry->key + offer.loss;
    chosen = entry->operation;
    best = offer;
  }
  const auto has_started = [&](const Waiting& one) { return bans_[one.operation] == kBanned; };
  queue.erase(std::remove_if(entry.base(), queue.end(), has_started), queue.end());
  if (chosen == kNone || best.wait > 0) {
    agenda_.set(decider, chosen == kNone ? kNever : machine.end_of(clock, best.wait));
    return;
  }
  start_with(foreman, chosen, best.mode, clock);
}

void Dispatcher::start_with(Foreman& foreman, Index operation, Index mode, Time clock) {
  bans_[operation] = kBanned;
  foreman.start(plan_, operation, mode);
  announce_successors(operation, clock);
}

void Dispatcher::start_with(RosterForeman& foreman, Index operation, Index mode, Time clock) {
  const Clusters& clusters = foreman.clusters();
  for (const Index booked : foreman.start(operation, mode)) {
    bans_[booked] = kBanned;
    for (const Index after : problem_.successors[booked]) {
      const Index head = clusters.head(after);
      if (!clusters.joins(booked, after) && --missing_[head] == 0) announce(head, clock);
    }
  }
}

void Dispatcher::announce_successors(Index operation, Time clock) {
  for (const Index after : problem_.successors[operation]) {
    if (--missing_[after] == 0) announce(after, clock);
  }
}

}  // namespace misa
