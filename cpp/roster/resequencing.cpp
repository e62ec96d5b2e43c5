#include "roster/resequencing.hpp"

#include <algorithm>
#include <cmath>

#include "model/timeline.hpp"

namespace misa {
namespace {

// Each move times the whole plan.
constexpr Index kMostResequenced = 600;
// Times that still rise after so many rounds are taken to do so for ever.
constexpr Index kMostRounds = 8;
// What the mean finish counts against the makespan, and each finish against tardiness.
constexpr double kMeanFinishWeight = 0.1;
constexpr double kEachFinishWeight = 0.02;
// The chances that a move starts off the critical path, and that it goes further than past one
// neighbour, by up to so many mean durations.
constexpr double kAnywhereChance = 0.2;
constexpr double kFurtherChance = 0.3;
constexpr double kFurthest = 16;
// So many operations are timed for the effort of placing one.
constexpr Index kTimedForEffort = 24;

}  // namespace

bool suits_resequencing(const Problem& problem) {
  const RosterRules& rules = *problem.roster;
  const auto is_plain = [](const RosterRules::OfOperation& own) {
    return own.start_by == kNever && own.tie == kNone;
  };
  return problem.size() <= kMostResequenced && rules.posts.items.empty() && !has_loads(problem) &&
         !problem.has_pins && !problem.has_overlaps && !problem.has_breaks &&
         problem.move_cost == 0 && std::ranges::all_of(rules.operations, is_plain) &&
         std::ranges::none_of(rules.changeovers, [](const auto& table) { return bool{table}; }) &&
         std::ranges::any_of(rules.longest_waits,
                             [](Time wait) { return 0 < wait && wait < kNever; });
}

Resequencing::Resequencing(const Problem& problem, Random random)
    : problem_(&problem),
      random_(random),
      unit_(mean_duration_of(problem)),
      weight_(mean_weight_of(problem)),
      tails_(problem.size()),
      ranks_(problem.size()),
      delayers_(problem.size()),
      keys_(problem.size(), kNever),
      finishes_(problem.orders.size()) {
  for (Index operation = problem.size() - 1; operation >= 0; --operation) {
    const Time span = tails_[operation] +
                      std::ranges::min(problem.modes[operation], {}, &Mode::duration).duration;
    for (const Index before : problem.predecessors[operation])
      tails_[before] = std::max(tails_[before], span);
  }
}

void Resequencing::load(const Plan& plan) {
  const std::vector<Index> none(problem_->size(), kNone);
  now_ = next_ = {plan, sorted_by_start(plan), none, none, HUGE_VAL};
  best_ = plan;
  best_cost_ = cost_of(*problem_, plan);
  if (time(HUGE_VAL)) accept();
}

std::int64_t Resequencing::anneal(std::int64_t effort, double heat, const Run& run) {
  timed_ = 0;
  for (Index moves = 0; timed_ < effort * kTimedForEffort; ++moves) {
    if (moves % 64 == 0 && run.expired()) break;
    timed_ += kTimedForEffort;
    next_.plan.mode = now_.plan.mode;
    if (draw_move() && time(now_.energy + (heat * unit_ * random_.exponential()))) accept();
  }
  return timed_ / kTimedForEffort;
}

// Mostly one on the way to a late order's finish that waits for its machine.
Index Resequencing::draw_operation() {
  if (path_.empty() || random_.chance(kAnywhereChance)) return random_.below(problem_->size());
  return path_[random_.below(size_of(path_))];
}

// An operation passes the one before it on its machine, by going earlier or by that one going
// later. Or it goes to another machine.
bool Resequencing::draw_move() {
  const Index operation = draw_operation();
  const std::span<const Mode> modes = problem_->modes[operation];
  if (modes.size() > 1 && random_.chance(0.3)) {
    next_.plan.mode[operation] = problem_->first_mode(operation) + random_.below(size_of(modes));
    shift(operation, static_cast<Time>(unit_ * random_.normal()));
    return true;
  }
  const Index before = now_.neighbours[operation];
  if (before == kNone) return false;
  Time distance = key(operation) - key(before) + 1;
  if (random_.chance(kFurtherChance))
    distance += static_cast<Time>(unit_ * random_.log_uniform(0.5, kFurthest));
  if (random_.chance(0.5)) {
    shift(operation, -distance);
  } else {
    shift(before, distance);
  }
  return true;
}

// Moves an operation in the list, by twice a time. Of the rest of its order, what lies ahead of it
// is pushed along, and may keep its distance. What lies behind it may follow.
void Resequencing::shift(Index operation, Time by) {
  const Problem& problem = *problem_;
  const Order& order = problem.orders[problem.operations[operation].order];
  const bool pushes_all = random_.chance(0.5);
  const bool pulls_all = pushes_all && random_.chance(0.5);
  const Index step = by < 0 ? -1 : 1;
  moved_.clear();
  for (Index one = by < 0 ? order.last - 1 : order.first; order.first <= one && one < order.last;
       one += step) {
    Time own = one == operation || pulls_all ? key(one) + by : kNever;
    for (const Index other : by < 0 ? problem.successors[one] : problem.predecessors[one]) {
      if (keys_[other] == kNever) continue;
      const Time pushed = pushes_all ? key(one) + by : keys_[other] + step;
      if ((pushed - (own == kNever ? key(one) : own)) * step > 0) own = pushed;
    }
    if (own == kNever) continue;
    keys_[one] = own;
    moved_.push_back(one);
  }
  const auto turn = [&](Index one) {
    return std::pair(keys_[one] == kNever ? key(one) : keys_[one], one);
  };
  std::ranges::sort(moved_, {}, turn);
  next_.list.clear();
  auto next = moved_.begin();
  for (const Index one : now_.list) {
    if (keys_[one] != kNever) continue;
    for (; next != moved_.end() && turn(*next) < turn(one); ++next) next_.list.push_back(*next);
    next_.list.push_back(one);
  }
  next_.list.insert(next_.list.end(), next, moved_.end());
  for (const Index one : moved_) keys_[one] = kNever;
}

// Times the next list. False if it has no times, or its energy is above `most`.
bool Resequencing::time(double most) {
  const Problem& problem = *problem_;
  lasts_.assign(problem.machines.size(), kNone);
  for (Index rank = 0; const Index operation : next_.list) {
    ranks_[operation] = rank++;
    next_.neighbours[operation] =
        std::exchange(lasts_[problem.mode(next_.plan.mode[operation]).machine], operation);
  }
  least_ends_.assign(problem.size(), 0);
  const bool is_makespan = problem.objective == Objective::kMakespan;
  const Time last_finish = is_makespan && most < static_cast<double>(kNever)
                               ? static_cast<Time>(most * weight_)
                               : kNever;
  for (Index round = 0, first = 0; first < problem.size(); first = delay_for_waits()) {
    if (++round > (most == HUGE_VAL ? problem.size() : kMostRounds) ||
        time_forward(first, last_finish) < problem.size())
      return false;
  }
  for (Index order = 0; order < size_of(finishes_); ++order)
    finishes_[order] = finish_of(problem, next_.plan, order);
  const Cost cost = cost_of_finishes(problem, finishes_);
  next_.energy = (static_cast<double>(cost.objective) / weight_) +
                 ((is_makespan ? kMeanFinishWeight / size_of(finishes_) : kEachFinishWeight) *
                  static_cast<double>(cost.finishes));
  if (cost.objective < best_cost_.objective) {
    best_ = next_.plan;
    best_cost_ = cost_of(problem, best_);
  }
  return next_.energy <= most;
}

// Returns the rank at which it has given up, or else the length of the list.
Index Resequencing::time_forward(Index first, Time last_finish) {
  const Problem& problem = *problem_;
  Plan& plan = next_.plan;
  Index rank = first;
  for (; rank < problem.size(); ++rank) {
    const Index operation = next_.list[rank];
    const Mode& choice = problem.mode(plan.mode[operation]);
    const Machine& host = problem.machines[choice.machine];
    Time ready = problem.release_in(operation, choice.shop);
    Index cause = kNone;
    const auto wait_for = [&](Time moment, Index other) {
      cause = moment > ready ? other : cause;
      ready = std::max(ready, moment);
    };
    for (Index arc = problem.first_arc(operation); arc < problem.first_arc(operation + 1); ++arc) {
      const Index source = problem.predecessors.items[arc];
      if (ranks_[source] > rank) return rank;
      const Time trip = problem.transport(problem.mode(plan.mode[source]).shop, choice.shop);
      wait_for(problem.after_wait(problem.arc(arc), plan.end[source]) + trip, source);
    }
    const Index before = next_.neighbours[operation];
    wait_for(
        set_up_after(problem, before == kNone ? opening_slot(host) : slot_of(problem, plan, before),
                     operation, choice),
        before);
    if (least_ends_[operation] > 0) {
      wait_for(host.last_start(least_ends_[operation] - 1, choice.duration) + 1,
               delayers_[operation]);
    }
    next_.causes[operation] = cause;
    plan.start[operation] = host.first_start(ready, choice.duration);
    plan.end[operation] = host.end_of(ready, choice.duration);
    if (plan.end[operation] + tails_[operation] > last_finish) break;
  }
  timed_ += rank - first;
  return rank;
}

// Returns the first rank whose operation must end later, or else the length of the list.
Index Resequencing::delay_for_waits() {
  const Problem& problem = *problem_;
  const Plan& plan = next_.plan;
  Index first = problem.size();
  for (Index target = problem.size() - 1; target >= 0; --target) {
    Time start = plan.start[target];
    if (least_ends_[target] > plan.end[target]) {
      const Mode& choice = problem.mode(plan.mode[target]);
      start =
          problem.machines[choice.machine].last_start(least_ends_[target] - 1, choice.duration) + 1;
    }
    for (Index arc = problem.first_arc(target); arc < problem.first_arc(target + 1); ++arc) {
      const Index source = problem.predecessors.items[arc];
      const Time least = start - problem.roster->longest_waits[arc];
      if (least <= std::max(plan.end[source], least_ends_[source])) continue;
      least_ends_[source] = least;
      delayers_[source] = target;
      first = std::min(first, ranks_[source]);
    }
  }
  return first;
}

void Resequencing::accept() {
  std::swap(now_, next_);
  std::vector<Index>& list = now_.list;
  const auto turn = [&](Index one) { return std::pair(key(one), one); };
  // It is nearly sorted.
  for (auto next = list.begin(); next != list.end(); ++next) {
    for (auto at = next; at != list.begin() && turn(*at) < turn(at[-1]); --at)
      std::iter_swap(at, at - 1);
  }
  Index order = random_.below(size_of(finishes_));
  if (problem_->objective == Objective::kMakespan) {
    order = static_cast<Index>(std::ranges::max_element(finishes_) - finishes_.begin());
  }
  for (Index left = size_of(finishes_); problem_->objective == Objective::kTardiness && left > 0 &&
                                        problem_->tardiness(order, finishes_[order]) == 0;
       --left) {
    order = (order + 1) % size_of(finishes_);
  }
  path_.clear();
  const Order& own = problem_->orders[order];
  Index operation = own.first < own.last ? own.last - 1 : kNone;
  for (Index left = problem_->size(); operation != kNone && left > 0; --left) {
    const Index cause = now_.causes[operation];
    if (cause != kNone && cause == now_.neighbours[operation]) path_.push_back(operation);
    operation = cause;
  }
}

}  // namespace misa
