#pragma once

// The scenario timer: the left shift of `retime`, for 32 sets of durations at once.
//
// Each operation starts as soon as its parts, its machine and its crew allow, and a machine sets up
// ahead. Setups and transport are exact. A pinned operation never starts early, but may start late.
// Work that does not pause begins where its standard time fits, and then runs until it is done.
//
// Work that pauses at breaks is timed in vectors. The rarer rules go lane by lane, through `Hours`.

#include <map>
#include <vector>

#include "model/hours.hpp"
#include "model/random.hpp"
#include "scenarios/lane_calendar.hpp"
#include "scenarios/lists.hpp"
#include "scenarios/strays.hpp"

namespace misa {

class ScenarioTimer {
 public:
  struct Times {
    Ticks end;
    Ticks worked;  // the same in the working time of the operation's hours
  };

  // Without `wide` it takes the portable path. Nothing is timed before `time_all`.
  ScenarioTimer(const Problem& problem, const Strays& strays, Lists lists,
                bool wide = has_wide_vectors());
  ScenarioTimer(const ScenarioTimer&) = delete;
  ScenarioTimer& operator=(const ScenarioTimer&) = delete;

  const Problem& problem() const { return problem_; }
  const Lists& lists() const { return lists_; }
  bool is_wide() const { return wide_; }

  void load(Lists lists);
  void relocate(Index operation, Index mode, std::span<const Index> crew, Index position,
                std::vector<Index>& touched);
  // New scenarios.
  void draw(Random& random);
  // In lane 0 the operation then waits for its published start, while it is on that machine.
  void hold(Index operation, bool holds) { holds_[operation] = holds ? 1 : 0; }
  bool holds(Index operation) const { return holds_[operation] != 0; }

  void time_all();
  // From the present times of all that it waits for.
  void time(Index operation, Times& into) const;
  Times& times(Index operation) { return times_[operation]; }
  const Times& times(Index operation) const { return times_[operation]; }

  Ticks durations(Index operation) const;
  // The earliest finishes that an operation leaves its order.
  Ticks finishes_by(Index operation) const;
  Ticks finishes_of(Index order) const;
  float pace(Index operation) const { return hours_[operation]->pace(); }
  Time standard_start(Index operation) const;
  // Lane 0. It is late for no pin if `is_valid` says so.
  Plan standard_plan() const;

  // `flows` has what a tick of delay costs at the end of each operation. This adds an operation's
  // flow, lane by lane, to that of the operation that holds it up.
  void pass_back(Index operation, std::vector<Costs>& flows) const;

 private:
  const Mode& choice(Index operation) const {
    return problem_.mode(lists_.choices().mode[operation]);
  }
  Hours scalar_hours(Index operation) const;
  const LaneCalendar* hours_for(std::span<const Lists::Place> places);
  Ticks stretched(Time ticks, Index distribution, Index draw) const;
  Ticks after_wait(const Arc& arc, const Strays::Lead& lead, Index source) const;
  Tick own_release(Index operation) const;
  Tick setup_before(Index operation) const;
  bool follows_in_working_time(Index operation) const;
  void time_in_vectors(Index operation, Times& into) const;
  void time_by_lane(Index operation, Times& into) const;
  void wait_for_lots(Index operation, const Ticks& own_durations, Ticks& ready) const;

  const Problem& problem_;
  const Strays& strays_;
  Lists lists_;
  bool wide_;
  std::map<std::vector<const Calendar*>, LaneCalendar> calendars_;
  std::vector<const LaneCalendar*> machine_hours_;
  std::vector<const LaneCalendar*> hours_;  // of each operation
  std::vector<std::uint8_t> is_rare_;       // it has a rule that goes lane by lane
  std::vector<std::uint8_t> holds_;
  std::vector<Index> draws_;
  std::vector<Times> times_;
};

}  // namespace misa
