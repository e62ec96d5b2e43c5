#include "local/tabu.hpp"

#include <bit>
#include <cmath>

namespace misa {
namespace {

// Pairs of operations share entries beyond this many. Few are tabu at once, so clashes are rare.
constexpr std::size_t kMostPairs = std::size_t{1} << 16U;
// Undoing a shift is tabu for once to twice this many moves, plus so many for each operation that
// was tried: a wider choice offers more ways to go round in a circle.
constexpr double kTenure = 4;
constexpr double kTenurePerOperation = 0.2;
// After a change of machine, the way back is tabu for this share of that tenure, and any other
// machine for a smaller one. Longer bans keep operations off their fastest machines.
constexpr double kReturnTenure = 0.5;
constexpr double kStayTenure = 0.25;
// A change of machine is also charged for the work that it adds, which is what counts where the
// machines are full. Long blocks are the sign of that, so the weight grows with the root of their
// mean length. Each search draws its factor from this range, as no one value suits all plants.
constexpr double kLeastThrift = 0.07;
constexpr double kMostThrift = 0.22;
// Where modes differ little, their differences need more weight to matter beside the path lengths.
// They count as at least this share of the work, which keeps that weight from outweighing the
// paths.
constexpr double kLeastSpread = 1.0 / 16;
// Of a longer path only about this many operations are tried, as more moves beat better ones.
constexpr double kMostTried = 30;
// A search ends after this many moves for each operation without a better solution. By then a new
// start promises more.
constexpr std::int64_t kTabuPatience = 5;

double least_tenure(double tried) { return kTenure + (kTenurePerOperation * tried); }

// How much longer a typical mode takes than the shortest, as a share of the shortest.
double spread_of(const Problem& problem) {
  double least = 0;
  double typical = 0;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    const auto modes = problem.modes[operation];
    if (modes.size() == 1) continue;
    least += static_cast<double>(std::ranges::min(modes, {}, &Mode::duration).duration);
    for (const Mode& choice : modes) {
      typical += static_cast<double>(choice.duration) / size_of(modes);
    }
  }
  return least > 0 ? std::max(kLeastSpread, (typical / least) - 1) : 1;
}

}  // namespace

bool suits_tabu_search(const Problem& problem) {
  return problem.objective == Objective::kMakespan && promise_of(problem).plain &&
         !problem.has_pins && !problem.has_tails && !problem.has_parents && problem.move_cost == 0;
}

TabuSearch::TabuSearch(const Problem& problem, Random random)
    : problem_(&problem),
      random_(random),
      beyond_(problem),
      plan_(problem, beyond_),
      travels_(std::ranges::any_of(problem.transport_times, [](Time time) { return time > 0; })),
      spread_(spread_of(problem)),
      best_{Plan(problem), {}},
      mode_tabu_(problem.modes.items.size()),
      operation_tabu_(problem.size()),
      pair_tabu_(std::min(kMostPairs,
                          std::bit_ceil(problem.operations.size() * problem.operations.size()))) {
  for (Index node = plan_.closing(0); node < plan_.none(); ++node) plan_.set_deadline(node, 0);
}

void TabuSearch::restart(const Solution& solution) {
  plan_.load(solution.choices, solution.topological);
  plan_.time_backward(plan_.size() - 1);
  best_.cost = Cost::worst();
  stuck_ = false;
  clock_ += static_cast<std::int64_t>(2 * least_tenure(kMostTried)) + 1;  // past every ban
  keep_if_best();
  thrift_ = kLeastThrift + ((kMostThrift - kLeastThrift) * random_.uniform());
}

std::int64_t TabuSearch::step(std::int64_t /*most*/) {
  ++clock_;
  allowed_ = forbidden_ = Pick{};
  trace_critical_path();
  try_path(kMostTried / size_of(path_));
  if (allowed_.ties + forbidden_.ties == 0) try_path(1);
  const Relocation move = allowed_.ties > 0 ? allowed_.move : forbidden_.move;
  stuck_ = move.operation == kNone;
  if (stuck_) return 1;
  forbid_undoing(move);
  plan_.relocate_and_time(move.operation, move.place);
  keep_if_best();
  return 1;
}

bool TabuSearch::ended() const {
  return stuck_ || clock_ - best_at_ >= kTabuPatience * plan_.size();
}

