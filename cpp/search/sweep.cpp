#include "search/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>

#include "search/cut.hpp"
#include "search/greedy.hpp"
#include "search/tuning.hpp"

namespace misa {
namespace {

constexpr double kPublishingSeconds = 4 * kRoundSeconds;
// The first heat of a stint, against that of one of the usual length: at least this, and for a
// longer one this power of the ratio.
constexpr double kLeastHeat = 0.05;
constexpr double kHeatPower = 0.2;
constexpr double kEndless = 1e18;

// A stint under way.
struct Task {
  Stint stint;
  Random random{0};
  double began = 0;
  double seconds = 0;
  std::unique_ptr<Slice> slice;
  std::unique_ptr<Annealer> annealer;
  std::int64_t made = 0;
  std::int64_t counted = 0;
  Cost pasted;
  Value room = 0;  // between the whole plan and its bound, when the slice was cut
  Value goal = 0;  // the slice's objective at which nothing is left to gain
  bool done = true;
};

class Sweeper {
 public:
  Sweeper(const Sweep& sweep, WorkingPlan& plan, Context& context)
      : sweep_(sweep),
        plan_(plan),
        context_(context),
        run_(context.run),
        tasks_(context.team.size()),
        waiting_(size_of(sweep.stints)) {
    for (const Stint& stint : sweep.stints) moves_wanted_ += stint.moves;
    const Budget& budget = run_.budget();
    if (budget.seconds) until_ = sweep.until * *budget.seconds;
    if (budget.iterations) {
      const double limit = std::ceil(sweep.until * static_cast<double>(*budget.iterations));
      moves_left_ = std::max(0.0, limit - static_cast<double>(run_.iterations()));
    }
    // Each thread has its own stretch of the stints, so that two seldom work on neighbours.
    for (std::int64_t member = 0; member <= context.team.size(); ++member) {
      stretches_.push_back(static_cast<Index>(member * waiting_ / context.team.size()));
    }
    next_ = stretches_;
  }

  void perform() {
    const std::int64_t began = run_.iterations();
    if (run_.budget().seconds) {
      context_.team.each([&](Index member) { go_alone(member); });
    } else {
      go_in_step();
    }
    // Cutting slices is work too, and must use up a budget even where they offer no move.
    if (run_.iterations() == began) run_.count_within_budget(plan_.problem().size());
    plan_.refresh();
    publish(plan_, run_);
  }

 private:
  bool goes_on() const { return !run_.expired() && (sweep_.past_bound || !run_.proved()); }

  // A thread waits for another only while that one reads or changes the whole plan.
  void go_alone(Index member) {
    Task& task = tasks_[member];
    std::unique_lock lock(plan_mutex_);
    while (goes_on() && hand_out(member)) {
      lock.unlock();
      work(task, member);
      lock_wakefully(lock);
      hand_in(task);
    }
  }

  void go_in_step() {
    while (goes_on()) {
      bool busy = false;
      for (Index member = 0; member < size_of(tasks_); ++member) busy |= hand_out(member);
      if (!busy) return;
      context_.team.each([&](Index member) {
        if (tasks_[member].done) return;
        work(tasks_[member], member);
      });
      for (Task& task : tasks_) {
        if (task.annealer) hand_in(task);
      }
    }
  }

  // Gives a thread, if it is idle, a stint with its share of the budget. Tells whether it has work.
  bool hand_out(Index member) {
    Task& task = tasks_[member];
    if (!task.done || waiting_ == 0) return !task.done;
    const double now = run_.seconds();
    const double moves = static_cast<double>(run_.iterations()) / size_of(tasks_);
    const double rate = run_.budget().seconds && moves > 0 ? moves / now : kEndless;
    Index stretch = member;
    while (next_[stretch] == stretches_[stretch + 1]) stretch = (stretch + 1) % size_of(tasks_);
    task = Task{};
    task.stint = sweep_.stints[next_[stretch]++];
    const double share = task.stint.moves / std::max(moves_wanted_, task.stint.moves);
    moves_wanted_ -= task.stint.moves;
    task.stint.moves = std::floor(std::min(task.stint.moves, share * moves_left_));
    moves_left_ -= task.stint.moves;
    task.random = context_.random.fork();
    task.began = now;
    task.seconds = (until_ - now) * std::min(1.0, share * size_of(tasks_));
    task.done = false;
    const double affordable = std::min(task.stint.moves, task.seconds * rate);
    const double depth = affordable / (task.stint.last - task.stint.first) / kUsualLength;
    task.stint.cooling.hot *= std::max(kLeastHeat, std::min(depth, std::pow(depth, kHeatPower)));
    task.stint.cooling.cool = std::min(task.stint.cooling.cool, task.stint.cooling.hot / 2);
    task.slice = std::make_unique<Slice>(cut(plan_, task.stint.first, task.stint.last));
    task.room = plan_.cost().objective - bound_;
    --waiting_;
    return true;
  }

