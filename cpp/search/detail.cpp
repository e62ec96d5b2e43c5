#include "search/detail.hpp"

#include <algorithm>
#include <ranges>

#include "exact/bnb.hpp"
#include "local/short_anneal.hpp"
#include "search/stints.hpp"
#include "soft/anneal.hpp"
#include "soft/network.hpp"

namespace misa {
namespace {

// How many turns of a part count for its share.
constexpr double kPartMemory = 8;
// A sweep that closes less of the gap is not brisk. One that saves less waste ends the tidying.
constexpr double kBriskGain = 0.05;
// Keeps the arithmetic finite. No budget pays for such a sweep.
constexpr double kEndlessLength = 1e9;

}  // namespace

Detail::Detail(const Problem& problem, const Plan& start, Context& context)
    : problem_(problem),
      context_(context),
      run_(context.run),
      plan_(problem, start),
      local_method_(local_method_for(problem, context)) {
  plan_.set_bound(run_.lower_bound());
  publish(plan_, run_);
}

bool Detail::probe() {
  if (local_method_ == LocalMethod::kMakespanTabu) return false;
  const auto first = static_cast<double>(run_.best_cost().objective - run_.lower_bound());
  // A start that is behind the run's best plan has two sweeps to get ahead.
  for (Index sweeps = 0; goes_on() && run_.spent() < kCoarseShare / 3; ++sweeps) {
    const double before = gap();
    if (before < first / 2 || (sweeps >= 2 && before >= first)) break;
    if (sweep(end()) <= kBriskGain * before) break;
  }
  if (gap() < first / 2) return true;
  length_ = kFirstLength;
  return false;
}

void Detail::improve() {
  Shares shares(kParts, kPartMemory);
  if (only_breeds()) {
    shares.close(kSweeps);
    shares.close(kStints);
  } else {
    soften();
    // Short sweeps come first, so that an easy plant is done at once and an early stop finds a good
    // plan.
    while (goes_on() && length_ < (anneals_whole(problem_) ? kWholeOpening : kSlicedOpening)) {
      resume();
      sweep(end());
      close();
    }
    if (!may_breed()) shares.close(kBreeding);
    if (!has_local_stints(problem_)) shares.close(kStints);
  }
  while (goes_on()) {
    const Index part = shares.next();
    const std::int64_t began = run_.iterations();
    const double gain = take_turn(part);
    shares.record(part, gain, static_cast<double>(1 + run_.iterations() - began));
    close();
  }
}

bool Detail::may_soften() const {
  if (!context_.parts.softening || problem_.size() < kFewestSoftOperations) return false;
  const auto is_late = [&](Index order) {
    return problem_.tardiness(order, plan_.finish(order)) > 0;
  };
  return std::ranges::count_if(std::views::iota(0, size_of(problem_.orders)), is_late) >=
             kFewestSoftOrders &&
         soft::suits(problem_);
}

void Detail::soften() {
  resume();
  // Where short sweeps still gain briskly, they may well reach the bound, and sooner.
  for (bool brisk = true; goes_on() && may_soften() && brisk;) {
    const double before = gap();
    brisk = sweep(end()) > kBriskGain * before;
  }
  if (!may_soften()) return;
  const double sweep_share = static_cast<double>(soft::effort_of_sweeps(problem_)) *
                             context_.team.size() / context_.effort(1);
  const double modes = static_cast<double>(problem_.modes.items.size()) / problem_.size();
  // An anneal has nothing to show before its end. So a long budget begins with a short one.
  for (double share = kFirstSoftSweeps * sweep_share; goes_on(); share *= kSoftGrowth) {
    const double left = end() - run_.spent();
    if (left < kFewestSoftSweeps * modes * sweep_share) return;
    const Value before = run_.best_cost().objective;
    anneal_softly(share < left / 10 ? share : left);
    if (share >= left / 10 || plan_.cost().objective >= before) return;
  }
}

// The network is only a likeness of the problem, so cold sweeps mend the result.
void Detail::anneal_softly(double share) {
  const double until = run_.spent() + share;
  plan_.load(soft::anneal(problem_, run_, context_.team, context_.random,
                          until - (kMendingShare * share)));
  if (static_cast<double>(plan_.cost().objective) >
      (1 + kMendableGap) * static_cast<double>(run_.best_cost().objective)) {
    return;
  }
  for (Index left = anneals_whole(problem_) ? 1 : kMendingSweeps; left > 0 && goes_on(); --left) {
    anneal(
        {covering_stints(plan_, context_, kEndlessLength, {kMendingHeat, kMendingHeat / 3}, false),
         run_.spent() + ((until - run_.spent()) / left)});
  }
}

void Detail::tidy() {
  plan_.set_bound(run_.best_cost().objective);
  const double first = kUsualLength / 12;
  double length = first;
  while (length < kWholeOpening && run_.best_cost().waste > 0) {
    const auto waste = static_cast<double>(run_.best_cost().waste);
    polish(length, kTidyHeat, Purpose::kTidy);
    if (static_cast<double>(run_.best_cost().waste) > (1 - (kBriskGain / 2)) * waste) break;
    length *= 3;
  }
  polish(first, kRoomHeat / kOverriding, Purpose::kTidy);
}

void Detail::make_room() { polish(kWholeGrowth * kUsualLength, kRoomHeat, Purpose::kImprove); }

double Detail::end() const { return run_.best_cost().waste > 0 ? 1 - kTidyShare : 1; }

double Detail::gap() const {
  return static_cast<double>(plan_.cost().objective - run_.lower_bound());
}

bool Detail::goes_on() const { return !run_.finished() && run_.spent() < end(); }

bool Detail::may_breed() const {
  return context_.parts.breeding && problem_.objective == Objective::kTardiness &&
         problem_.move_cost == 0 &&
         context_.effort(end() - run_.spent()) > kFewestChildren * ShortAnneal::length(problem_);
}

// Another part may have done better. So may publishing, which repairs a plan that misses pins.
void Detail::resume() {
  const Cost best = run_.best_cost();
  if (best.violation == 0 && best.blended() < plan_.cost().blended()) plan_.load(run_.best_plan());
}

double Detail::take_turn(Index part) {
  if (part == kBreeding) {
    if (!breeding_) breeding_.emplace(problem_, local_method_, context_);
    return breeding_->turn(std::min(end(), run_.spent() + kTidyShare));
  }
  resume();
  if (part == kStints) return anneal({local_stints(plan_, context_), end()});
  // A sweep cannot be interrupted, so it leaves half of the budget to the others.
  return sweep(std::min(end(), ((run_.spent() + end()) / 2) + kTidyShare));
}

double Detail::sweep(double until) {
  const double length = length_;
  length_ =
      std::min(kEndlessLength, length * (anneals_whole(problem_) ? kWholeGrowth : kSlicedGrowth));
  return anneal({covering_stints(plan_, context_, length, {kHot, kCool}, false), until});
}

double Detail::anneal(const Sweep& sweep) {
  const Value before = plan_.cost().objective;
  perform(sweep, plan_, context_);
  return static_cast<double>(std::max<Value>(0, before - plan_.cost().objective));
}

// Each try of branch and bound starts afresh, so it gets more nodes as the search goes on.
void Detail::close() {
  const auto pinned = std::ranges::count_if(problem_.operations, &Operation::pinned);
  const double nodes = kClosingNodesPerIteration * static_cast<double>(run_.iterations());
  if (!problem_.is_published() || problem_.size() - pinned > kClosableOperations ||
      nodes < 2 * closing_nodes_ || run_.expired() || run_.proved()) {
    return;
  }
  closing_nodes_ = std::max<double>(nodes, kRoundIterations / 4.0);
  try_to_close(problem_, run_, static_cast<std::int64_t>(closing_nodes_));
}

void Detail::polish(double length, double heat, Purpose purpose) {
  if (run_.expired() || run_.spent() >= 1) return;
  plan_.load(run_.best_plan());
  perform({covering_stints(plan_, context_, length, {heat, heat / 10}, true), 1, purpose, true},
          plan_, context_);
}

}  // namespace misa
