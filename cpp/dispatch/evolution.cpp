#include "dispatch/evolution.hpp"

#include <algorithm>
#include <cmath>

namespace misa {
namespace {

// A budget holds few generations, so a larger island would not converge.
constexpr Index kIslandSize = 4;
// A round dispatches about this many operations on each island.
constexpr std::int64_t kRoundOperations = 30'000;

// Takes the second parent's genes for the orders in a range of the first one's ranking.
void cross(Priorities& genes, const Priorities& other, Random& random) {
  const double from = genes.orders[random.below(size_of(genes.orders))];
  const double to = genes.orders[random.below(size_of(genes.orders))];
  for (Index order = 0; order < size_of(genes.orders); ++order) {
    double& gene = genes.orders[order];
    if ((gene < from) != (gene < to)) gene = other.orders[order];
  }
}

}  // namespace

Evolution::Evolution(const Problem& problem, const Rule& rule, const Priorities& first, Run& run,
                     Team& team, Random random)
    : problem_(problem), rule_(rule), run_(run), team_(team) {
  Dispatcher dispatcher(problem);
  const Member founder{first, dispatcher.dispatch(first), dispatcher.finishes()};
  islands_.reserve(team.size());
  for (Index member = 0; member < team.size(); ++member) {
    islands_.push_back({dispatcher, random.fork(), {founder}});
  }
}

void Evolution::round() {
  const std::int64_t operations =
      std::min(kRoundOperations, run_.budget().iterations.value_or(kNever) / 100 / team_.size());
  const auto children = static_cast<Index>(1 + (operations / problem_.size()));
  const Cost before = best_cost();
  team_.each([&](Index member) {
    for (Index child = 0; child < children && !run_.expired(); ++child) breed(islands_[member]);
  });
  run_.count_within_budget(std::int64_t{children} * team_.size() * problem_.size());
  const auto cost = [](const Island& island) { return island.members.front().cost; };
  const Member best = std::ranges::min_element(islands_, {}, cost)->members.front();
  for (Island& island : islands_) admit(island, best);
  if (best.cost < before) {
    Dispatcher& dispatcher = islands_.front().dispatcher;
    dispatcher.dispatch(best.genes);
    run_.offer(dispatcher.plan(), best.cost);
  }
}

void Evolution::breed(Island& island) const {
  Random& random = island.random;
  const auto tournament = [&]() -> const Member& {
    const Index first = random.below(size_of(island.members));
    return island.members[std::min(first, random.below(size_of(island.members)))];
  };
  const Member& parent = tournament();
  Member child{parent.genes, {}, {}};
  if (random.below(kIslandSize) == 0) cross(child.genes, tournament().genes, random);
  mutate(child.genes, parent, random);
  child.cost = island.dispatcher.dispatch(child.genes);
  child.finishes = island.dispatcher.finishes();
  admit(island, child);
}

void Evolution::mutate(Priorities& genes, const Member& parent, Random& random) const {
  std::vector<double>& orders = genes.orders;
  const double step = random.log_uniform(rule_.unit() / 4, rule_.unit() + rule_.span());
  const auto several = static_cast<Index>(random.log_uniform(1, 1 + (size_of(orders) / 2.0)));
  const Index one = random.below(size_of(orders));
  switch (random.below(5)) {
    case 0:  // one order moves
      orders[one] += step * random.normal();
      break;
    case 1: {  // two change places
      const double wanted = orders[one] + (step * random.normal());
      const auto distance = [&](const double& gene) {
        return &gene == &orders[one] ? HUGE_VAL : std::abs(gene - wanted);
      };
      std::swap(orders[one], *std::ranges::min_element(orders, {}, distance));
      break;
    }
    case 2:  // early orders give way, and those that are just late press on
      for (Index count = 0; count < several; ++count) {
        const Index order = random.below(size_of(orders));
        const auto late = static_cast<double>(parent.finishes[order] - problem_.orders[order].due);
        if (late < step) orders[order] -= random.uniform() * std::clamp(2 * late, -step, 2 * step);
      }
      break;
    case 3:  // several shift a little
      for (Index count = 0; count < several; ++count) {
        orders[random.below(size_of(orders))] += rule_.unit() * random.normal();
      }
      break;
    default: {  // a machine minds lost time more, or less
      double& gene = genes.machines[random.below(size_of(genes.machines))];
      gene = std::min(gene * std::exp(random.normal()), 1e6);
    }
  }
}

// A child replaces a member of the same cost, so that the island drifts over plateaus and holds no
// copies.
void Evolution::admit(Island& island, const Member& member) {
  std::vector<Member>& members = island.members;
  const auto place = std::ranges::lower_bound(members, member.cost, {}, &Member::cost);
  if (place != members.end() && place->cost == member.cost) {
    *place = member;
    return;
  }
  members.insert(place, member);
  if (size_of(members) > kIslandSize) members.pop_back();
}

}  // namespace misa
