#include "soft/anneal.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "local/timed.hpp"
#include "soft/chain.hpp"
#include "soft/tuning.hpp"

namespace misa::soft {
namespace {

double between(double first, double last, double progress) {
  return first * std::pow(last / first, progress);
}

// One thread's chain.
struct Replica {
  Replica(const Problem& problem, const Plan& start, Random random)
      : chain(problem, start, random), timer(problem) {}

  void round(const Climate& climate, bool looks, const Run& run) {
    chain.set_climate(climate);
    for (sweeps = 0; sweeps < kSweepsInRound && !run.expired(); ++sweeps) chain.there_and_back();
    if (chain.is_skewed()) chain.calibrate(timer.left_shift(chain.solution()), kCalibration);
    if (!looks) return;
    Timed timed = timer.best_plan(chain.solution());
    if (timed.cost < best.cost) best = std::move(timed);
  }

  Chain chain;
  SolutionTimer timer;
  Timed best;
  std::int64_t sweeps = 0;  // in the last round
};

const Replica& best_of(const std::deque<Replica>& replicas) {
  return *std::ranges::min_element(replicas, {}, [](const Replica& one) { return one.best.cost; });
}

void go_on_from_best(std::deque<Replica>& replicas, Random& random) {
  const Replica& best = best_of(replicas);
  for (Replica& replica : replicas) {
    if (&replica == &best) continue;
    replica.chain = best.chain;
    replica.chain.reseed(random.fork());
  }
}

}  // namespace

std::int64_t effort_of_sweeps(const Problem& problem) { return 1 + (problem.size() / 2); }

Plan anneal(const Problem& problem, Run& run, Team& team, Random& random, double until) {
  const Plan start = run.best_plan();
  std::deque<Replica> replicas;
  for (Index member = 0; member < team.size(); ++member) {
    replicas.emplace_back(problem, start, random.fork());
  }
  const double blur = replicas.front().chain.is_skewed() ? kSkewedSoftness : 1;
  const double began = run.spent();
  double progress = 0;
  double selection = kFirstSelection;
  for (std::int64_t rounds = 0; progress < 1 && !run.finished(); ++rounds) {
    if (progress >= selection) {
      selection += kSelectionStep;
      go_on_from_best(replicas, random);
    }
    const double sweeps =
        progress > 0 ? static_cast<double>(rounds * kSweepsInRound) / progress : kUsualSweeps;
    const double first_heat = kFirstHeat * std::pow(sweeps / kUsualSweeps, kHeatPower);
    team.each([&](Index member) {
      const double share = member % 2 == 1 ? kCoolerShare : 1;
      replicas[member].round({blur * between(kFirstSoftness, kLastSoftness, progress),
                              between(share * first_heat, kLastHeat, progress)},
                             progress > kLookingFrom && rounds % 2 == 0, run);
    });
    for (const Replica& replica : replicas) {
      run.count_within_budget(replica.sweeps * effort_of_sweeps(problem));
      run.offer(replica.best.plan, replica.best.cost);
    }
    progress = (run.spent() - began) / (until - began);
  }
  const Timed& best = best_of(replicas).best;
  return best.cost < Cost::worst() ? best.plan : start;
}

}  // namespace misa::soft
