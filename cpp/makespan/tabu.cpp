#include "makespan/tabu.hpp"

#include <bit>
#include <cmath>

namespace misa::makespan {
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
// Where alternatives differ little, their differences need more weight to be heard beside the
// paths. They count as at least this share of the work, so that they cannot drown the paths.
constexpr double kLeastSpread = 1.0 / 16;
// Of a longer path only about this many operations are tried, as more moves beat better ones.
constexpr double kMostTried = 30;

double least_tenure(double tried) { return kTenure + (kTenurePerOperation * tried); }

// How much longer a typical alternative takes than the shortest, as a share of the shortest.
double spread_of(const Problem& problem) {
  double least = 0;
  double typical = 0;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    const auto alternatives = problem.alternatives[operation];
    if (alternatives.size() == 1) continue;
    least +=
        static_cast<double>(std::ranges::min(alternatives, {}, &Alternative::duration).duration);
    for (const Alternative& choice : alternatives) {
      typical += static_cast<double>(choice.duration) / size_of(alternatives);
    }
  }
  return least > 0 ? std::max(kLeastSpread, (typical / least) - 1) : 1;
}

}  // namespace

TabuSearch::TabuSearch(const Problem& problem, Random random)
    : problem_(&problem),
      random_(random),
      graph_(problem),
      spread_(spread_of(problem)),
      alternative_tabu_(problem.alternatives.items.size()),
      operation_tabu_(problem.size()),
      order_tabu_(std::min(kMostPairs,
                           std::bit_ceil(problem.operations.size() * problem.operations.size()))) {
  path_.reserve(problem.size());
}

void TabuSearch::restart(const Solution& solution) {
  graph_.load(solution);
  graph_.save(best_);
  clock_ += static_cast<std::int64_t>(2 * least_tenure(kMostTried)) + 1;  // past every ban
  best_at_ = clock_;
  thrift_ = kLeastThrift + ((kMostThrift - kLeastThrift) * random_.uniform());
}

bool TabuSearch::step() {
  ++clock_;
  allowed_ = forbidden_ = Pick{};
  trace_critical_path();
  try_path(kMostTried / size_of(path_));
  if (allowed_.ties + forbidden_.ties == 0) try_path(1);
  const Move move = allowed_.ties > 0 ? allowed_.move : forbidden_.move;
  if (move.operation == kNone) return false;
  forbid_undoing(move);
  graph_.apply(move);
  if (graph_.makespan() < best_.makespan) {
    graph_.save(best_);
    best_at_ = clock_;
  }
  return true;
}

void TabuSearch::trace_critical_path() {
  Index operation = kNone;
  Index ties = 0;
  for (Index machine = 0; machine < size_of(problem_->machines); ++machine) {
    const auto sequence = graph_.sequence(machine);
    if (sequence.empty() || graph_.length(kHead, sequence.back()) < graph_.makespan()) continue;
    if (random_.below(++ties) == 0) operation = sequence.back();
  }
  path_.clear();
  Index blocks = 0;
  while (operation != kNone) {
    path_.push_back(operation);
    operation = critical_predecessor(operation);
    if (operation != graph_.neighbour(kHead, path_.back())) ++blocks;
  }
  work_weight_ = thrift_ * std::sqrt(static_cast<double>(path_.size()) / blocks / spread_);
}

Index TabuSearch::critical_predecessor(Index operation) {
  const Time start = graph_.length(kHead, operation) - graph_.duration(operation);
  Index chosen = graph_.neighbour(kHead, operation);
  if (graph_.product_length(kHead, operation) < start) return chosen;
  if (chosen == graph_.nothing() || graph_.length(kHead, chosen) < start) chosen = kNone;
  Index ties = chosen == kNone ? 0 : 1;
  const Index shop = graph_.choice(operation).shop;
  for (const Index before : graph_.arcs(kHead, operation)) {
    if (graph_.length(kHead, before) + graph_.transport(kHead, shop, before) < start) continue;
    if (random_.below(++ties) == 0) chosen = before;
  }
  return chosen;
}