void TabuSearch::keep_if_best() {
  makespan_ = 0;
  for (Index machine = 0; machine < size_of(problem_->machines); ++machine) {
    const Index last = plan_.before(plan_.closing(machine));
    if (plan_.is_operation(last)) makespan_ = std::max(makespan_, plan_.end(last));
  }
  if (makespan_ >= best_.cost.objective) return;
  best_.cost = {.objective = makespan_};
  best_.topological = plan_.topological();
  for (Index operation = 0; operation < plan_.size(); ++operation) {
    best_.choices.mode[operation] = plan_.mode(operation);
  }
  best_at_ = clock_;
}

void TabuSearch::trace_critical_path() {
  Index operation = kNone;
  Index ties = 0;
  for (Index machine = 0; machine < size_of(problem_->machines); ++machine) {
    const Index last = plan_.before(plan_.closing(machine));
    if (!plan_.is_operation(last) || plan_.end(last) < makespan_) continue;
    if (random_.below(++ties) == 0) operation = last;
  }
  path_.clear();
  Index blocks = 0;
  while (operation != kNone) {
    path_.push_back(operation);
    operation = critical_predecessor(operation);
    if (operation != neighbour(kHead, path_.back())) ++blocks;
  }
  work_weight_ = thrift_ * std::sqrt(static_cast<double>(path_.size()) / blocks / spread_);
}

Index TabuSearch::critical_predecessor(Index operation) {
  const Time start = plan_.start(operation);
  Index chosen = plan_.before(operation);
  if (!plan_.is_operation(chosen) || plan_.end(chosen) < start) chosen = kNone;
  if (plan_.ready(operation) < start) return chosen;
  Index ties = chosen == kNone ? 0 : 1;
  for (const Index before : problem_->predecessors[operation]) {
    if (plan_.end(before) + plan_.lag(before, operation) < start) continue;
    if (random_.below(++ties) == 0) chosen = before;
  }
  return chosen;
}

// Only a new first or last operation can shorten a block. A new first one cannot where the block
// starts at time 0, nor a new last one where it ends the path.
void TabuSearch::try_path(double share) {
  for (Index last = 0, first = 0; last < size_of(path_); last = ++first) {
    while (first + 1 < size_of(path_) && path_[first + 1] == neighbour(kHead, path_[first])) {
      ++first;
    }
    const bool front_counts = length(kHead, path_[first]) > plan_.duration(path_[first]);
    const bool back_counts = last > 0;
    for (Index place = last; place <= first; ++place) {
      if (share < 1 && !random_.chance(share)) continue;
      const Index operation = path_[place];
      const bool leaves_front = front_counts && place == first;
      const bool leaves_back = back_counts && place == last;
      if (place > last && (back_counts || leaves_front)) {
        try_shifts<kTail>(operation, path_[last], leaves_front);
      }
      // A block of two has only the one swap.
      if (place < first && first > last + 1 && (front_counts || leaves_back)) {
        try_shifts<kHead>(operation, path_[first], leaves_back);
      }
      try_machines(operation);
    }
  }
}

void TabuSearch::try_machines(Index operation) {
  const Index machine = plan_.machine(operation);
  for (Index mode = problem_->first_mode(operation); mode < problem_->last_mode(operation);
       ++mode) {
    if (problem_->mode(mode).machine != machine) {
      try_mode(operation, mode);
    }
  }
}

