#include "dispatch/workload.hpp"

#include <algorithm>

namespace misa {
namespace {

// In a good plan, about this share of the operations have a setup before them.
constexpr double kSetupShare = 0.33;
constexpr double kUsualFill = 0.8;
constexpr Index kBalancingRounds = 6;

// The modes on one machine are listed together, and only the first of them counts.
bool repeats_machine(const Problem& problem, Index operation, Index index) {
  return index > problem.first_mode(operation) &&
         problem.mode(index - 1).machine == problem.mode(index).machine;
}

// The share of its machine that a mode takes, if loads are about as full as usual.
double room(const Problem& problem, Index mode) {
  if (!problem.roster || problem.roster->modes[mode].load_kind == kNone) return 1;
  return std::min(
      1.0, static_cast<double>(problem.roster->modes[mode].load_size) / kFullLoad / kUsualFill);
}

// And of whoever meets a need.
double attention(const Problem& problem, Index mode, Index need) {
  if (!problem.roster) return 1;
  const auto post = std::ranges::find(problem.roster->posts[mode], need, &Post::need);
  if (post == problem.roster->posts[mode].end()) return 1;
  return room(problem, mode) * post->share / kFullAttention;
}

// Shares an operation's work among those who can do it, need by need: mostly by its quickest modes,
// and by each resource's appeal.
void add_crews(const Problem& problem, Index operation, const std::vector<double>& appeal,
               std::vector<Workload::Use>& uses) {
  const auto shortest =
      static_cast<double>(std::ranges::min(problem.modes[operation], {}, &Mode::duration).duration);
  for (Index need = 0; need < problem.seats; ++need) {
    const std::size_t first = uses.size();
    double total = 0;
    for (Index index = problem.first_mode(operation); index < problem.last_mode(operation);
         ++index) {
      const auto duration = static_cast<double>(problem.mode(index).duration);
      const double square = (1 + shortest) * (1 + shortest) / ((1 + duration) * (1 + duration));
      const double speed = square * square * square * square;
      if (need >= size_of(problem.needs_of(index))) {
        total += speed;
        continue;
      }
      for (const Index one : problem.pools[problem.needs_of(index)[need]]) {
        total += speed * appeal[one];
        const double time = speed * appeal[one] * duration * attention(problem, index, need) /
                            problem.machines[one].open_share();
        const auto own = std::ranges::find(uses.begin() + static_cast<std::ptrdiff_t>(first),
                                           uses.end(), one, &Workload::Use::machine);
        if (own == uses.end()) {
          uses.push_back({one, time});
        } else {
          own->time += time;
        }
      }
    }
    for (Workload::Use& use : std::span(uses).subspan(first)) use.time /= total;
  }
}

// Lower for a resource that would otherwise have more work than those who could relieve it.
std::vector<double> appeals(const Problem& problem) {
  std::vector<double> appeal(problem.machines.size(), 1);
  std::vector<Workload::Use> uses;
  for (Index round = 0; round < kBalancingRounds && problem.seats > 0; ++round) {
    std::vector<double> loads(appeal.size(), 1);
    for (Index operation = 0; operation < problem.size(); ++operation) {
      uses.clear();
      add_crews(problem, operation, appeal, uses);
      for (const auto& [resource, time] : uses) loads[resource] += time;
    }
    const double most = std::ranges::max(loads);
    for (Index one = 0; one < size_of(appeal); ++one)
      appeal[one] *= std::min(4.0, most / loads[one]);
  }
  return appeal;
}

}  // namespace

Workload::Workload(const Problem& problem) : loads(problem.machines.size()) {
  const std::vector<double> appeal = appeals(problem);
  double elapsed = 0;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    const std::size_t first = uses.items.size();
    double rate = 0;
    for (Index index = problem.first_mode(operation); index < problem.last_mode(operation);
         ++index) {
      if (repeats_machine(problem, operation, index)) continue;
      const Mode& choice = problem.mode(index);
      const Machine& machine = problem.machines[choice.machine];
      const bool sets_up = machine.setups && problem.operations[operation].family != kNone;
      const double setup = sets_up ? kSetupShare * machine.setups->mean() : 0;
      rate +=
          machine.open_share() /
          std::max(kTrace, (static_cast<double>(choice.duration) + setup) * room(problem, index));
      uses.items.push_back({choice.machine, 0});
    }
    for (Use& use : std::span(uses.items).subspan(first)) elapsed += use.time = 1 / rate;
    add_crews(problem, operation, appeal, uses.items);
    uses.close_row();
  }
  for (const Use& use : uses.items) loads[use.machine] += use.time;
  mean_duration = elapsed / problem.size();
}

}  // namespace misa
