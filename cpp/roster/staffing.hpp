#pragma once

// Finds the people and tools for one piece of work on a machine: who begins it, and who takes over.
//
// The crews that could begin are tried by branch and bound on the end. For each, the work is walked
// through from stretch to stretch. At a stop, it goes on at the first moment at which each post has
// either its holder back, or a free relief while the holder is away.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "model/problem.hpp"
#include "roster/profile.hpp"

namespace misa {

// An operation, a load or a changeover.
struct Work {
  Index machine = 0;
  Time duration = 0;
  Time set_time = 0;
  AtBreak at_break = AtBreak::kPause;
  std::span<const Post> posts;
};

// How closely work keeps to the duties that an earlier plan has for it.
enum class Keeping : std::uint8_t {
  kExactly,   // just those people, and none takes over before his time
  kStarters,  // others begin it only once the planned ones have left
  kAsAFloor,  // likewise, and up to its planned end only the planned people take over
};

struct Wishes {
  std::span<const Duty> planned{};  // by start
  Keeping keeping = Keeping::kStarters;
  std::uint64_t whim = 0;  // unless 0, it decides which people are passed over
};

struct Leeway {
  Time from = 0;
  Time last_start = kNever;
  Time last_end = kNever;
};

// A machine's first working tick from a moment on, and the end of the stretch that has one.
inline Time next_open(const Machine& machine, Time moment) {
  return machine.first_start(moment, 1);
}
inline Time closes(const Machine& machine, Time moment) {
  return machine.calendar ? std::min(kNever, machine.calendar->closes(moment)) : kNever;
}

class Staffing {
 public:
  explicit Staffing(const Problem& problem);

  std::vector<Profile> profiles;  // of each machine and resource; those of machines stay empty

  // Looks for the run within a window that ends first. Holds nobody.
  bool find(const Work& work, const Leeway& window, const Wishes& wishes);
  // What it has found, until the next call.
  Time start() const { return start_; }
  Time end() const { return end_; }
  const std::vector<Duty>& duties() const { return best_; }

  // Work from a start with the first people of each pool, whether or not they are free.
  void force(const Work& work, Time start);

  // No crew can end it earlier.
  Time least_end(const Work& work, Time start) const {
    if (work.at_break == AtBreak::kRunsOn) return start + work.duration;
    return problem_->machines[work.machine].end_of(start, work.duration);
  }

 private:
  using Crew = std::array<Index, kMostNeeds>;

  struct Candidate {
    Time moment = 0;
    double rank = 0;
    Index resource = kNone;
    bool is_checked = true;  // else he is merely in at that moment

    bool operator<(const Candidate& other) const {
      return moment != other.moment ? moment < other.moment : rank < other.rank;
    }
  };

  // Why a walk has failed: when another start may do better, and who has been in the way.
  struct Obstacle {
    Time retry = kNone;
    Index relief = kNone;
    Time until = 0;
  };

  Index posts() const { return size_of(work_.posts); }
  const Machine& machine(Index number) const { return problem_->machines[number]; }
  Time length_of(const Post& post) const {
    return post.task == Task::kSet ? work_.set_time : work_.duration;
  }
  Time last_start() const {
    return std::min(window_.last_start, window_.last_end - work_.duration);
  }

  void read_wishes();
  const Duty* planned_starter(const Post& post, Index resource) const;
  Time others_from(Index post) const;
  bool is_passed_over(Index resource, std::uint64_t salt) const;
  Candidate candidate(const Post& post, Index resource, Time from, Time left, Time last) const;
  void choose(Index post, Time from);
  void attempt(Time from);
  Time walk_with_retries(Time start);
  Obstacle run_on(Time start);
  Obstacle walk(Time start);
  Time resumption(Time moment, Time done, Crew& next) const;
  Candidate relief(Index post, Time moment, Time back, Time done, const Crew& next) const;

  const Problem* problem_;
  std::vector<double> demands_;  // of each resource: how much work wants it, from 0 to below 1

  // Of the call at hand.
  Work work_;
  Leeway window_;
  Wishes wishes_;
  Time planned_start_ = kNone;
  Time planned_end_ = kNone;
  Index attempts_ = 0;
  Crew starters_{};
  Crew holders_{};  // kNone for a post that is over
  std::vector<Candidate> candidates_;
  std::vector<Obstacle> barred_;
  std::vector<Duty> trial_;
  Time trial_end_ = 0;
  std::vector<Duty> best_;
  Time start_ = kNone;
  Time end_ = kNone;
};

}  // namespace misa