// What ends after the parts are ready cannot precede the operation in the graph, and what has a
// longer tail than its successors cannot follow it. The best position lies between the two.
void TabuSearch::try_mode(Index operation, Index mode) {
  const Mode& choice = problem_->mode(mode);
  const Time head =
      std::max(plan_.end(plan_.opening(choice.machine)),
               travels_ ? plan_.ready_on(operation, mode, false) : plan_.ready(operation));
  const Time tail = -(travels_ ? plan_.limit_on(operation, mode) : plan_.limit(operation));
  const double surcharge =
      work_weight_ * static_cast<double>(choice.duration - plan_.duration(operation));
  // The neighbours that it leaves behind still follow each other.
  const Time left_behind =
      length(kHead, neighbour(kHead, operation)) + length(kTail, neighbour(kTail, operation));
  const Time least = std::max(left_behind, head + choice.duration + tail);
  if (static_cast<double>(least) + surcharge > allowed_.score) return;
  const bool tabu = mode_tabu_[mode] > clock_ || operation_tabu_[operation] > clock_;
  if (tabu && least >= best_.cost.objective && allowed_.ties > 0) return;

  Index anchor = plan_.sequence(choice.machine)[plan_.last_by(choice.machine, head)];
  while (plan_.is_operation(anchor) && length(kTail, anchor) <= tail &&
         plan_.rank(anchor) > plan_.rank(operation)) {
    anchor = plan_.before(anchor);
  }
  Time shortest = kNever;
  Index chosen = anchor;
  for (Time start = head;;) {
    const Index next = plan_.after(anchor);
    const Time rest = length(kTail, next);
    const Time estimate = start + choice.duration + std::max(tail, rest);
    chosen = estimate < shortest ? anchor : chosen;
    shortest = std::min(shortest, estimate);
    if (rest <= tail) break;
    start = std::max(head, plan_.end(next));
    anchor = next;
  }
  consider({operation, {mode, chosen}}, std::max(least, shortest), surcharge, tabu);
}

// Moves an operation towards one end of its block: just beyond it, or else `anywhere` up to there.
template <TabuSearch::Side kSide>
void TabuSearch::try_shifts(Index operation, Index block_end, bool anywhere) {
  constexpr Side kBehind = kSide == kHead ? kTail : kHead;
  const Time own_ahead = order_length(kSide, operation);
  const Time own_behind = order_length(kBehind, operation);
  if (!anywhere && length(kSide, block_end) <= own_ahead) return;
  Time behind = length(kBehind, neighbour(kBehind, operation));
  Time longest = 0;  // through the operations that it has passed
  bool tabu = false;
  for (Index passed = operation; passed != block_end;) {
    passed = neighbour(kSide, passed);
    if (length(kSide, passed) <= own_ahead) return;  // it may depend on the operation
    behind = std::max(behind, order_length(kBehind, passed)) + plan_.duration(passed);
    longest = std::max(longest, behind + order_length(kSide, passed));
    if (static_cast<double>(longest) > allowed_.score) return;
    tabu |= (kSide == kTail ? pair_tabu(passed, operation) : pair_tabu(operation, passed)) > clock_;
    if (!anywhere && passed != block_end) continue;
    const Time ahead = std::max(own_ahead, length(kSide, neighbour(kSide, passed)));
    const Time through = std::max(behind, own_behind) + plan_.duration(operation) + ahead;
    const Index anchor = kSide == kTail ? passed : plan_.before(passed);
    consider({operation, {plan_.mode(operation), anchor}}, std::max(longest, through), 0, tabu);
  }
}

void TabuSearch::consider(const Relocation& move, Time estimate, double surcharge, bool tabu) {
  const bool barred = tabu && estimate >= best_.cost.objective;
  Pick& pick = barred ? forbidden_ : allowed_;
  const double score = barred ? 0 : static_cast<double>(estimate) + surcharge;
  if (score > pick.score) return;
  if (score < pick.score) pick.ties = 0;
  pick.score = score;
  if (random_.below(++pick.ties) == 0) pick.move = move;
}

void TabuSearch::forbid_undoing(const Relocation& move) {
  const Index operation = move.operation;
  const double tenure =
      least_tenure(std::min<double>(kMostTried, size_of(path_))) * (1 + random_.uniform());
  const auto after = [this](double moves) { return clock_ + 1 + static_cast<std::int64_t>(moves); };
  if (move.place.mode != plan_.mode(operation)) {
    mode_tabu_[plan_.mode(operation)] = after(kReturnTenure * tenure);
    operation_tabu_[operation] = after(kStayTenure * tenure);
    return;
  }
  const auto sequence = plan_.sequence(plan_.machine(operation));
  const Index from = plan_.position(operation);
  const Index to = plan_.position(move.place.anchor);
  for (Index place = from + 1; place <= to; ++place) {
    pair_tabu(operation, sequence[place]) = after(tenure);
  }
  for (Index place = to + 1; place < from; ++place) {
    pair_tabu(sequence[place], operation) = after(tenure);
  }
}

std::int64_t& TabuSearch::pair_tabu(Index before, Index after) {
  const std::size_t pair = (static_cast<std::size_t>(before) * problem_->operations.size()) + after;
  return pair_tabu_[pair & (pair_tabu_.size() - 1)];
}

}  // namespace misa