// Only a new first or last operation can shorten a block. A new first one cannot where the block
// starts at time 0, nor a new last one where it ends the path.
void TabuSearch::try_path(double share) {
  for (Index last = 0, first = 0; last < size_of(path_); last = ++first) {
    while (first + 1 < size_of(path_) &&
           path_[first + 1] == graph_.neighbour(kHead, path_[first])) {
      ++first;
    }
    const bool front_counts = graph_.length(kHead, path_[first]) > graph_.duration(path_[first]);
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
  const Index machine = graph_.choice(operation).machine;
  for (Index alternative = problem_->first_alternative(operation);
       alternative < problem_->last_alternative(operation); ++alternative) {
    if (problem_->alternative(alternative).machine != machine) {
      try_alternative(operation, alternative);
    }
  }
}

// What ends after the parts are ready cannot precede the operation in the graph, and what has a
// longer tail than its successors cannot follow it. The best position lies between the two.
void TabuSearch::try_alternative(Index operation, Index alternative) {
  const Alternative& choice = problem_->alternative(alternative);
  const Time head = graph_.product_length(kHead, operation, choice);
  const Time tail = graph_.product_length(kTail, operation, choice);
  const double surcharge =
      work_weight_ * static_cast<double>(choice.duration - graph_.duration(operation));
  // The neighbours that it leaves behind still follow each other.
  const Time left_behind = graph_.length(kHead, graph_.neighbour(kHead, operation)) +
                           graph_.length(kTail, graph_.neighbour(kTail, operation));
  const Time least = std::max(left_behind, head + choice.duration + tail);
  if (static_cast<double>(least) + surcharge > allowed_.score) return;
  const bool tabu = alternative_tabu_[alternative] > clock_ || operation_tabu_[operation] > clock_;
  if (tabu && least >= best_.makespan && allowed_.ties > 0) return;

  const auto sequence = graph_.sequence(choice.machine);
  Index position = 0;
  for (Index count = size_of(sequence) + 1; count > 1;) {
    const Index half = count / 2;
    position += graph_.length(kHead, sequence[position + half - 1]) <= head ? half : 0;
    count -= half;
  }
  while (position > 0 && graph_.length(kTail, sequence[position - 1]) <= tail &&
         graph_.rank(sequence[position - 1]) > graph_.rank(operation)) {
    --position;
  }
  Time shortest = kNever;
  Index chosen = position;
  for (Time start = head;; ++position) {
    const Index next = position < size_of(sequence) ? sequence[position] : graph_.nothing();
    const Time rest = graph_.length(kTail, next);
    const Time estimate = start + choice.duration + std::max(tail, rest);
    chosen = estimate < shortest ? position : chosen;
    shortest = std::min(shortest, estimate);
    if (rest <= tail) break;
    start = std::max(head, graph_.length(kHead, next));
  }
  consider({operation, alternative, chosen}, std::max(least, shortest), surcharge, tabu);
}

// Moves an operation towards one end of its block: just beyond it, or else `anywhere` up to there.
template <Side kSide>
void TabuSearch::try_shifts(Index operation, Index block_end, bool anywhere) {
  constexpr Side kBehind = opposite(kSide);
  const Time own_ahead = graph_.product_length(kSide, operation);
  const Time own_behind = graph_.product_length(kBehind, operation);
  if (!anywhere && graph_.length(kSide, block_end) <= own_ahead) return;
  Time behind = graph_.length(kBehind, graph_.neighbour(kBehind, operation));
  Time longest = 0;  // through the operations that it has passed
  bool tabu = false;
  for (Index passed = operation; passed != block_end;) {
    passed = graph_.neighbour(kSide, passed);
    if (graph_.length(kSide, passed) <= own_ahead) return;  // it may depend on the operation
    behind = std::max(behind, graph_.product_length(kBehind, passed)) + graph_.duration(passed);
    longest = std::max(longest, behind + graph_.product_length(kSide, passed));
    if (static_cast<double>(longest) > allowed_.score) return;
    tabu |=
        (kSide == kTail ? order_tabu(passed, operation) : order_tabu(operation, passed)) > clock_;
    if (!anywhere && passed != block_end) continue;
    const Time ahead = std::max(own_ahead, graph_.length(kSide, graph_.neighbour(kSide, passed)));
    const Time through = std::max(behind, own_behind) + graph_.duration(operation) + ahead;
    consider({operation, graph_.alternative(operation), graph_.position(passed)},
             std::max(longest, through), 0, tabu);
  }
}

void TabuSearch::consider(const Move& move, Time estimate, double surcharge, bool tabu) {
  const bool barred = tabu && estimate >= best_.makespan;
  Pick& pick = barred ? forbidden_ : allowed_;
  const double score = barred ? 0 : static_cast<double>(estimate) + surcharge;
  if (score > pick.score) return;
  if (score < pick.score) pick.ties = 0;
  pick.score = score;
  if (random_.below(++pick.ties) == 0) pick.move = move;
}

void TabuSearch::forbid_undoing(const Move& move) {
  const Index operation = move.operation;
  const double tenure =
      least_tenure(std::min<double>(kMostTried, size_of(path_))) * (1 + random_.uniform());
  const auto after = [this](double moves) { return clock_ + 1 + static_cast<std::int64_t>(moves); };
  if (move.alternative != graph_.alternative(operation)) {
    alternative_tabu_[graph_.alternative(operation)] = after(kReturnTenure * tenure);
    operation_tabu_[operation] = after(kStayTenure * tenure);
    return;
  }
  const auto sequence = graph_.sequence(graph_.choice(operation).machine);
  const Index from = graph_.position(operation);
  for (Index place = from + 1; place <= move.position; ++place) {
    order_tabu(operation, sequence[place]) = after(tenure);
  }
  for (Index place = move.position; place < from; ++place) {
    order_tabu(sequence[place], operation) = after(tenure);
  }
}

std::int64_t& TabuSearch::order_tabu(Index before, Index after) {
  const std::size_t pair = (static_cast<std::size_t>(before) * problem_->operations.size()) + after;
  return order_tabu_[pair & (order_tabu_.size() - 1)];
}

}  // namespace misa::makespan