  // One round's worth. Does not look at the whole plan.
  void work(Task& task, Index member) const {
    const Stint& stint = task.stint;
    if (!task.annealer) {
      task.annealer = make_annealer(task.slice->problem, task.slice->beyond, task.slice->plan,
                                    sweep_.purpose, task.random.fork());
      task.pasted = task.annealer->best_cost();
      // A slice does not see the tardiness of orders that have no work in it.
      task.goal = std::max<Value>(0, task.pasted.objective - task.room);
    }
    const double round_end = run_.seconds() + kRoundSeconds;
    const bool timed = run_.budget().seconds.has_value();
    const auto moves = static_cast<std::int64_t>(stint.moves);
    while (task.made < moves && !run_.expired() && !solved(task)) {
      const double now = run_.seconds();
      if (timed && now >= task.began + task.seconds) break;
      const std::int64_t in_round = task.made - task.counted;
      if (timed ? now >= round_end && in_round > 0 : in_round >= kRoundIterations) return;
      const double progress = std::max(static_cast<double>(task.made) / stint.moves,
                                       timed ? (now - task.began) / task.seconds : 0);
      task.made += task.annealer->burst(stint.cooling.at(progress), moves - task.made,
                                        context_.moves[member]);
    }
    task.done = true;
  }

  bool solved(const Task& task) const {
    const Cost cost = task.annealer->best_cost();
    return !sweep_.past_bound && cost.violation == 0 && cost.objective <= task.goal;
  }

  bool is_whole(const Task& task) const {
    return task.slice->problem.size() == plan_.problem().size();
  }

  void hand_in(Task& task) {
    run_.count(task.made - std::exchange(task.counted, task.made));
    const Cost cost = task.annealer->best_cost();
    // Pasting is work that the other threads wait for, so a slice is pasted once, at its end.
    if (!task.done && !is_whole(task) && !run_.expired()) return;
    if (cost < task.pasted) {
      task.pasted = cost;
      if (plan_.paste(*task.slice, task.annealer->best(), sweep_.purpose) &&
          !may_publish_later(task)) {
        publish(plan_, run_);
        published_ = run_.seconds();
      }
    }
    if (task.done) task.annealer.reset();
  }

  // Publishing copies the whole plan. The plan only gains, so none is lost by waiting.
  bool may_publish_later(const Task& task) const {
    return run_.budget().seconds && plan_.cost().objective > bound_ && !is_whole(task) &&
           run_.seconds() < published_ + kPublishingSeconds;
  }

  const Sweep& sweep_;
  WorkingPlan& plan_;
  Context& context_;
  Run& run_;
  Value bound_ = run_.lower_bound();
  std::vector<Task> tasks_;
  std::vector<Index> stretches_;
  std::vector<Index> next_;
  Index waiting_;
  double moves_wanted_ = 0;
  double moves_left_ = kEndless;
  double until_ = kEndless;
  double published_ = 0;
  std::mutex plan_mutex_;  // also guards the members above
};

}  // namespace

void perform(const Sweep& sweep, WorkingPlan& plan, Context& context) {
  Sweeper(sweep, plan, context).perform();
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
    if (problem.operations[operation].pinned()) pinned.mode[operation] = kNone;
  }
  greedy(problem, pinned, run);
}

}  // namespace misa
