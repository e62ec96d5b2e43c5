#pragma once

// A brief anneal of the whole problem, as a local search. Each one draws its heat.

#include <memory>

#include "local/local_search.hpp"
#include "model/booking.hpp"
#include "moves/annealer.hpp"

namespace misa {

class ShortAnneal final : public LocalSearch {
 public:
  ShortAnneal(const Problem& problem, const Shares& shares, Random random)
      : problem_(problem), beyond_(problem), shares_(shares), random_(random) {}

  // In iterations. Operations must pass each other, so it grows with their square.
  static double length(const Problem& problem) { return 0.8 * problem.size() * problem.size(); }

  void restart(const Solution& solution) override {
    const Plan start = first_fit_plan(problem_, solution.topological, solution.choices);
    annealer_ = make_annealer(problem_, beyond_, start, Purpose::kImprove, random_.fork());
    const double hot = random_.log_uniform(kCoolestStart, 1);
    cooling_ = {hot, hot / 4};
    left_ = length_ = 1 + static_cast<std::int64_t>(length(problem_));
  }

  std::int64_t step(std::int64_t most) override {
    const double progress = 1 - (static_cast<double>(left_) / static_cast<double>(length_));
    const std::int64_t made = annealer_->burst(cooling_.at(progress), most, shares_);
    left_ -= made;
    return made;
  }

  bool ended() const override { return left_ <= 0; }

  const Solution& best() override {
    const Plan& plan = annealer_->best();
    best_ = {plan, sorted_by_start(plan), annealer_->best_cost()};
    return best_;
  }

  Value best_objective() const override {
    const Cost cost = annealer_->best_cost();
    return cost.violation == 0 ? cost.objective : kNever;
  }

 private:
  // No one heat suits all plants, and a mix from here to a mean duration suits most.
  static constexpr double kCoolestStart = 0.1;

  const Problem& problem_;
  Beyond beyond_;
  Shares shares_;
  Random random_;
  std::unique_ptr<Annealer> annealer_;
  Cooling cooling_;
  std::int64_t length_ = 1;
  std::int64_t left_ = 0;
  Solution best_;
};

}  // namespace misa
