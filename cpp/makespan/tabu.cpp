#include "makespan/tabu.hpp"

#include <bit>

namespace misa::makespan {
namespace {

// Pairs of operations share entries beyond this many. Few are tabu at once, so clashes are rare.
constexpr std::size_t kMostPairs = std::size_t{1} << 16U;
constexpr double kTenure = 4;
constexpr double kTenurePath = 0.2;
constexpr double kAltTenure = 1;
constexpr double kOpTenure = 0;
constexpr double kOpAll = 0;
constexpr double kWorkLow = 0;
constexpr double kWorkHigh = 1;
constexpr double kGap = 0;
constexpr double kEnds = 0;
constexpr double kEqual = 0;

}  // namespace

TabuSearch::TabuSearch(const Problem& problem, Random random)
    : problem_(&problem),
      random_(random),
      graph_(problem),
      alternative_tabu_(problem.alternatives.items.size()),
      order_tabu_(std::min(kMostPairs,
                           std::bit_ceil(problem.operations.size() * problem.operations.size()))),
      operation_tabu_(problem.size()) {
  path_.reserve(problem.size());
}

void TabuSearch::restart(const Solution& solution) {
  graph_.load(solution);
  graph_.save(best_);
  clock_ += 1000 + 10 * problem_->size();
  best_at_ = clock_;
  work_weight_ = kWorkLow + (kWorkHigh - kWorkLow) * random_.uniform();
}

bool TabuSearch::step() {
  ++clock_;
  allowed_ = forbidden_ = Pick{};
  trace_critical_path();
  for (Index last = 0, first = 0; last < size_of(path_); last = ++first) {
    while (first + 1 < size_of(path_) &&
           path_[first + 1] == graph_.neighbour(kHead, path_[first])) {
      ++first;
    }
    const bool front =
        kEnds == 0 || graph_.length(kHead, path_[first]) > graph_.duration(path_[first]);
    const bool back = kEnds == 0 || last > 0;
    for (Index place = last; place <= first; ++place) {
      const Index operation = path_[place];
      if (place > last && (back || (front && place == first)))
        try_shifts<kTail>(operation, path_[last], front && place == first);
      if (place < first && first > last + 1 && (front || (back && place == last)))
        try_shifts<kHead>(operation, path_[first], back && place == last);
    }
  }
  for (const Index operation : path_) try_machines(operation);
  const Move move = allowed_.ties > 0 ? allowed_.move : forbidden_.move;
  if (move.operation == kNone) return false;
  forbid_undoing(move);
  graph_.apply(move);
  if (graph_.makespan() < best_.makespan) {
    graph_.save(best_);
    best_at_ = clock_;
  } else if (kEqual > 0 && graph_.makespan() == best_.makespan) {
    graph_.save(best_);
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
  for (; operation != kNone; operation = critical_predecessor(operation)) {
    path_.push_back(operation);
  }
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
  const Time least = head + choice.duration + tail;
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
  const Time gap = kGap == 0 ? 0
                             : graph_.length(kHead, graph_.neighbour(kHead, operation)) +
                                   graph_.length(kTail, graph_.neighbour(kTail, operation));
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
  consider({operation, alternative, chosen}, std::max(gap, shortest), surcharge, tabu);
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
  bool tabu = kOpAll > 0 && operation_tabu_[operation] > clock_;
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
  const bool barred = tabu && (estimate >= best_.makespan || kEqual > 1);
  Pick& pick = barred ? forbidden_ : allowed_;
  const double score = barred ? 0 : static_cast<double>(estimate) + surcharge;
  if (score > pick.score) return;
  if (score < pick.score) pick.ties = 0;
  pick.score = score;
  if (random_.below(++pick.ties) == 0) pick.move = move;
}

void TabuSearch::forbid_undoing(const Move& move) {
  const Index operation = move.operation;
  const double tenure = (kTenure + (kTenurePath * size_of(path_))) * (1 + random_.uniform());
  const std::int64_t until = clock_ + 1 + static_cast<std::int64_t>(tenure);
  if (kOpAll > 0 || move.alternative != graph_.alternative(operation))
    operation_tabu_[operation] = clock_ + 1 + static_cast<std::int64_t>(tenure * kOpTenure);
  if (move.alternative != graph_.alternative(operation)) {
    alternative_tabu_[graph_.alternative(operation)] =
        clock_ + 1 + static_cast<std::int64_t>(tenure * kAltTenure);
    return;
  }
  const auto sequence = graph_.sequence(graph_.choice(operation).machine);
  const Index from = graph_.position(operation);
  for (Index place = from + 1; place <= move.position; ++place) {
    order_tabu(operation, sequence[place]) = until;
  }
  for (Index place = move.position; place < from; ++place) {
    order_tabu(sequence[place], operation) = until;
  }
}

std::int64_t& TabuSearch::order_tabu(Index before, Index after) {
  const std::size_t pair = (static_cast<std::size_t>(before) * problem_->operations.size()) + after;
  return order_tabu_[pair & (order_tabu_.size() - 1)];
}

}  // namespace misa::makespan
