#pragma once

// `Retimer` for a problem with roster rules. Machines, modes and loads stay. People change where
// the planned ones have left or are absent, and a step waits so that its longest wait holds.

#include <span>
#include <vector>

#include "engine/retime.hpp"
#include "roster/placer.hpp"

namespace misa {

class RosterRetimer : private Retimer {
 public:
  // As `Retimer`, but for one set of durations.
  RosterRetimer(Problem problem, Plan given, std::vector<Terms> terms,
                std::span<const Time> durations);

  // With crews and duties.
  Plan retimed(Direction direction);

 private:
  Roster& roster() { return placer_.roster; }
  const Plan& times() const { return placer_.roster.times(); }
  const Problem& prepared(std::span<const Time> durations);
  bool is_fact(Index operation) const;

  void follow(bool from_given);
  void follow_once(bool from_given);
  void enter_clock_step(const Member& member, bool from_given);
  void book_in_turn(Members run, bool from_given);
  bool delay_for_waits();

  bool move_all(Direction direction);
  bool follows_a_mover(Members run) const;
  bool move_earlier(Members unit, bool is_cluster, bool keeps_sequence);
  bool move_later(Members unit, bool is_cluster);
  bool move_clock_step(const Member& member, Direction direction);
  Time last_end(Index operation) const;
  template <class From, class Accept>
  bool try_place(Members unit, bool is_cluster, From from, Accept accept);

  Placer placer_;
  GivenPlan given_runs_;
  std::vector<Time> floors_;  // of each operation, for the longest wait after it
  std::vector<bool> is_dropped_;
  std::vector<Time> last_ends_;   // of each machine, as far as a walk has come
  std::vector<bool> has_gained_;  // of each machine and resource: work on it has moved up
  std::vector<Member> unit_;
  Rows<Duty> scripts_;
  Roster::Opening opening_;
};

}  // namespace misa
