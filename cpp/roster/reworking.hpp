#pragma once

// Ruin and recreate, under an annealer's test: a few operations are lifted out of a roster and
// placed again, in another sequence or style. Successors that are then too early, or could be
// earlier, follow. All else keeps its times, so a move costs the same however long the plan is.

#include <cstdint>
#include <vector>

#include "model/run.hpp"
#include "model/shares.hpp"
#include "roster/placer.hpp"

namespace misa {

class Reworking {
 public:
  Reworking(const Problem& problem, Random random);

  // The plan must be complete.
  void load(const Plan& plan);
  // Makes moves until so many operations have been placed, or the run expires. `heat` is in mean
  // durations of an order of mean weight. Returns the effort.
  std::int64_t anneal(std::int64_t effort, double heat, const Run& run);

  // Of all that it has had since `load`.
  const Plan& best_plan() const { return best_; }
  Cost best_cost() const { return best_cost_; }

 private:
  enum Ruin : std::uint8_t { kAdvance, kOrders, kBand, kSingle, kLoads, kRuins };

  const Problem& problem() const { return placer_.problem(); }
  Roster& roster() { return placer_.roster; }
  Random& random() { return placer_.random; }
  const Plan& times() const { return placer_.roster.times(); }

  double energy(const Cost& cost) const;
  void remember();
  void draw_style();
  void ruin(Index kind);
  bool recreate(const Roster::Mark& mark);
  void follow(std::span<const Index> cluster);

  Index draw_order();
  Index aim();
  Index draw_waiting();
  Time ready(Index operation) const;
  void take(Index operation);
  void take_run(Index operation);
  void take_order(Index order, Index from);
  void take_slots(Index machine, Time from, Time to, Index most);
  void take_rivals_for_people(Index mode, Time moment);

  void advance();
  void reorder();
  void rebuild_band();
  void replace_one();
  void refill();

  Placer placer_;
  Shares shares_;
  double unit_ = 1;  // the mean duration
  double weight_ = 1;
  std::vector<Index> oven_steps_;
  Plan best_;
  Cost best_cost_ = Cost::worst();

  // Of the move at hand.
  Style style_;
  Time leeway_ = kNever;
  bool pulls_all_ = false;
  std::vector<Index> queue_;
  std::vector<Time> old_ends_;
  std::vector<std::uint8_t> is_late_;
  std::vector<Index> path_;
  std::vector<Index> found_;
  std::vector<Member> mates_;
  std::vector<std::pair<double, Index>> keyed_;
};

}  // namespace misa
