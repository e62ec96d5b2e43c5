// What each kind of move lifts, and in which sequence it is placed again.

#include <algorithm>

#include "roster/reworking.hpp"

namespace misa {
namespace {

// So many orders are drawn in search of a late one.
constexpr Index kOrderDraws = 12;
// The most runs that one operation goes ahead of, and the most operations in a band.
constexpr double kMostPassed = 10;
constexpr double kWidestBand = 300;

}  // namespace

// Mostly a late one. It has operations.
Index Reworking::draw_order() {
  const std::vector<Time>& finishes = roster().finishes();
  const auto any = [&] { return problem().operations[random().below(problem().size())].order; };
  Index order = any();
  if (random().chance(0.15)) return order;
  for (Index draw = 0; draw < kOrderDraws; ++draw) {
    const Index other = any();
    if (problem().objective == Objective::kMakespan) {
      if (finishes[other] > finishes[order]) order = other;
    } else if (problem().tardiness(other, finishes[other]) > 0) {
      return other;
    }
  }
  return order;
}

// Finds the path of the parts that come last, back from the end of an order, or from a flaw if
// there is any. Returns that order.
Index Reworking::aim() {
  const Index order = draw_order();
  const auto end_of = [this](Index operation) { return times().end[operation]; };
  Index last = problem().orders[order].first;
  for (Index one = last; one < problem().orders[order].last; ++one) {
    if (end_of(one) >= end_of(last)) last = one;
  }
  if (roster().flaws() != std::pair<Time, Time>{} && random().chance(0.5)) {
    last = random().below(problem().size());
    while (!roster().is_flawed(last)) last = (last + 1) % problem().size();
  }
  path_.assign(1, last);
  while (!problem().predecessors[path_.back()].empty()) {
    path_.push_back(std::ranges::max(problem().predecessors[path_.back()], {}, end_of));
  }
  return problem().operations[last].order;
}

// One of the path, the likelier the longer it waits.
Index Reworking::draw_waiting() {
  Index chosen = kNone;
  double total = 0;
  for (const Index operation : path_) {
    const auto wait =
        static_cast<double>(std::max<Time>(0, times().start[operation] - ready(operation)));
    const double odds = std::sqrt(wait + (unit_ / 16));
    total += odds;
    if (chosen == kNone || random().uniform() * total < odds) chosen = operation;
  }
  return chosen;
}

// Work that holds, at a moment, somebody whom a mode needs.
void Reworking::take_rivals_for_people(Index mode, Time moment) {
  const std::span<const Post> posts = roster().rules().posts[mode];
  if (posts.empty()) return;
  const std::span<const Index> pool = problem().pools[posts[random().below(size_of(posts))].pool];
  const Index wanted = pool[random().below(size_of(pool))];
  for (Index machine = 0; machine < problem().first_resource; ++machine) {
    const Timeline& timeline = roster().timeline();
    const Index rival =
        timeline.slots(machine)[timeline.position_from(machine, moment + 1) - 1].operation;
    if (rival != kNone && times().end[rival] > moment &&
        std::ranges::count(roster().duties_of(rival), wanted, &Duty::resource) > 0) {
      take_run(rival);
    }
  }
}

// An operation that waits goes ahead of some runs, on any of its machines.
void Reworking::advance() {
  aim();
  const Index operation = draw_waiting();
  const Time start = times().start[operation];
  const auto wait = static_cast<double>(std::max<Time>(0, start - ready(operation)));
  const Index mode = random().chance(0.5) ? times().mode[operation]
                                          : problem().first_mode(operation) +
                                                random().below(size_of(problem().modes[operation]));
  const Index machine = problem().mode(mode).machine;
  const double gain =
      random().chance(0.4) ? wait : std::min(wait, random().log_uniform(unit_, unit_ + wait));
  const Time moment = start - static_cast<Time>(gain);
  take(operation);
  const Timeline& timeline = roster().timeline();
  const Slot before = timeline.slots(machine)[timeline.position_from(machine, moment) - 1];
  const Time from = before.end > moment && before.operation != kNone ? before.start : moment;
  take_slots(machine, from, std::max(start, moment + 1) + problem().mode(mode).duration,
             static_cast<Index>(random().log_uniform(1, kMostPassed)));
  if (random().chance(0.3)) take_rivals_for_people(mode, moment);
}

// The rest of a late order goes first, and then what it has waited for.
void Reworking::reorder() {
  const Index order = aim();
  found_.clear();
  Index first = kNone;
  for (auto count = static_cast<Index>(random().log_uniform(1, 7)); count > 0; --count) {
    const Index operation = draw_waiting();
    first = first == kNone ? operation : std::min(first, operation);
    const std::span<const Mode> modes = problem().modes[operation];
    const Index machine = modes[random().below(size_of(modes))].machine;
    const Timeline& timeline = roster().timeline();
    const Index from = timeline.position_from(machine, ready(operation)) - 1;
    const Index to = std::max(from + 1, timeline.position_from(machine, times().start[operation]));
    const Index rival = timeline.slots(machine)[from + random().below(to - from)].operation;
    if (rival != kNone) found_.push_back(rival);
  }
  take_order(order, random().chance(0.5) ? first : kNone);
  const bool takes_orders = random().chance(0.5);
  for (const Index rival : found_) {
    if (takes_orders) {
      take_order(problem().operations[rival].order, rival);
    } else {
      take(rival);
    }
  }
}

// All that starts within a stretch of time is placed again by its starts. One order, or one
// operation, is first moved in that sequence.
void Reworking::rebuild_band() {
  const Index size = problem().size();
  const double widest = std::min<double>(size, kWidestBand);
  const auto count =
      static_cast<Index>(size <= kWidestBand && random().chance(0.5)
                             ? size
                             : random().log_uniform(std::min(4.0, widest), widest + 1));
  const Time from = random().chance(0.1) ? 0 : times().start[random().below(size)];
  const Timeline& timeline = roster().timeline();
  const Index machines = problem().first_resource;
  const Index each = 2 + (3 * count / std::max(1, machines));
  keyed_.clear();
  for (Index machine = 0; machine < machines; ++machine) {
    const std::span<const Slot> slots = timeline.slots(machine);
    const Index first = timeline.position_from(machine, from);
    for (Index at = first; slots[at].operation != kNone && (count == size || at < first + each);
         ++at) {
      mates_.clear();
      roster().members_of(slots[at].operation, mates_);
      for (const Member& mate : mates_) keyed_.emplace_back(slots[at].start, mate.operation);
    }
  }
  if (keyed_.empty()) return;
  std::ranges::sort(keyed_);
  keyed_.resize(std::min(count, size_of(keyed_)));
  const double span = unit_ + keyed_.back().first - keyed_.front().first;
  for (Index moves = random().below(3); moves > 0; --moves) {
    const Index chosen = keyed_[random().below(size_of(keyed_)) * random().below(4) / 3].second;
    const Index order = random().chance(0.6) ? problem().operations[chosen].order : kNone;
    const double shift = random().log_uniform(unit_ / 2, span) * (random().chance(0.5) ? 1 : -1);
    for (auto& [key, operation] : keyed_) {
      if (operation == chosen || problem().operations[operation].order == order) key += shift;
    }
  }
  if (random().chance(0.1)) {
    for (auto& entry : keyed_) entry.first += span * random().uniform();
  }
  std::ranges::sort(keyed_);
  const bool keeps_modes = random().chance(0.5);
  for (const auto& [key, operation] : keyed_) {
    if (keeps_modes && roster().is_placed(operation) && !placer_.is_pinned(operation)) {
      placer_.wanted[operation].mode = times().mode[operation];
    }
    take(operation);
  }
}

// One operation with its ties, perhaps after another one's end. A pin gets other people.
void Reworking::replace_one() {
  const Index operation = random().below(problem().size());
  if (placer_.is_pinned(operation)) {
    const auto& frozen = roster().rules().frozen;
    if (roster().shares_load(operation) ||
        std::ranges::binary_search(frozen, operation, {}, &Duty::operation)) {
      return;
    }
    old_ends_[operation] = times().end[operation];
    const Index mode = times().mode[operation];
    const Time moment =
        times().start[operation] +
        static_cast<Time>(random().uniform() * static_cast<double>(problem().mode(mode).duration));
    placer_.lift(operation);
    queue_.push_back(operation);
    style_.has_whims = random().chance(0.7);
    take_rivals_for_people(mode, moment);
    return;
  }
  if (random().chance(0.15)) {
    const Time later = times().end[random().below(problem().size())];
    const auto near =
        times().start[operation] + static_cast<Time>(random().log_uniform(1, 4 * unit_));
    placer_.wanted[operation].from = random().chance(0.5) ? later : near;
  }
  const auto& steps = roster().rules().operations;
  take(operation);
  for (Index other = steps[operation].tie; other != kNone && other != operation;
       other = steps[other].tie) {
    take(other);
  }
}

// Neighbouring loads of an oven are filled anew.
void Reworking::refill() {
  const Index operation = oven_steps_[random().below(size_of(oven_steps_))];
  const Time start = times().start[operation];
  const std::span<const Mode> modes = problem().modes[operation];
  take_slots(roster().machine(operation), start, kNever, 1 + random().below(3));
  if (random().chance(0.5)) {
    const auto later = static_cast<Time>(random().log_uniform(1, 16 * unit_));
    take_slots(modes[random().below(size_of(modes))].machine, start + later, kNever,
               1 + random().below(2));
  }
  if (random().chance(0.7)) random().shuffle(queue_);
  style_.joins = true;
}

}  // namespace misa
