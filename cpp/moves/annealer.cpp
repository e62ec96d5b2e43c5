#include "moves/annealer.hpp"

#include <array>
#include <cmath>

#include "moves/family_run.hpp"
#include "moves/reinsertion.hpp"
#include "moves/reseating.hpp"
#include "moves/shift.hpp"
#include "moves/trade.hpp"

namespace misa {
namespace {

// How many bursts of a move count for its share.
constexpr double kMoveMemory = 100;

template <Promise kPromise>
class AnnealerOn final : public Annealer {
  using Walk = misa::Walk<kPromise>;

 public:
  AnnealerOn(const Problem& problem, const Beyond& beyond, const Plan& start, Purpose purpose,
             Random random)
      : walk_(problem, beyond, start, purpose, random),
        moves_{std::make_unique<Shift<Walk>>(walk_), std::make_unique<Trade<Walk>>(walk_),
               std::make_unique<FamilyRun<Walk>>(walk_),
               std::make_unique<Reinsertion<Walk>>(walk_)} {
    if constexpr (!kPromise.basic) moves_[kReseating] = std::make_unique<Reseating<Walk>>(walk_);
  }

  std::int64_t burst(double temperature, std::int64_t most, Shares& shares) override {
    auto& plan = walk_.plan;
    const std::int64_t began = plan.effort();
    if (++bursts_ % kBurstsAtOnePrice == 0) {
      walk_.prices.update(walk_.survey.late());
      plan.sort();
    }
    walk_.blend = blend_for(walk_.purpose, walk_.problem, temperature);
    temperature *= walk_.mean_duration;
    if (const Value cost = walk_.problem.move_cost; cost > 0) {
      // If the temperature is high compared with the cost of moving, the walk leaves the published
      // plan and does not find it again.
      const double heat = static_cast<double>(cost) / walk_.mean_weight / kReinsertionHeat;
      temperature = std::min(temperature, heat);
    }
    const Index kind = shares.next();
    // The shares are those of the whole problem, of which this may be a slice without crews.
    Move& move = *moves_[moves_[kind] ? kind : kTrade];
    const double gained = walk_.gain;
    const std::int64_t until =
        began + (std::min<std::int64_t>(1 + (plan.size() / 2), most) * kIterationEffort);
    do {
      move.attempt(temperature);
    } while (plan.effort() < until);
    const std::int64_t effort = plan.effort() - began;
    // What a reinsertion gains lasts longer than what a small move does.
    const double worth = kind == kReinsertion ? 2 : 1;
    shares.record(kind, worth * (walk_.gain - gained) / walk_.mean_duration,
                  static_cast<double>(effort));
    return std::min(most, effort / kIterationEffort);
  }

  const Plan& best() const override { return walk_.record.plan(); }
  Cost best_cost() const override { return walk_.record.cost(); }

 private:
  Walk walk_;
  std::array<std::unique_ptr<Move>, kMoveKinds> moves_;
  std::int64_t bursts_ = 0;
};

}  // namespace

double Cooling::at(double progress) const {
  return hot * std::pow(cool / hot, progress) * std::clamp((1 - progress) / kQuenchShare, 0.0, 1.0);
}

Shares shares_of_moves(const Problem& problem) {
  Shares shares(kMoveKinds, kMoveMemory);
  if (!problem.has_setups) shares.close(kFamilyRun);
  if (problem.seats == 0) shares.close(kReseating);
  // Where an order is one operation, the small moves do the same more quickly.
  if (problem.predecessors.items.empty() && !problem.is_ruled) shares.close(kReinsertion);
  return shares;
}

std::unique_ptr<Annealer> make_annealer(const Problem& problem, const Beyond& beyond,
                                        const Plan& start, Purpose purpose, Random random) {
  const auto make = [&]<Promise kPromise>() -> std::unique_ptr<Annealer> {
    return std::make_unique<AnnealerOn<kPromise>>(problem, beyond, start, purpose, random);
  };
  const Promise promise = promise_of(problem);
  if (!promise.basic) return make.operator()<kAnyProblem>();
  return promise.plain ? make.operator()<kPlainAndBasic>() : make.operator()<kBasicRules>();
}

}  // namespace misa
