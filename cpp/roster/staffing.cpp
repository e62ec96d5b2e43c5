#include "roster/staffing.hpp"

#include <algorithm>

#include "model/random.hpp"

namespace misa {
namespace {

// So many crews are tried once one will do. There are more while the best waits for the calendars'
// end, as that crew may never be in at one time.
constexpr Index kMostAttempts = 24;
constexpr Index kMostAttemptsInDoubt = 5000;
// So many reliefs may turn out to be booked before the work is tried at a later start.
constexpr Index kMostBarred = 4;
// A whim passes over one person in so many.
constexpr Index kWhimOdds = 3;

bool has(std::span<const Index> resources, Index resource) {
  return std::ranges::find(resources, resource) != resources.end();
}

}  // namespace

Staffing::Staffing(const Problem& problem)
    : profiles(problem.machines.size()), problem_(&problem), demands_(problem.machines.size()) {
  std::vector<double> work(problem.pools.rows());
  for (Index operation = 0; operation < problem.size(); ++operation) {
    for (Index mode = problem.first_mode(operation); mode < problem.last_mode(operation); ++mode) {
      for (const Post& post : problem.roster->posts[mode]) {
        const Time time = post.task == Task::kSet ? problem.roster->modes[mode].set_time
                                                  : problem.mode(mode).duration;
        work[post.pool] += static_cast<double>(time) / size_of(problem.modes[operation]);
      }
    }
  }
  double total = 1;
  for (Index pool = 0; pool < size_of(work); ++pool) {
    total += work[pool];
    for (const Index one : problem.pools[pool]) {
      demands_[one] += work[pool] / size_of(problem.pools[pool]);
    }
  }
  for (double& demand : demands_) demand /= total;
}

bool Staffing::find(const Work& work, const Leeway& window, const Wishes& wishes) {
  work_ = work;
  window_ = window;
  wishes_ = wishes;
  start_ = kNone;
  attempts_ = 0;
  read_wishes();
  choose(0, window.from);
  if (start_ == kNone && wishes.whim != 0) {
    wishes_.whim = 0;
    choose(0, window.from);
  }
  return start_ != kNone;
}

void Staffing::force(const Work& work, Time start) {
  start_ = start;
  end_ = least_end(work, start);
  best_.clear();
  for (const Post& post : work.posts) {
    best_.push_back(
        {kNone, problem_->pools[post.pool].front(), start, end_, post.task, post.share, post.need});
  }
}

// A changeover heeds only the planned changeover, and other work only the rest.
void Staffing::read_wishes() {
  planned_start_ = planned_end_ = kNone;
  const bool is_changeover = posts() > 0 && work_.posts.front().task == Task::kChangeover;
  for (const Duty& duty : wishes_.planned) {
    if ((duty.task == Task::kChangeover) != is_changeover) continue;
    if (planned_start_ == kNone) planned_start_ = duty.start;
    planned_end_ = std::max(planned_end_, duty.end);
  }
}

const Duty* Staffing::planned_starter(const Post& post, Index resource) const {
  for (const Duty& duty : wishes_.planned) {
    if (duty.resource == resource && duty.task == post.task && duty.start == planned_start_)
      return &duty;
  }
  return nullptr;
}

// From when a post may be begun by somebody for whom it was not planned.
Time Staffing::others_from(Index post) const {
  if (planned_start_ == kNone) return 0;
  if (wishes_.keeping == Keeping::kExactly) return kNever;
  for (const Index resource : problem_->pools[work_.posts[post].pool]) {
    if (planned_starter(work_.posts[post], resource) != nullptr &&
        !has(std::span(starters_).first(post), resource)) {
      const bool is_in = next_open(machine(resource), planned_start_) == planned_start_;
      return is_in ? closes(machine(resource), planned_start_) : planned_start_;
    }
  }
  return 0;
}

bool Staffing::is_passed_over(Index resource, std::uint64_t salt) const {
  return wishes_.whim != 0 && Random(wishes_.whim + (salt * resource)).below(kWhimOdds) == 0;
}

// The first moment up to `last` at which somebody is in with the machine, and free until he leaves
// or has done what is `left`. Of equals, one who has other work to tend ranks first, and then the
// least wanted.
Staffing::Candidate Staffing::candidate(const Post& post, Index resource, Time from, Time left,
                                        Time last) const {
  const Profile& profile = profiles[resource];
  const Machine& person = machine(resource);
  if (work_.duration == 0) return {profile.instant_from(from), demands_[resource], resource};
  while (from <= last) {
    from = profile.free_from(from, post.share);
    const Time open = next_open(machine(work_.machine), next_open(person, from));
    if (open > from) {
      from = open;
    } else if (from <= last) {
      const Time leaves = std::min(from + left, closes(person, from));
      const Time taken = profile.free_until(from, post.share, leaves);
      if (taken == kNever) {
        const Value used = post.share < kFullAttention ? profile.used(from) : 0;
        return {from, demands_[resource] - static_cast<double>(used), resource};
      }
      from = taken;
    }
  }
  return {kNever, 0, resource};
}

void Staffing::choose(Index post, Time from) {
  if (post == posts()) {
    attempt(from);
    return;
  }
  const Post& own = work_.posts[post];
  const std::span<const Index> pool = problem_->pools[own.pool];
  const Time others = others_from(post);
  const std::size_t first = candidates_.size();
  for (const Index resource : pool) {
    if (has(std::span(starters_).first(post), resource)) continue;
    if (pool.size() > 1 && is_passed_over(resource, 1)) continue;
    const Duty* planned = planned_starter(own, resource);
    const bool is_planned = planned != nullptr;
    if (!is_planned && others == kNever) continue;
    const Time moment = is_planned ? from : std::max(from, others);
    const double rank = !is_planned ? 0 : (planned->need == own.need ? -3 : -2) * kFullAttention;
    candidates_.push_back({machine(resource).first_start(moment, work_.duration),
                           rank - kFullAttention, resource, false});
  }
  // The best one first. Each is checked only when his turn comes.
  for (std::size_t at = first, last = candidates_.size(); at < last;) {
    const auto rest = std::span(candidates_).subspan(at);
    std::swap(rest.front(), *std::min_element(rest.begin(), rest.end()));
    const Candidate one = rest.front();
    if (one.moment > last_start()) break;
    if (!one.is_checked) {
      rest.front() = candidate(own, one.resource, one.moment, length_of(own), last_start());
      rest.front().rank += one.rank + kFullAttention;
      continue;
    }
    ++at;
    if (least_end(work_, one.moment) > window_.last_end) break;
    if (start_ != kNone &&
        attempts_ > (end_ <= problem_->open_for_good ? kMostAttempts : kMostAttemptsInDoubt)) {
      break;
    }
    starters_[post] = one.resource;
    choose(post + 1, one.moment);
  }
  candidates_.resize(first);
}

// The last post can begin at `from`.
void Staffing::attempt(Time from) {
  ++attempts_;
  Index agreed = std::min(1, posts());
  for (Time start = from;; agreed = 0) {
    if (posts() == 0) start = machine(work_.machine).first_start(start, work_.duration);
    for (Index post = 0; agreed < posts() && start <= last_start(); post = (post + 1) % posts()) {
      const Post& own = work_.posts[post];
      const Time free = candidate(own, starters_[post], start, length_of(own), last_start()).moment;
      agreed = free == start ? agreed + 1 : 1;
      start = free;
    }
    if (start > last_start()) return;
    if (const Time retry = walk_with_retries(start); retry != kNone) {
      if (retry >= kNever) return;
      start = std::max(start + 1, retry);
      continue;
    }
    best_.swap(trial_);
    start_ = start;
    end_ = trial_end_;
    window_.last_end = end_ - 1;
    return;
  }
}

// kNone if the work can start then. Else the next start that may do.
Time Staffing::walk_with_retries(Time start) {
  const bool is_simple = work_.duration == 0 || work_.at_break == AtBreak::kRunsOn;
  for (barred_.clear();;) {
    trial_.clear();
    const Obstacle obstacle = is_simple ? run_on(start) : walk(start);
    if (obstacle.relief == kNone || size_of(barred_) == kMostBarred) return obstacle.retry;
    barred_.push_back(obstacle);
  }
}

// Work that takes clock time.
Staffing::Obstacle Staffing::run_on(Time start) {
  const auto stop_of = [&](Index number) {
    const auto& uptime = machine(number).uptime;
    return uptime && work_.duration > 0 ? uptime->closes(start) : kNever;
  };
  trial_end_ = start + work_.duration;
  if (const Time stop = stop_of(work_.machine); stop < trial_end_) return {stop};
  for (Index post = 0; post < posts(); ++post) {
    const Post& own = work_.posts[post];
    const Index resource = starters_[post];
    const Time end = start + length_of(own);
    const Time stop = end == start ? kNever : profiles[resource].free_until(start, own.share, end);
    if (std::min(stop, stop_of(resource)) < end) return {std::min(stop, stop_of(resource))};
    trial_.push_back({kNone, resource, start, end, own.task, own.share, own.need});
  }
  return {};
}

Staffing::Obstacle Staffing::walk(Time start) {
  if (posts() == 0 && work_.at_break == AtBreak::kPause) {
    trial_end_ = least_end(work_, start);
    return {trial_end_ <= window_.last_end ? kNone : kNever};
  }
  std::array<Index, kMostNeeds> open_duties{};
  const auto take_post = [&](Index post, Index resource, Time moment) {
    const Post& own = work_.posts[post];
    holders_[post] = resource;
    open_duties[post] = size_of(trial_);
    trial_.push_back(
        {kNone, resource, moment, moment, own.task, own.share, moment == start ? own.need : kNone});
  };
  Time first_stop = kNone;
  Obstacle obstacle;
  // Lengthens all open duties, unless somebody is booked meanwhile.
  const auto hold_until = [&](Time moment) {
    for (Index post = 0; post < posts(); ++post) {
      if (holders_[post] == kNone) continue;
      Duty& duty = trial_[open_duties[post]];
      if (duty.end == moment) continue;
      const Time since = std::max(duty.start, duty.end - 1);
      const Time taken = profiles[duty.resource].free_until(since, duty.share, moment);
      if (taken != kNever) {
        obstacle =
            duty.start == start ? Obstacle{taken} : Obstacle{first_stop, duty.resource, taken};
        return false;
      }
      duty.end = moment;
    }
    return true;
  };
  for (Index post = 0; post < posts(); ++post) take_post(post, starters_[post], start);
  for (Time moment = start, done = 0;;) {
    const Time goal = done < work_.set_time ? work_.set_time : work_.duration;
    Time stop = std::min(moment + goal - done, closes(machine(work_.machine), moment));
    for (const Index holder : std::span(holders_).first(posts())) {
      if (holder != kNone) stop = std::min(stop, closes(machine(holder), moment));
    }
    done += stop - moment;
    if (first_stop == kNone) first_stop = stop;
    if (!hold_until(stop)) return obstacle;
    if (stop + work_.duration - done > window_.last_end) return {kNever};
    trial_end_ = stop;
    if (done == work_.duration) return {};
    for (Index post = 0; post < posts(); ++post) {
      if (done >= length_of(work_.posts[post])) holders_[post] = kNone;
    }
    Crew next;
    moment = resumption(stop, done, next);
    if (moment > stop && work_.at_break == AtBreak::kUnbroken) return {first_stop};
    if (moment == kNever) return {kNever};
    if (!hold_until(moment)) return obstacle;
    for (Index post = 0; post < posts(); ++post) {
      if (next[post] != holders_[post]) take_post(post, next[post], moment);
    }
  }
}

// The first moment at which work that has stopped can go on, and with whom.
Time Staffing::resumption(Time moment, Time done, Crew& next) const {
  for (Time later = moment; later <= window_.last_end;) {
    moment = later = next_open(machine(work_.machine), later);
    next = holders_;
    for (Index post = 0; post < posts() && later == moment; ++post) {
      if (holders_[post] == kNone) continue;
      const Time back = next_open(machine(holders_[post]), moment);
      if (back == moment) continue;
      const Candidate one = relief(post, moment, back, done, next);
      later = one.moment;
      next[post] = one.resource;
    }
    if (later == moment) return moment;
  }
  return kNever;
}

// Who can go on first at a post whose holder is away until `back`.
Staffing::Candidate Staffing::relief(Index post, Time moment, Time back, Time done,
                                     const Crew& next) const {
  const Post& own = work_.posts[post];
  Candidate best{back, -4 * kFullAttention, holders_[post]};
  if (own.reliefs == kNone) return best;
  const bool is_bound = wishes_.keeping == Keeping::kExactly ||
                        (wishes_.keeping == Keeping::kAsAFloor && moment < planned_end_);
  for (const Index resource : problem_->pools[own.reliefs]) {
    if (has(std::span(next).first(posts()), resource) || is_passed_over(resource, 1U << 20U)) {
      continue;
    }
    const auto planned = std::ranges::find_if(wishes_.planned, [&](const Duty& duty) {
      return duty.resource == resource && duty.task == own.task && duty.end > moment;
    });
    const bool is_planned = planned != wishes_.planned.end();
    if (is_bound && !is_planned) continue;
    Time from = is_bound ? std::max(moment, planned->start) : moment;
    for (const Obstacle& bar : barred_) {
      if (bar.relief == resource) from = std::max(from, bar.until);
    }
    Candidate one = candidate(own, resource, from, length_of(own) - done, best.moment);
    if (is_planned) one.rank = -2 * kFullAttention;
    if (one < best) best = one;
  }
  return best;
}

}  // namespace misa
