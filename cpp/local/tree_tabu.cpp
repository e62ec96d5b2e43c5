#include "local/tree_tabu.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "model/booking.hpp"

namespace misa {
namespace {

// In mean durations. In a longer plan, one would take too few of the ticks of `Trials`.
constexpr double kLongestSpan = 1000;
// An operation passes at most so many others.
constexpr Index kDeepestMove = 6;
// The most moves of one step. After one that turns out to lose, half of the rest are left out.
constexpr Index kMovesInStep = 5;
// A search ends after so many steps without a better solution. More children pay better than
// longer searches.
constexpr std::int64_t kTreePatience = 3;
// Undoing a move is tabu for so many steps.
constexpr std::int64_t kTreeTenure = 12;
// Pairs of operations share so many entries. Few are tabu at once, so clashes are rare.
constexpr std::size_t kBans = 4096;
constexpr std::size_t kBanStride = 1237;
// With its share of a restart, a step takes as long as one small move for so many operations.
constexpr Index kOperationsInIteration = 6;

float times(float weight, Time span) { return weight * static_cast<float>(span); }

}  // namespace

bool suits_tree_tabu(const Problem& problem, const Plan& plan) {
  if (!is_plain_tardiness(problem) || size_of(problem.modes.items) > problem.size()) return false;
  const double longest = kLongestSpan * mean_duration_of(problem);
  return std::ranges::all_of(std::views::iota(0, size_of(problem.orders)), [&](Index order) {
    return static_cast<double>(finish_of(problem, plan, order) - problem.now) <= longest;
  });
}

TreeTabu::TreeTabu(const Problem& problem, Random random, bool wide)
    : problem_(problem),
      random_(random),
      beyond_(problem),
      plan_(problem, beyond_),
      tally_(plan_),
      lanes_(plan_, wide),
      knots_(plan_.none() + 1),
      trials_((2 * problem.operations.size() * kDeepestMove) + 1),
      bans_(kBans),
      used_at_(problem.machines.size()),
      best_{Plan(problem), {}} {}

void TreeTabu::restart(const Solution& solution) {
  const Plan start = first_fit_plan(problem_, solution.topological, solution.choices);
  plan_.load(start, sorted_by_start(start));
  tally_.recount();
  lanes_.reload();
  best_at_ = clock_ += kTreeTenure;
  best_.cost = tally_.cost();
  unsaved_ = true;
  stuck_ = false;
}

bool TreeTabu::ended() const { return stuck_ || clock_ - best_at_ >= kTreePatience; }

void TreeTabu::save_best() {
  if (!std::exchange(unsaved_, false)) return;
  for (Index operation = 0; operation < plan_.size(); ++operation) {
    plan_.save(operation, best_.choices);
  }
}

const Solution& TreeTabu::best() {
  save_best();
  best_.topological = sorted_by_start(best_.choices);
  return best_;
}

void TreeTabu::grow_tree() {
  std::ranges::fill(knots_, Knot{});
  for (Index order = 0; order < size_of(problem_.orders); ++order) {
    const Time finish = tally_.finish(order);
    if (finish <= std::max(problem_.orders[order].due, problem_.orders[order].finished)) continue;
    Knot& leaf = knots_[std::ranges::max(plan_.exits(order), {},
                                         [&](Index exit) { return plan_.finish_by(exit); })];
    leaf.flow = leaf.arc_flow = static_cast<float>(problem_.orders[order].weight);
  }
  Index count = 0;
  queuing_.resize(plan_.size());
  // Free of branches that depend on the data.
  for (Index rank = plan_.size() - 1; rank >= 0; --rank) {
    const Index operation = plan_.topological()[rank];
    Knot& knot = knots_[operation];
    knot.ready = plan_.ready(operation);
    const float flow = knot.flow;
    const float queued = flow * static_cast<float>(queues(operation));
    Knot& supplier = knots_[plan_.supplier(operation, knot.ready)];
    knots_[plan_.before(operation)].flow += queued;
    supplier.flow += flow - queued;
    supplier.arc_flow += flow - queued;
    queuing_[count] = operation;
    count += queued > 0 ? 1 : 0;
  }
  queuing_.resize(count);
}

void TreeTabu::propose(const Trial& trial, bool hopeful) {
  trials_[proposed_] = trial;
  proposed_ += static_cast<Index>(hopeful);
}

void TreeTabu::try_earlier(Index operation) {
  const Knot own = knots_[operation];
  const Time duration = plan_.duration(operation);
  float passed_flow = 0;
  Index passed = plan_.before(operation);
  for (Index depth = 0; depth < kDeepestMove && plan_.is_operation(passed); ++depth) {
    const Index anchor = plan_.before(passed);
    const Time end = std::max(own.ready, plan_.end(anchor)) + duration;
    const Time push = end - plan_.start(passed);
    passed_flow += knots_[passed].arc_flow;
    const float bound = times(passed_flow, push) + times(own.arc_flow, end - plan_.end(operation)) +
                        times(own.flow - own.arc_flow, push - duration);
    propose({operation, anchor, end}, bound < 0);
    if (!queues(passed) || own.ready >= plan_.end(anchor)) return;
    passed = anchor;
  }
}

// To pass one alone is the same as for that one to go earlier.
void TreeTabu::try_later(Index operation) {
  const Knot own = knots_[operation];
  Time limit = kNever;
  for (const Index after : problem_.successors[operation]) {
    limit = std::min(limit, plan_.end(after));
  }
  Time free = plan_.end(plan_.before(operation));
  float relief = 0;
  Index passed = plan_.after(operation);
  for (Index depth = 0; depth < kDeepestMove && plan_.is_operation(passed); ++depth) {
    const Knot& other = knots_[passed];
    if (other.ready >= limit) return;  // it may wait for a successor
    free = std::max(free, other.ready) + plan_.duration(passed);
    relief += times(other.arc_flow, free - plan_.end(passed));
    const Time end = std::max(free, own.ready) + plan_.duration(operation);
    const float bound = relief + times(own.arc_flow, end - plan_.end(operation)) +
                        times(other.flow - other.arc_flow, end - plan_.end(passed));
    if (depth > 0) propose({operation, passed, end}, bound < 0);
    if (other.flow == other.arc_flow) return;
    passed = plan_.after(passed);
  }
}

// Calls `visit(first, second)` for each pair that a trial would put in that sequence.
template <class Visit>
void TreeTabu::for_reversals(const Trial& trial, Visit visit) const {
  const Index operation = trial.operation;
  const std::span<const Index> sequence = plan_.sequence(plan_.machine(operation));
  const Index from = plan_.position(operation);
  const Index to = plan_.position(trial.anchor);
  for (Index at = to + 1; at < from; ++at) visit(operation, sequence[at]);
  for (Index at = from + 1; at <= to; ++at) visit(sequence[at], operation);
}

std::int64_t& TreeTabu::ban(Index first, Index second) {
  return bans_[((first * kBanStride) + second) % kBans];
}

bool TreeTabu::is_tabu(const Trial& trial) {
  bool tabu = false;
  for_reversals(trial, [&](Index first, Index second) { tabu |= ban(first, second) > clock_; });
  return tabu;
}

// Tells whether the move was kept: it must close no cycle, and leave no more tardiness than given.
bool TreeTabu::make(const Trial& trial, Value most_tardiness) {
  for_reversals(trial,
                [&](Index first, Index second) { ban(second, first) = clock_ + kTreeTenure; });
  if (!plan_.relocate(trial.operation, {plan_.mode(trial.operation), trial.anchor})) {
    plan_.undo();
    return false;
  }
  plan_.settle();
  tally_.update();
  if (tally_.sums().tardiness > most_tardiness) {
    tally_.undo();
    plan_.undo();
    return false;
  }
  plan_.commit();
  if (tally_.sums().tardiness < best_.cost.objective) best_at_ = clock_;
  if (unsaved_ || best_at_ == clock_) {
    best_.cost = tally_.cost();
    unsaved_ = true;
  }
  return true;
}

bool TreeTabu::make_gaining(std::span<const Trial> trials, const Trials::Changes& changes) {
  gaining_.clear();
  for (Index lane = 0; lane < size_of(trials); ++lane) {
    if (changes[lane] < 0) gaining_.push_back(lane);
  }
  std::ranges::sort(gaining_, {}, [&](Index lane) { return std::pair(changes[lane], lane); });
  bool moved = false;
  for (Index left = kMovesInStep; const Index lane : gaining_) {
    const Trial& trial = trials[lane];
    const Value tardiness = tally_.sums().tardiness;
    std::int64_t& used_at = used_at_[plan_.machine(trial.operation)];
    const bool aspires = changes[lane] < static_cast<float>(best_.cost.objective - tardiness);
    if (used_at == clock_ || (!aspires && is_tabu(trial))) continue;
    used_at = clock_;
    const bool kept = make(trial, tardiness);
    moved |= kept;
    left = (kept ? left : left / 2) - 1;
    if (left <= 0) break;
  }
  return moved;
}

void TreeTabu::make_least_losing(std::span<const Trial> trials, const Trials::Changes& changes) {
  Index chosen = kNone;
  for (Index lane = 0; lane < size_of(trials); ++lane) {
    const bool is_better = chosen == kNone || changes[lane] < changes[chosen];
    if (changes[lane] >= 0 && is_better && !is_tabu(trials[lane])) chosen = lane;
  }
  if (chosen == kNone) return;
  save_best();
  make(trials[chosen], kNever);
}

std::int64_t TreeTabu::step(std::int64_t most) {
  ++clock_;
  grow_tree();
  proposed_ = 0;
  for (const Index operation : queuing_) {
    if (!plan_.is_operation(plan_.before(operation))) continue;
    try_earlier(operation);
    try_later(plan_.before(operation));
  }
  stuck_ = proposed_ == 0;
  const std::span<Trial> trials(trials_.data(), std::min(proposed_, Trials::kMost));
  for (Index at = 0; at < size_of(trials); ++at) {
    std::swap(trials_[at], trials_[at + random_.below(proposed_ - at)]);
  }
  const Trials::Changes& changes = lanes_.value(trials);
  if (!make_gaining(trials, changes) && !ended()) make_least_losing(trials, changes);
  return std::min<std::int64_t>(most, 1 + (plan_.size() / kOperationsInIteration));
}

}  // namespace misa
