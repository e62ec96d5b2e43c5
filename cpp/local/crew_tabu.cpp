#include "local/crew_tabu.hpp"

namespace misa {
namespace {

// Arcs share entries beyond this many. Few are tabu at once, so clashes are rare.
constexpr std::size_t kMostArcs = std::size_t{1} << 16U;
// Of a longer path only about this many operations are tried.
constexpr double kMostLifted = 30;
// Undoing a move is tabu for once to twice this many moves, plus so many for each operation tried.
constexpr double kArcTenure = 8;
constexpr double kArcTenurePerOperation = 0.2;
// Going back to a mode is tabu for this share of that, and any move of the same operation for a
// smaller one.
constexpr double kModeTenure = 1;
constexpr double kRestTenure = 0.3;
// Each search draws from this range what a tick of added work counts against one of the path.
constexpr double kLeastWork = 0.02;
constexpr double kMostWork = 0.7;
// A search ends after this many moves for each operation without a better solution.
constexpr double kCrewPatience = 5;

}  // namespace

CrewTabuSearch::CrewTabuSearch(const Problem& problem, Random random)
    : problem_(&problem),
      random_(random),
      beyond_(problem),
      plan_(problem, beyond_),
      ends_(plan_.none() + 1),
      tails_(ends_.size()),
      firsts_(problem.machines.size()),
      mode_tabu_(problem.modes.items.size()),
      operation_tabu_(problem.size()),
      arc_tabu_(kMostArcs) {
  for (Index node = plan_.closing(0); node < plan_.none(); ++node) plan_.set_deadline(node, 0);
}

void CrewTabuSearch::restart(const Solution& solution) {
  plan_.load(solution.choices, solution.topological);
  plan_.time_backward(plan_.size() - 1);
  best_.cost = Cost::worst();
  stuck_ = false;
  // Past every ban.
  clock_ +=
      static_cast<std::int64_t>(2 * (kArcTenure + (kArcTenurePerOperation * kMostLifted))) + 1;
  keep_if_best();
  thrift_ = random_.log_uniform(kLeastWork, kMostWork);
}

std::int64_t CrewTabuSearch::step(std::int64_t /*most*/) {
  ++clock_;
  allowed_ = forbidden_ = Pick{};
  trace_critical_path();
  for (const double share : {kMostLifted / size_of(path_), 1.0}) {
    if (allowed_.ties + forbidden_.ties > 0) break;
    for (const Index operation : path_) {
      if (share >= 1 || random_.chance(share)) try_operation(operation);
    }
  }
  const Relocation move = allowed_.ties > 0 ? allowed_.move : forbidden_.move;
  stuck_ = move.operation == kNone;
  if (stuck_) return 1;
  forbid_undoing(move);
  Anchors anchors{};
  std::copy(move.anchors.begin() + 1, move.anchors.end(), anchors.begin());
  // Operations of no duration can hide a cycle from heads and tails.
  if (!plan_.relocate(move.operation, {move.mode, move.anchors[0]}, anchors)) {
    plan_.undo();
    return 1;
  }
  plan_.settle();
  plan_.commit();
  plan_.time_backward(plan_.size() - 1);
  keep_if_best();
  return 1;
}

bool CrewTabuSearch::ended() const {
  return stuck_ || static_cast<double>(clock_ - best_at_) >= kCrewPatience * plan_.size();
}

void CrewTabuSearch::keep_if_best() {
  makespan_ = 0;
  for (Index machine = 0; machine < size_of(problem_->machines); ++machine) {
    const Index last = plan_.before(plan_.closing(machine));
    if (plan_.is_operation(last)) makespan_ = std::max(makespan_, plan_.end(last));
  }
  if (makespan_ >= best_.cost.objective) return;
  best_ = {plan_.plan(), plan_.topological(), {.objective = makespan_}};
  best_at_ = clock_;
}

void CrewTabuSearch::trace_critical_path() {
  Index chosen = kNone;
  Index ties = 0;
  const auto offer = [&](Index operation, Time moment) {
    if (!plan_.is_operation(operation) || plan_.end(operation) < moment) return;
    if (random_.below(++ties) == 0) chosen = operation;
  };
  for (Index machine = 0; machine < size_of(problem_->machines); ++machine) {
    offer(plan_.before(plan_.closing(machine)), makespan_);
  }
  path_.clear();
  while (chosen != kNone) {
    const Index operation = std::exchange(chosen, kNone);
    const Time start = plan_.start(operation);
    path_.push_back(operation);
    ties = 0;
    offer(plan_.before(operation), start);
    plan_.for_seats(operation, [&](Index seat) { offer(plan_.owner(plan_.before(seat)), start); });
    for (const Index source : problem_->predecessors[operation]) {
      offer(source, start - plan_.lag(source, operation));
    }
  }
}

Index CrewTabuSearch::before(Index node) const {
  const Index other = plan_.before(node);
  return plan_.owner(other) == operation_ ? plan_.before(other) : other;
}

Index CrewTabuSearch::after(Index node) const {
  const Index other = plan_.after(node);
  return plan_.owner(other) == operation_ ? plan_.after(other) : other;
}

// Times anew those of its neighbours that it could pass. Others keep their times, which errs on the
// long side.
void CrewTabuSearch::lift(Index operation) {
  operation_ = operation;
  ++stamp_;
  head_ = plan_.ready_on(operation, plan_.mode(operation), false);
  rest_ = -plan_.limit_on(operation, plan_.mode(operation));
  own_.assign(1, operation);
  plan_.for_seats(operation, [&](Index seat) { own_.push_back(seat); });
  window_.clear();
  left_behind_ = 0;
  for (const Index own : own_) {
    const Index previous = plan_.owner(plan_.before(own));
    const Index next = plan_.owner(plan_.after(own));
    if (plan_.is_operation(previous) || plan_.is_operation(next)) {
      left_behind_ = std::max(left_behind_, plan_.end(previous) + tail(next));
    }
    for (Index node = plan_.after(own);
         plan_.is_operation(plan_.owner(node)) && tail(plan_.owner(node)) > rest_;
         node = plan_.after(node)) {
      window_.push_back(plan_.owner(node));
    }
    for (Index node = plan_.before(own);
         plan_.is_operation(plan_.owner(node)) && plan_.end(plan_.owner(node)) > head_;
         node = plan_.before(node)) {
      window_.push_back(plan_.owner(node));
    }
  }
  const auto distance = [&](Index other) {
    return std::abs(plan_.rank(other) - plan_.rank(operation));
  };
  std::ranges::sort(window_, {}, distance);
  for (const Index other : window_) {
    const Index mode = plan_.mode(other);
    if (plan_.rank(other) > plan_.rank(operation)) {
      Time start = std::max(plan_.ready_on(other, mode, false), lifted_end(before(other)));
      plan_.for_seats(other, [&](Index seat) {
        start = std::max(start, lifted_end(plan_.owner(before(seat))));
      });
      ends_[other] = {stamp_, start + plan_.duration(other)};
    } else {
      Time rest = std::max(-plan_.limit_on(other, mode), lifted_tail(after(other)));
      plan_.for_seats(
          other, [&](Index seat) { rest = std::max(rest, lifted_tail(plan_.owner(after(seat)))); });
      tails_[other] = {stamp_, rest + plan_.duration(other)};
    }
  }
}

void CrewTabuSearch::try_operation(Index operation) {
  if (operation_tabu_[operation] > clock_ && allowed_.ties > 0) return;
  lift(operation);
  for (Index mode = problem_->first_mode(operation); mode < problem_->last_mode(operation);
       ++mode) {
    try_mode(mode);
  }
}

// Of the crews, those that differ in at most one need from the present one, or from a random one.
void CrewTabuSearch::try_mode(Index mode) {
  const Mode& choice = problem_->mode(mode);
  const bool travels = choice.shop != plan_.shop(operation_);
  const Time head = travels ? plan_.ready_on(operation_, mode, false) : head_;
  const Time rest = travels ? -plan_.limit_on(operation_, mode) : rest_;
  const Time least = std::max(left_behind_, head + choice.duration + rest);
  const double work = thrift_ * static_cast<double>(choice.duration - plan_.duration(operation_));
  if (static_cast<double>(least) + work > allowed_.score) return;

  const std::span<const Index> needs = problem_->needs_of(mode);
  Lanes lanes{choice.machine};
  for (Index need = 0; need < size_of(needs); ++need) {
    const std::span<const Index> pool = problem_->pools[needs[need]];
    const Index own = plan_.crew(operation_)[need];
    lanes[need + 1] = pool.size() == 1 ? pool.front()
                      : std::ranges::find(pool, own) != pool.end()
                          ? own
                          : pool[random_.below(size_of(pool))];
  }
  try_lanes(mode, lanes, head, rest);
  for (Index need = 0; need < size_of(needs); ++need) {
    Lanes other = lanes;
    for (const Index resource : problem_->pools[needs[need]]) {
      other[need + 1] = resource;
      if (resource != lanes[need + 1]) try_lanes(mode, other, head, rest);
    }
  }
}

void CrewTabuSearch::try_lanes(Index mode, const Lanes& lanes, Time head, Time rest) {
  const Index count = 1 + size_of(problem_->needs_of(mode));
  const Time duration = problem_->mode(mode).duration;
  Relocation move{operation_, mode};
  Time start = head;
  for (Index lane = 0; lane < count; ++lane) {
    if (std::find(lanes.begin(), lanes.begin() + lane, lanes[lane]) != lanes.begin() + lane) return;
    Lifted& first = firsts_[lanes[lane]];
    if (first.stamp != stamp_ || head != head_) {
      const Index node = plan_.last_node_by(lanes[lane], head);
      first = {head == head_ ? stamp_ : -1,
               plan_.owner(node) == operation_ ? plan_.before(node) : node};
    }
    move.anchors[lane] = static_cast<Index>(first.value);
    start = std::max(start, plan_.end(plan_.owner(move.anchors[lane])));
  }
  const double work = thrift_ * static_cast<double>(duration - plan_.duration(operation_));
  const Time old_start = plan_.start(operation_);
  const Time old_rest = tail(operation_) - plan_.duration(operation_);
  while (static_cast<double>(start + duration + rest) + work <= allowed_.score) {
    Time behind = rest;
    Time longest = rest;
    for (Index lane = 0; lane < count; ++lane) {
      const Index next = plan_.owner(after(move.anchors[lane]));
      behind = std::max(behind, lifted_tail(next));
      longest = std::max(longest, tail(next));
    }
    // A move that leaves the operation's times as they are changes nothing that matters.
    if (start != old_start || behind != old_rest || duration != plan_.duration(operation_)) {
      const Time estimate = std::max(left_behind_, start + duration + behind);
      if (static_cast<double>(estimate) + work <= allowed_.score) consider(move, estimate);
    }
    if (longest == rest) return;
    for (Index lane = 0; lane < count; ++lane) {
      const Index next = after(move.anchors[lane]);
      if (tail(plan_.owner(next)) < longest) continue;
      move.anchors[lane] = next;
      start = std::max(start, lifted_end(plan_.owner(next)));
    }
  }
}

void CrewTabuSearch::consider(const Relocation& move, Time estimate) {
  const Time added = problem_->mode(move.mode).duration - plan_.duration(operation_);
  const bool barred = estimate >= best_.cost.objective && is_tabu(move);
  Pick& pick = barred ? forbidden_ : allowed_;
  const double score =
      barred ? 0 : static_cast<double>(estimate) + (thrift_ * static_cast<double>(added));
  if (score > pick.score) return;
  if (score < pick.score) pick.ties = 0;
  pick.score = score;
  if (random_.below(++pick.ties) == 0) pick.move = move;
}

bool CrewTabuSearch::is_tabu(const Relocation& move) {
  if (operation_tabu_[operation_] > clock_) return true;
  if (move.mode != plan_.mode(operation_)) {
    return mode_tabu_[move.mode] > clock_;
  }
  for (Index lane = 0; lane <= size_of(problem_->needs_of(move.mode)); ++lane) {
    const Index anchor = move.anchors[lane];
    if (plan_.owner(plan_.after(anchor)) == operation_) continue;
    if (arc_tabu(plan_.owner(anchor), operation_) > clock_ ||
        arc_tabu(operation_, plan_.owner(plan_.after(anchor))) > clock_) {
      return true;
    }
  }
  return false;
}

void CrewTabuSearch::forbid_undoing(const Relocation& move) {
  const Index operation = move.operation;
  const double tried = std::min<double>(kMostLifted, size_of(path_));
  const double tenure = (kArcTenure + (kArcTenurePerOperation * tried)) * (1 + random_.uniform());
  const auto until = [this](double moves) { return clock_ + 1 + static_cast<std::int64_t>(moves); };
  operation_tabu_[operation] = until(kRestTenure * tenure);
  if (move.mode != plan_.mode(operation)) {
    mode_tabu_[plan_.mode(operation)] = until(kModeTenure * tenure);
  }
  const auto forbid = [&](Index node) {
    const auto lanes = std::span(move.anchors).first(1 + problem_->needs_of(move.mode).size());
    if (std::ranges::find(lanes, plan_.before(node)) != lanes.end()) return;
    arc_tabu(plan_.owner(plan_.before(node)), operation) = until(tenure);
    arc_tabu(operation, plan_.owner(plan_.after(node))) = until(tenure);
  };
  forbid(operation);
  plan_.for_seats(operation, forbid);
}

std::int64_t& CrewTabuSearch::arc_tabu(Index first, Index second) {
  return arc_tabu_[((static_cast<std::size_t>(first) * ends_.size()) + second) % kMostArcs];
}

}  // namespace misa
