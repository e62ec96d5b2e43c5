#include "roster/likeness.hpp"

#include <algorithm>
#include <numeric>

#include "model/hours.hpp"
#include "roster/staffing.hpp"

namespace misa {
namespace {

// Two form a relay if they share this much of their skills, and at most this much of their hours.
constexpr double kLeastCommonSkills = 0.5;
constexpr double kMostCommonHours = 0.15;

// Open whenever one of the two is.
std::shared_ptr<const Calendar> either(const Machine& one, const Machine& other) {
  const Time last = std::min(one.calendar->open_for_good(), other.calendar->open_for_good());
  std::vector<Time> edges;
  for (Time moment = 0;;) {
    moment = std::min(next_open(one, moment), next_open(other, moment));
    edges.push_back(moment);
    for (Time before = kNone; moment != before && moment < last;) {
      before = moment;
      for (const Machine* own : {&one, &other}) {
        if (moment < last && next_open(*own, moment) == moment) moment = closes(*own, moment);
      }
    }
    if (moment >= last) return std::make_shared<Calendar>(edges);
    edges.push_back(moment);
  }
}

bool take_turns(const Machine& one, const Machine& other) {
  if (!one.calendar || !other.calendar) return false;
  const Time last = std::min(one.calendar->open_for_good(), other.calendar->open_for_good());
  Time common = 0;
  for (Time start = next_open(one, 0); start < last; start = next_open(one, closes(one, start))) {
    common += other.work_between(start, std::min(last, closes(one, start)));
  }
  const Time least = std::min(one.work_before(last), other.work_before(last));
  return static_cast<double>(common) < kMostCommonHours * static_cast<double>(least);
}

}  // namespace

Likeness::Likeness(const Problem& problem, const Plan& plan)
    : real_(problem),
      like_(problem),
      firsts_(problem.machines.size()),
      relays_(problem.machines.size()),
      like_modes_(problem.modes.items.size(), kNone) {
  like_.roster = nullptr;
  form_relays();
  for (const Duty& duty : problem.roster->taken) {
    Time& ready = like_.machines[firsts_[duty.resource]].ready;
    if (duty.share == kFullAttention) ready = std::max(ready, duty.end);
  }
  like_.modes.clear();
  like_.needs.clear();
  like_.pools.clear();
  like_.batches.clear();
  for (Index pool = 0; pool < problem.pools.rows(); ++pool) pool_of(problem.pools[pool]);
  for (Index operation = 0; operation < problem.size(); ++operation) add_operation(operation, plan);
  like_.finalise();
}

void Likeness::form_relays() {
  std::iota(firsts_.begin(), firsts_.end(), 0);
  std::vector<std::vector<Index>> skills(firsts_.size());
  std::vector<bool> is_seen(real_.pools.rows());
  for (const Post& post : real_.roster->posts.items) {
    if (post.reliefs == kNone || post.need == kNone || is_seen[post.reliefs]) continue;
    is_seen[post.reliefs] = true;
    for (const Index one : real_.pools[post.reliefs]) skills[one].push_back(post.reliefs);
  }
  const auto likeness = [&](Index one, Index other) {
    const auto is_shared = [&](Index pool) { return std::ranges::count(skills[other], pool) > 0; };
    return static_cast<double>(std::ranges::count_if(skills[one], is_shared)) /
           std::max({1, size_of(skills[one]), size_of(skills[other])});
  };
  for (Index first = real_.first_resource; first < size_of(firsts_); ++first) {
    if (firsts_[first] != first) continue;
    relays_[first].push_back(first);
    for (Index best = first; best != kNone;) {
      best = kNone;
      for (Index other = first + 1; other < size_of(firsts_); ++other) {
        const double own = firsts_[other] == other ? likeness(first, other) : 0;
        if (own >= kLeastCommonSkills && (best == kNone || own > likeness(first, best)) &&
            take_turns(like_.machines[first], like_.machines[other])) {
          best = other;
        }
      }
      if (best == kNone) break;
      like_.machines[first].calendar = either(like_.machines[first], like_.machines[best]);
      firsts_[best] = first;
      relays_[first].push_back(best);
    }
  }
}

// The relays that can meet a need with all their members, or else those that can with one.
Index Likeness::pool_of(std::span<const Index> resources) {
  const auto is_able = [&](Index one) { return std::ranges::count(resources, one) > 0; };
  std::vector<Index> own;
  for (const bool with_all : {true, false}) {
    for (const Index one : own.empty() ? resources : std::span<const Index>{}) {
      if (!with_all || std::ranges::all_of(relays_[firsts_[one]], is_able))
        own.push_back(firsts_[one]);
    }
  }
  std::ranges::sort(own);
  like_.pools.items.insert(like_.pools.items.end(), own.begin(), std::ranges::unique(own).begin());
  like_.pools.close_row();
  return like_.pools.rows() - 1;
}

// A mode whose needs cannot be met by different relays has none.
void Likeness::add_operation(Index operation, const Plan& plan) {
  const bool is_pinned = real_.operations[operation].pinned();
  const bool is_tied = real_.roster->operations[operation].tie != kNone;
  const Index planned = plan.mode[operation];
  for (Index mode = real_.first_mode(operation); mode < real_.last_mode(operation); ++mode) {
    if ((is_pinned && mode != planned) ||
        (is_tied && real_.mode(mode).machine != real_.mode(planned).machine)) {
      continue;
    }
    like_modes_[mode] = size_of(real_modes_);
    real_modes_.push_back(mode);
    like_.modes.items.push_back(real_.mode(mode));
    if (!real_.batches.empty()) like_.batches.push_back(real_.batches[mode]);
    for (Index need = 0; const Index pool : real_.needs_of(mode)) {
      const Index member = plan.crew(operation)[need++];
      like_.needs.items.push_back(is_pinned && member != kNone ? pool_of({&member, 1}) : pool);
    }
    like_.needs.close_row();
    if (!like_.can_complete(like_modes_[mode], {}) ||
        (is_pinned &&
         std::ranges::count(plan.crew(operation).first(real_.needs_of(mode).size()), kNone) > 0)) {
      like_.needs.offsets.back() = like_.needs.offsets[like_modes_[mode]];
      like_.needs.items.resize(like_.needs.offsets.back());
    }
  }
  like_.modes.close_row();
}

Plan Likeness::to_like(const Plan& real) const {
  Plan like(like_);
  std::vector<Index> crew;
  for (Index operation = 0; operation < real_.size(); ++operation) {
    if (!real.planned(operation) || like_modes_[real.mode[operation]] == kNone) continue;
    const Index mode = like.mode[operation] = like_modes_[real.mode[operation]];
    like.start[operation] = real.start[operation];
    crew.clear();
    for (const Index pool : like_.needs_of(mode)) {
      const Index one = real.crew(operation)[crew.size()];
      if (one == kNone || std::ranges::count(like_.pools[pool], firsts_[one]) == 0 ||
          std::ranges::count(crew, firsts_[one]) > 0) {
        crew.clear();
        break;
      }
      crew.push_back(firsts_[one]);
    }
    like.set_crew(operation, crew);
    like.end[operation] = Hours(like_, operation, like_.mode(mode).machine, crew)
                              .after(like.start[operation], like_.mode(mode).duration);
  }
  return like;
}

// Whoever of a relay is in at the start begins, and the others may take over.
Plan Likeness::to_real(const Plan& like) const {
  Plan real(real_);
  real.start = like.start;
  real.end = like.end;
  for (Index operation = 0; operation < real_.size(); ++operation) {
    real.mode[operation] = real_modes_[like.mode[operation]];
    const Time start = like.start[operation];
    const std::size_t first = real.duties.size();
    for (Index need = 0; need < like.seats; ++need) {
      const Index relay = like.crew(operation)[need];
      if (relay == kNone) break;
      const Index starter = std::ranges::min(
          relays_[relay], {}, [&](Index one) { return next_open(real_.machines[one], start); });
      for (const Index one : relays_[relay]) {
        real.duties.push_back({operation, one, one == starter ? start : start + 1,
                               like.end[operation], Task::kRun, kFullAttention, need});
      }
    }
    std::ranges::sort(std::span(real.duties).subspan(first), {}, &Duty::start);
  }
  return real;
}

}  // namespace misa
