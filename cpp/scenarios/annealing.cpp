#include "scenarios/annealing.hpp"

#include <cmath>
#include <deque>

#include "model/team.hpp"
#include "scenarios/list_moves.hpp"
#include "scenarios/tuning.hpp"

namespace misa {
namespace {

// Each thread's part of the list has at least so many operations.
constexpr Index kShortestPart = 60;
// The clock is read after so many moves.
constexpr Index kMovesBetweenLooks = 64;

struct Worker {
  Worker(const Problem& problem, const Strays& strays, const Goals& goals, const Lists& lists,
         Random own)
      : timer(problem, strays, lists), trial(timer, goals), random(own) {}

  ScenarioTimer timer;
  Trial trial;
  Random random;
  std::int64_t moves = 0;
};

// By mean start, as far as that changes no resource's list. Moves then find near each other what
// runs at the same time.
std::vector<Index> in_order_of_time(const ScenarioTimer& timer) {
  const Problem& problem = timer.problem();
  const Lists& lists = timer.lists();
  std::vector<double> keys(problem.size());
  for (const Index operation : lists.sequence()) {
    std::int64_t sum = 0;
    for (const Tick end : timer.times(operation).end) sum += end;
    const auto work = static_cast<double>(problem.mode(lists.choices().mode[operation]).duration);
    double key = (static_cast<double>(sum) / kLanes) - (work * timer.pace(operation));
    for (const Index before : problem.predecessors[operation]) key = std::max(key, keys[before]);
    for (const Lists::Place& place : lists.places(operation)) {
      if (place.before != kNone) key = std::max(key, keys[place.before]);
    }
    keys[operation] = key;
  }
  std::vector<Index> sequence = lists.sequence();
  std::ranges::stable_sort(sequence, {}, [&](Index operation) { return keys[operation]; });
  return sequence;
}

class Annealing {
 public:
  Annealing(const Problem& problem, const Strays& strays, const Goals& goals, const Plan& start,
            Run& run)
      : problem_(problem),
        run_(run),
        team_(std::clamp(problem.size() / kShortestPart, 1, run.budget().threads)),
        random_(run.budget().seed),
        lists_(problem, start, sorted_by_precedence(problem, start)),
        holds_(problem.size()) {
    double work = 0;
    for (Index operation = 0; operation < problem.size(); ++operation) {
      const Mode& choice = problem.mode(start.mode[operation]);
      work += static_cast<double>(choice.duration);
      const bool is_moved =
          problem.operations[operation].moved_by(choice.machine, start.start[operation]);
      holds_[operation] = problem.move_cost > 0 && !is_moved;
    }
    const bool is_weighted = problem.objective == Objective::kTardiness;
    unit_ = (is_weighted ? mean_weight_of(problem) : 1) * work / problem.size();
    for (Index member = 0; member < team_.size(); ++member) {
      workers_.emplace_back(problem, strays, goals, lists_, random_.fork());
    }
  }

  Plan result() {
    const double began = run_.spent();
    const double most = hedging::kMostMoves * problem_.size() * problem_.size();
    ScenarioTimer& timer = workers_.front().timer;
    load(timer);
    timer.draw(random_);
    timer.time_all();
    for (double moves = 0; moves < most && run_.spent() < 1 && !run_.expired();) {
      lists_ = Lists(problem_, lists_.choices(), in_order_of_time(timer));
      const std::int64_t made = round(std::max(moves / most, (run_.spent() - began) / (1 - began)));
      moves += static_cast<double>(made);
      run_.count_within_budget(made);
    }
    return timer.standard_plan();
  }

 private:
  void load(ScenarioTimer& timer) const {
    timer.load(lists_);
    for (Index operation = 0; operation < problem_.size(); ++operation) {
      timer.hold(operation, holds_[operation]);
    }
  }

  // Leaves the first worker's timer with the times of the new lists. Returns the moves.
  std::int64_t round(double progress) {
    const double heat =
        unit_ * hedging::kFirstHeat * std::pow(hedging::kLastHeat / hedging::kFirstHeat, progress);
    const Index count = team_.size();
    const double part = static_cast<double>(problem_.size()) / count;
    const double offset = (random_.uniform() - 0.6) * part * 0.8;
    std::vector<Index> cuts{0};
    for (Index member = 1; member < count; ++member) {
      cuts.push_back(static_cast<Index>((member * part) + offset));
    }
    cuts.push_back(problem_.size());
    const std::int64_t left = run_.budget().iterations.value_or(kNever) - run_.iterations();
    team_.each([&](Index member) {
      Worker& worker = workers_[member];
      load(worker.timer);
      worker.timer.draw(worker.random);
      worker.trial.prepare();
      ListMoves moves(worker.timer, worker.trial, worker.random, cuts[member], cuts[member + 1]);
      const std::int64_t end = worker.trial.timings() +
                               static_cast<std::int64_t>(hedging::kRoundLength * problem_.size());
      const std::int64_t most = std::min<std::int64_t>((left / count) + 1, 20LL * problem_.size());
      for (worker.moves = 0; worker.moves < most && worker.trial.timings() < end; ++worker.moves) {
        if (worker.moves % kMovesBetweenLooks == 0 && run_.expired()) break;
        if (moves.propose()) {
          worker.trial.judge(heat * worker.random.exponential(), hedging::kLastProof * progress);
        } else {
          worker.trial.undo();
        }
      }
    });
    join(cuts);
    std::int64_t moves = 0;
    for (const Worker& worker : workers_) moves += worker.moves;
    return moves;
  }

  // Parts that each meet the pins may miss one together. Then a single part is taken.
  void join(const std::vector<Index>& cuts) {
    ScenarioTimer& timer = workers_.front().timer;
    const Lists first = timer.lists();
    Plan plan = lists_.choices();
    std::vector<Index> sequence = lists_.sequence();
    std::vector<bool> first_holds;
    for (Index member = 0; member < team_.size(); ++member) {
      const ScenarioTimer& own = workers_[member].timer;
      for (Index position = cuts[member]; position < cuts[member + 1]; ++position) {
        const Index operation = sequence[position] = own.lists().sequence()[position];
        plan.mode[operation] = own.lists().choices().mode[operation];
        plan.set_crew(operation, own.lists().choices().crew(operation));
        holds_[operation] = own.holds(operation);
      }
      if (member == 0) first_holds = holds_;
    }
    lists_ = Lists(problem_, std::move(plan), std::move(sequence));
    if (team_.size() == 1) return;
    load(timer);
    timer.time_all();
    if (meets_pins(timer)) return;
    lists_ = first;
    holds_ = std::move(first_holds);
    load(timer);
    timer.time_all();
  }

  bool meets_pins(const ScenarioTimer& timer) const {
    for (Index operation = 0; problem_.has_pins && operation < problem_.size(); ++operation) {
      const Operation& rules = problem_.operations[operation];
      if (rules.pinned() && timer.standard_start(operation) > rules.pinned_start) return false;
    }
    return true;
  }

  const Problem& problem_;
  Run& run_;
  Team team_;
  Random random_;
  Lists lists_;
  std::vector<bool> holds_;
  std::deque<Worker> workers_;
  double unit_ = 1;
};

}  // namespace

Plan anneal_lists(const Problem& problem, const Strays& strays, const Goals& goals,
                  const Plan& start, Run& run) {
  Plan plan = Annealing(problem, strays, goals, start, run).result();
  return is_valid(problem, plan) ? plan : start;
}

}  // namespace misa
