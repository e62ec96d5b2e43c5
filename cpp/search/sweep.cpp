#include "search/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "search/annealer.hpp"
#include "search/cut.hpp"
#include "search/greedy.hpp"

namespace misa {
namespace {

// Long enough that threads seldom wait for each other, short enough to notice the bound at once.
constexpr double kRoundSeconds = 0.008;
constexpr std::int64_t kRoundMoves = 5000;
constexpr double kEndless = 1e18;

// The annealing of one range.
struct Task {
  Range range;
  Random random{0};
  double moves = 0;  // allowed
  double began = 0;
  double seconds = 0;
  std::unique_ptr<Slice> slice;
  std::unique_ptr<Annealer> annealer;
  std::int64_t made = 0;
  std::int64_t counted = 0;
  Cost pasted;
  bool done = true;
};

class Sweeper {
 public:
  Sweeper(const Sweep& sweep, WorkingPlan& plan, Crew& crew)
      : sweep_(sweep),
        plan_(plan),
        crew_(crew),
        run_(crew.run),
        tasks_(crew.team.size()),
        waiting_(size_of(sweep.ranges)) {
    const Budget& budget = run_.budget();
    if (budget.seconds)
      until_ = run_.seconds() + (sweep.share * (*budget.seconds - run_.seconds()));
    if (budget.iterations) {
      moves_left_ = sweep.share * static_cast<double>(*budget.iterations - run_.iterations());
    }
    for (const Range& range : sweep.ranges) operations_left_ += range.last - range.first;
    // Each thread has its own stretch of the ranges, so that two seldom work on neighbours.
    for (Index member = 0; member <= crew.team.size(); ++member) {
      stretches_.push_back(member * waiting_ / crew.team.size());
    }
    next_ = stretches_;
  }

  void perform() {
    while (!run_.expired() && (sweep_.polish || !run_.proved()) && hand_out()) {
      const double round_end = run_.seconds() + kRoundSeconds;
      crew_.team.each([&](Index member) { work(tasks_[member], round_end); });
      hand_in();
    }
    plan_.tidy();
  }

 private:
  // Gives each idle thread a range, and tells whether any thread has work.
  bool hand_out() {
    const double now = run_.seconds();
    const Index lanes = std::max(1, std::min(size_of(sweep_.ranges), crew_.team.size()));
    for (Index member = 0; member < size_of(tasks_) && waiting_ > 0; ++member) {
      if (!tasks_[member].done) continue;
      Index stretch = member;
      while (next_[stretch] == stretches_[stretch + 1]) stretch = (stretch + 1) % size_of(tasks_);
      const Range range = sweep_.ranges[next_[stretch]++];
      const double size = range.last - range.first;
      Task& task = tasks_[member] = Task{};
      task.range = range;
      task.random = crew_.random.fork();
      task.moves = std::min(sweep_.moves * size, moves_left_ * size / operations_left_);
      task.began = now;
      task.seconds = (until_ - now) / std::ceil(static_cast<double>(waiting_) / lanes);
      task.done = false;
      moves_left_ -= task.moves;
      operations_left_ -= size;
      --waiting_;
    }
    return std::ranges::any_of(tasks_, [](const Task& task) { return !task.done; });
  }

  // The whole plan does not change during a round, so threads may cut it at the same time.
  void work(Task& task, double round_end) const {
    if (task.done) return;
    if (!task.annealer) {
      task.slice = std::make_unique<Slice>(cut(plan_, task.range.first, task.range.last, aim()));
      task.annealer = make_annealer(*task.slice, crew_.parts, task.random);
      task.pasted = task.annealer->best_cost();
    }
    const bool timed = run_.budget().seconds.has_value();
    while (!run_.expired()) {
      const double now = run_.seconds();
      if (timed ? now >= round_end && task.made > task.counted
                : task.made >= task.counted + kRoundMoves)
        return;
      const double progress =
          std::max((static_cast<double>(task.made) + 1) / std::max(task.moves, 1.0),
                   timed ? (now - task.began) / std::max(task.seconds, 1e-9) : 0);
      if (progress >= 1 || solved(task)) break;
      const auto left = static_cast<std::int64_t>(std::min(task.moves, kEndless)) - task.made;
      task.made += task.annealer->burst(temperature(progress), left);
    }
    task.done = true;
  }

  bool solved(const Task& task) const {
    const Cost cost = task.annealer->best_cost();
    const bool whole = task.slice->problem.size() == plan_.problem().size();
    return !sweep_.polish && cost.violation == 0 && cost.objective <= (whole ? bound_ : 0);
  }

  void hand_in() {
    bool gained = false;
    for (Task& task : tasks_) {
      if (!task.annealer) continue;
      run_.count(task.made - std::exchange(task.counted, task.made));
      const Cost cost = task.annealer->best_cost();
      if (cost < std::exchange(task.pasted, cost))
        gained |= plan_.paste(*task.slice, task.annealer->best());
    }
    if (gained) publish(plan_, run_);
    if (kFollow > 0 && size_of(tasks_) == 2 && tasks_[0].range.first == tasks_[1].range.first &&
        tasks_[0].annealer && tasks_[1].annealer) {
      lead_ += tasks_[0].annealer->energy() - tasks_[1].annealer->energy();
      if ((run_.seconds() - synced_) > tasks_[0].seconds / kFollow) {
        Task& loser = tasks_[lead_ > 0 ? 0 : 1];
        loser.slice->plan = tasks_[lead_ > 0 ? 1 : 0].annealer->current();
        loser.slice->order = start_order(loser.slice->plan);
        loser.annealer = make_annealer(*loser.slice, crew_.parts, crew_.random.fork());
        lead_ = 0;
        synced_ = run_.seconds();
      }
    }
  }

  double temperature(double progress) const {
    const double slow = sweep_.hot * std::pow(sweep_.cool / sweep_.hot, progress);
    return progress > 1 - kQuenchShare ? kQuench * slow : slow;
  }

  // For the makespan: far enough below the present one that several products feel the pull.
  Time aim() const {
    const Cost cost = plan_.cost();
    return std::max(
        bound_, cost.objective - 1 -
                    static_cast<Time>(kMakespanAim *
                                      static_cast<double>(cost.objective - plan_.problem().now)));
  }

  const Sweep& sweep_;
  WorkingPlan& plan_;
  Crew& crew_;
  Run& run_;
  Value bound_ = run_.lower_bound();
  std::vector<Task> tasks_;
  std::vector<Index> stretches_;
  std::vector<Index> next_;
  double lead_ = 0;
  double synced_ = run_.seconds();
  Index waiting_;
  double operations_left_ = 0;
  double moves_left_ = kEndless;
  double until_ = kEndless;
};

}  // namespace

void perform(const Sweep& sweep, WorkingPlan& plan, Crew& crew) {
  Sweeper(sweep, plan, crew).perform();
}

void publish(const WorkingPlan& plan, Run& run) {
  if (plan.cost().violation == 0) {
    run.offer(plan.plan(), plan.cost());
    return;
  }
  // A run's plan has its pinned operations at their pins.
  const Problem& problem = plan.problem();
  Plan pinned = plan.plan();
  for (Index operation = 0; operation < problem.size(); ++operation) {
    if (problem.operations[operation].pinned()) pinned.alternative[operation] = kNone;
  }
  greedy(problem, pinned, run);
}

}  // namespace misa
