// The part of `Problem::finalise` for the rules that need a roster.

#include <algorithm>

#include "model/checks.hpp"
#include "model/problem.hpp"

namespace misa {
namespace {

bool is_pool(const Problem& problem, Index pool) {
  return is_below(pool, problem.pools.rows()) && !problem.pools[pool].empty();
}

bool is_share(Index share) { return 0 < share && share <= kFullAttention; }

void check_posts(const Problem& problem, const RosterRules& rules, Index mode) {
  const RosterRules::OfMode& own = rules.modes[mode];
  require(is_time(own.set_time) && 0 <= own.load_size && own.load_size <= kFullLoad &&
              kNone <= own.load_kind && own.load_kind < size_of(rules.modes),
          "a bad load or time per batch");
  require(size_of(rules.posts[mode]) <= kMostNeeds, "too many needs");
  for (const Post& post : rules.posts[mode]) {
    require(is_pool(problem, post.pool) && is_share(post.share) &&
                (post.reliefs == kNone || is_pool(problem, post.reliefs)) &&
                (post.need == kNone || is_below(post.need, problem.seats)),
            "a bad post");
  }
}

void check_changeovers(const Problem& problem, const RosterRules& rules, Index machine) {
  if (const auto& table = rules.changeovers[machine]) {
    const auto& times = problem.machines[machine].setups;
    require(times && times->families() == table->families() &&
                table->longest() / 2 <= problem.pools.rows(),
            "a bad table of changeovers");
  }
}

}  // namespace

bool has_loads(const Problem& problem) {
  const auto shares = [](const RosterRules::OfMode& mode) { return mode.load_kind != kNone; };
  return problem.roster && std::ranges::any_of(problem.roster->modes, shares);
}

void check_duties(const Problem& problem, std::span<const Duty> duties) {
  for (const Duty& duty : duties) {
    require(problem.first_resource <= duty.resource && duty.resource < size_of(problem.machines) &&
                kNone <= duty.operation && duty.operation < problem.size() &&
                is_share(duty.share) && is_time(duty.start) && is_time(duty.end) &&
                duty.start <= duty.end,
            "a bad duty");
  }
  require(std::ranges::is_sorted(duties, {}, &Duty::operation), "duties that are not in order");
}

void Problem::check_roster() const {
  const RosterRules& rules = *roster;
  require(rules.modes.size() == modes.items.size() &&
              rules.operations.size() == operations.size() &&
              rules.longest_waits.size() == predecessors.items.size() &&
              rules.changeovers.size() == machines.size(),
          "roster rules that do not match");
  check_rows(rules.posts, size_of(modes.items));
  for (Index index = 0; index < size_of(modes.items); ++index) check_posts(*this, rules, index);
  for (Index index = 0; index < size_of(machines); ++index) check_changeovers(*this, rules, index);
  for (Index pool = 0; pool < pools.rows(); ++pool) require(is_pool(*this, pool), "an empty pool");
  for (const Time wait : rules.longest_waits)
    require(wait == kNever || is_time(wait), "a bad wait");
  std::vector<bool> is_tied(size());
  for (const auto [start_by, tie] : rules.operations) {
    require(start_by == kNever || is_time(start_by), "a bad wait");
    if (tie == kNone) continue;
    require(is_below(tie, size()) && !is_tied[tie] && rules.operations[tie].tie != kNone,
            "ties that form no ring");
    is_tied[tie] = true;
  }
  check_duties(*this, rules.taken);
  check_duties(*this, rules.frozen);
}

}  // namespace misa
