#include "local/dynasearch.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "engine/promise.hpp"

namespace misa {
namespace {

// So many pairs of positions take about as long as a small move.
constexpr Index kPairsInIteration = 40;

// When the machine can begin. The same for all operations of a problem that suits.
Time first_start(const Problem& problem, Index operation) {
  const Mode& choice = problem.modes[operation].front();
  return std::max(problem.machines[choice.machine].ready,
                  problem.release_in(operation, choice.shop));
}

}  // namespace

bool suits_dynasearch(const Problem& problem) {
  const auto is_alike = [&](Index operation) {
    const Order& order = problem.orders[problem.operations[operation].order];
    return order.last - order.first == 1 && problem.modes[operation].size() == 1 &&
           problem.modes[operation].front().machine == problem.mode(0).machine &&
           first_start(problem, operation) == first_start(problem, 0);
  };
  return is_plain_tardiness(problem) && problem.predecessors.items.empty() &&
         std::ranges::all_of(std::views::iota(0, problem.size()), is_alike);
}

Dynasearch::Dynasearch(const Problem& problem)
    : problem_(problem),
      choices_(problem.size() + 1),
      reliefs_(problem.size()),
      best_{Plan(problem), {}} {}

void Dynasearch::restart(const Solution& solution) {
  best_.choices.mode = solution.choices.mode;
  jobs_.clear();
  for (const Index operation : solution.topological) {
    const Order& order = problem_.orders[problem_.operations[operation].order];
    jobs_.push_back({operation, problem_.modes[operation].front().duration, order.weight,
                     std::max(order.due, order.finished) - problem_.tail_of(operation).wait});
  }
  time_jobs();
  ended_ = false;
}

void Dynasearch::time_jobs() {
  best_.topological.clear();
  for (Time clock = first_start(problem_, 0); Job& job : jobs_) {
    best_.topological.push_back(job.operation);
    best_.choices.start[job.operation] = clock;
    best_.choices.end[job.operation] = job.end = clock += job.duration;
  }
  best_.cost = cost_of(problem_, best_.choices);
}

std::int64_t Dynasearch::step(std::int64_t most) {
  const Index size = size_of(jobs_);
  for (Index last = 0; last < size; ++last) choose(last);
  ended_ = choices_.back().rise == 0;
  for (Index stop = size; stop > 0; stop = choices_[stop].first) {
    const auto first = jobs_.begin() + choices_[stop].first;
    const auto last = jobs_.begin() + stop - 1;
    const Change change = choices_[stop].change;
    if (change == Change::kSwap) std::iter_swap(first, last);
    if (change == Change::kFirstToLast) std::rotate(first, first + 1, last + 1);
    if (change == Change::kLastToFirst) std::rotate(first, last, last + 1);
  }
  time_jobs();
  return std::min(most, 1 + (std::int64_t{size} * size / 2 / kPairsInIteration));
}

void Dynasearch::choose(Index last) {
  const Job& later = jobs_[last];
  Choice best{choices_[last].rise, last, Change::kKeep};
  const auto consider = [&](Value rise, Index first, Change change) {
    if (rise < best.rise) best = {rise, first, change};
  };
  reliefs_[last] = 0;
  Value pushed = 0;       // the rise of the jobs that it would pass
  Value late_weight = 0;  // of those between the two
  for (Index first = last - 1; first >= 0; --first) {
    const Job& earlier = jobs_[first];
    const Value before = choices_[first].rise;
    const Value forward = later.rise(earlier.end - earlier.duration + later.duration);
    const Value backward = earlier.rise(later.end);
    pushed += earlier.rise(earlier.end + later.duration);
    reliefs_[first] += later.rise(later.end - earlier.duration);
    consider(before + forward + pushed, first, Change::kLastToFirst);
    consider(before + backward + reliefs_[first], first, Change::kFirstToLast);
    // Tardiness is convex, so the late jobs between give a lower bound, which most swaps fail.
    const Time shift = later.duration - earlier.duration;
    if (Value rise = before + forward + backward; rise + (late_weight * shift) < best.rise) {
      for (Index at = first + 1; at < last; ++at) rise += jobs_[at].rise(jobs_[at].end + shift);
      consider(rise, first, Change::kSwap);
    }
    late_weight += earlier.end > earlier.due ? earlier.weight : 0;
  }
  choices_[last + 1] = best;
}

}  // namespace misa
