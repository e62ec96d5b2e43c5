#include "scenarios/trial.hpp"

#include <cmath>
#include <ranges>

namespace misa {
namespace {

// A forecast times about one operation for each machine, so checkpoints grow apart.
constexpr Index kFirstGap = 48;
constexpr Index kGapGrowth = 5;

}  // namespace

Trial::Trial(ScenarioTimer& timer, const Goals& goals)
    : timer_(timer),
      goals_(goals),
      problem_(timer.problem()),
      flows_(problem_.size()),
      weights_(problem_.size()),
      costs_(goals.size()),
      pinned_ends_(problem_.size(), kLastTick),
      moved_(problem_.size()),
      marks_(problem_.size()),
      old_times_(problem_.size() + 1),
      goal_marks_(goals.size()) {}

void Trial::prepare() {
  timer_.time_all();
  std::ranges::fill(flows_, Costs{});
  for (Index goal = 0; goal < goals_.size(); ++goal) {
    costs_[goal] = goals_.cost(timer_, goal);
    goals_.seed_flows(timer_, goal, flows_);
  }
  for (const Index operation : timer_.lists().sequence() | std::views::reverse) {
    timer_.pass_back(operation, flows_);
    weights_[operation] = drawn_mean(flows_[operation]);
    moved_[operation] = has_moved(operation) ? 1 : 0;
    if (problem_.operations[operation].pinned()) {
      pinned_ends_[operation] = timer_.times(operation).end[0];
    }
  }
}

bool Trial::has_moved(Index operation) const {
  const Operation& rules = problem_.operations[operation];
  return problem_.move_cost > 0 && rules.published_machine != kNone &&
         rules.moved_by(timer_.lists().on_machine(operation).resource,
                        timer_.standard_start(operation));
}

Trial::Crew Trial::crew_of(Index operation) const {
  Crew crew;
  crew.fill(kNone);
  std::ranges::copy(timer_.lists().choices().crew(operation), crew.begin());
  return crew;
}

void Trial::relocate(Index operation, Index mode, const Crew& crew, Index position) {
  const Lists& lists = timer_.lists();
  const Index old_mode = lists.choices().mode[operation];
  steps_.push_back({operation, old_mode, crew_of(operation), lists.position(operation),
                    timer_.holds(operation)});
  timer_.relocate(operation, mode, crew, position, touched_);
  // Work that has left its published place may come back to it.
  timer_.hold(operation, problem_.move_cost > 0 && moved_[operation] != 0);
  // Its parts may travel from another shop now.
  const auto successors = problem_.successors[operation];
  if (mode != old_mode) touched_.insert(touched_.end(), successors.begin(), successors.end());
}

void Trial::undo() {
  for (std::size_t at = 0; at < changed_.size(); ++at) timer_.times(changed_[at]) = old_times_[at];
  for (const Step& step : steps_ | std::views::reverse) {
    timer_.relocate(step.operation, step.mode, step.crew, step.position, touched_);
    timer_.hold(step.operation, step.held);
  }
  clear();
}

void Trial::clear() {
  for (const Index operation : marked_) marks_[operation] = 0;
  for (const Index goal : goals_reached_) goal_marks_[goal] = 0;
  for (auto* list : {&touched_, &marked_, &changed_, &goals_reached_}) list->clear();
  steps_.clear();
  moves_ = 0;
}

inline void Trial::mark(Index operation) {
  if (operation == kNone || marks_[operation] != 0) return;
  marks_[operation] = 1;
  marked_.push_back(operation);
  reach_ = std::max(reach_, timer_.lists().position(operation));
}

bool Trial::judge(double threshold, double proof) {
  next_ = problem_.size();
  reach_ = 0;
  Index checkpoint = 0;
  for (const Step& step : steps_) {
    checkpoint = std::max({checkpoint, step.position, timer_.lists().position(step.operation)});
  }
  for (const Index operation : touched_) {
    mark(operation);
    next_ = std::min(next_, timer_.lists().position(operation));
  }
  for (Index gap = kFirstGap; next_ <= reach_; gap *= kGapGrowth) {
    if (!time_up_to(checkpoint) || forecast(proof) >= threshold) {
      undo();
      return false;
    }
    checkpoint += std::min(gap, problem_.size());
  }
  for (const Index goal : goals_reached_) costs_[goal] = goals_.cost(timer_, goal);
  if (problem_.move_cost > 0) {
    for (const Index operation : marked_) moved_[operation] = has_moved(operation) ? 1 : 0;
  }
  clear();
  return true;
}

// False if the standard times miss a pin.
bool Trial::time_up_to(Index last) {
  const Lists& lists = timer_.lists();
  for (; next_ <= std::min(last, reach_); ++next_) {
    const Index operation = lists.sequence()[next_];
    if (marks_[operation] == 0) continue;
    ScenarioTimer::Times& times = timer_.times(operation);
    const ScenarioTimer::Times& old = old_times_[changed_.size()] = times;
    timer_.time(operation, times);
    ++timings_;
    moves_ += (has_moved(operation) ? 1 : 0) - moved_[operation];
    if (!differ(times.end, old.end) && times.worked[0] == old.worked[0]) continue;
    changed_.push_back(operation);
    if (times.end[0] > pinned_ends_[operation]) return false;
    for (const Index after : problem_.successors[operation]) mark(after);
    for (const Lists::Place& place : lists.places(operation)) mark(place.after);
    if (const Index goal = goals_.of_exit(operation); goal != kNone && goal_marks_[goal] == 0) {
      goal_marks_[goal] = 1;
      goals_reached_.push_back(goal);
    }
  }
  return true;
}

double Trial::forecast(double proof) {
  Costs change{};
  for (const Index goal : goals_reached_) {
    const Costs cost = goals_.cost(timer_, goal);
    for (Index lane = 0; lane < kLanes; ++lane) change[lane] += cost[lane] - costs_[goal][lane];
  }
  ScenarioTimer::Times times;
  for (const Index operation : marked_) {
    if (timer_.lists().position(operation) < next_) continue;
    timer_.time(operation, times);
    ++timings_;
    vectorised(timer_.is_wide(), [&] {
      const Ticks& old = timer_.times(operation).worked;
      const Costs& flow = flows_[operation];
      const float pace = timer_.pace(operation);
      Costs part;
      for (Index lane = 0; lane < kLanes; ++lane) {
        part[lane] = flow[lane] * pace * static_cast<float>(times.worked[lane] - old[lane]);
      }
      for (Index lane = 0; lane < kLanes; ++lane) change[lane] += part[lane];
    });
  }
  change[0] = 0;
  const double mean = drawn_mean(change);
  for (float& one : change) one *= one;
  const double error = std::sqrt(std::max(0.0, drawn_mean(change) - (mean * mean)) / (kLanes - 2));
  return mean + (proof * error) + (static_cast<double>(problem_.move_cost) * moves_);
}

}  // namespace misa
