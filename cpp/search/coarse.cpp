#include "search/coarse.hpp"

#include "dispatch/evolution.hpp"
#include "local/tabu.hpp"
#include "search/tuning.hpp"

namespace misa {
namespace {

// A trial takes about as long as this many tabu moves, or as a small move for each operation.
constexpr Index kTabuMovesForTrial = 40;

}  // namespace

Coarse::Coarse(const Problem& problem, Context& context)
    : problem_(problem),
      context_(context),
      rival_(context.run.best_cost().objective),
      fitting_(problem, context.run, context.team,
               suits_tabu_search(problem) ? kTabuMovesForTrial : problem.size()) {
  if (!context.run.finished() && is_within(2)) fitting_.round();
}

void Coarse::go_on() {
  if (!is_within(1.25) || !while_it_pays(fitting_, 2 * kCoarseShare / 3)) return;
  if (!context_.parts.evolution || suits_tabu_search(problem_)) return;
  Evolution evolution(problem_, fitting_.rule(), fitting_.best(), context_.run, context_.team,
                      context_.random.fork());
  while_it_pays(evolution, kCoarseShare);
}

bool Coarse::is_within(double factor) const {
  return static_cast<double>(fitting_.best_cost().objective) <=
         factor * static_cast<double>(rival_);
}

// Performs a part's rounds in spells, each half as long again as the last, until three in a row
// gain little or a share of the budget is spent. Tells whether the next part is worth trying.
template <class Part>
bool Coarse::while_it_pays(Part& part, double share) {
  const Run& run = context_.run;
  for (Index rounds = 2, idle = 0; idle < 3; rounds += rounds / 2) {
    const Value before = part.best_cost().objective;
    for (Index round = 0; round < rounds; ++round) {
      if (run.finished() || run.spent() >= share) return !run.finished();
      part.round();
    }
    const Value now = part.best_cost().objective;
    if (now - rival_ > before - now) return false;
    const auto gap = static_cast<double>(now - run.lower_bound());
    idle = static_cast<double>(before - now) > kLeastGain * gap ? 0 : idle + 1;
  }
  return true;
}

}  // namespace misa
