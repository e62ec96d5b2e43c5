#pragma once

// Gives a plan new times under every rule. Each operation keeps its machine, its mode and its crew.
// Durations are a parameter, so one `Retimer` can time the same plan for many sets of them.
//
// A right or left shift is one walk through the operations, which keeps every sequence. Only an
// operation that would run into a pin goes behind that pin. The two other directions then move one
// operation at a time into another gap, in passes until none can move. Each such move keeps a valid
// plan valid.
//
// Pinned work never moves. If its parts or its setup come too late, the result is not valid.

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "model/booking.hpp"

namespace misa {

enum class Direction : std::uint8_t {
  kRight,     // as early as the sequences allow, but never earlier than given
  kLeft,      // as early as the sequences allow
  kEarliest,  // into the first gap that holds it
  kLatest,    // into the last gap that keeps its deadline
};

enum class Role : std::uint8_t {
  kFree,
  kFollower,    // in a left shift, it moves only if an operation that it waits for has moved
  kDispatched,  // if it can keep its start, its setup may have begun before now
  kStarted,     // a fact: it keeps its start and its end, and no rule is asked of it
};

// What the caller asks of one operation.
struct Terms {
  Role role = Role::kFree;
  // It holds nothing, and its parts travel on from the shop that they came from. If its machine
  // has a calendar, that tells which days count, and it may start on any day.
  bool on_the_clock = false;
  // If it cannot start by then, it keeps its given times. In a right shift it leaves the plan
  // instead, and so do its successors.
  Time last_start = kNever;
  // `kLatest` moves no end past this. It moves no operation away from its published start either,
  // and none past it that can still have it.
  Time deadline = kNever;
};

class Retimer {
 public:
  // The plan must be complete. Its times give the sequences, and operations of no duration at one
  // moment follow each other by number. Throws std::invalid_argument.
  Retimer(Problem problem, Plan given, std::vector<Terms> terms);
  Retimer(const Retimer&) = delete;
  Retimer& operator=(const Retimer&) = delete;

  // `durations` has the working time of each operation. What that differs from its mode's counts
  // as time per batch, so the pieces keep their pace. The result holds until the next call.
  const Plan& retime(std::span<const Time> durations, Direction direction);

 protected:
  using Span = Hours::Span;

  // How far a walk has come on one resource.
  struct Queue {
    Slot last;
    Index next_pin = 1;  // a position in the timeline
  };
  using Queues = std::array<Queue, kMostNeeds + 1>;

  void put_clock_steps_in_their_own_shop();
  void open_after_started_work();
  void sort_operations();
  void set_durations(std::span<const Time> durations);

  void walk(Direction direction);
  void step(Index operation, Direction direction);
  bool follows_a_move(Index operation, const Queues& queues) const;
  Span fit_in_sequence(Index operation, Time from, Queues& queues) const;

  void move_into_gaps(Direction direction);
  std::optional<Span> earlier_gap(Index operation, Index home, bool can_leave) const;
  std::optional<Span> later_gap(Index operation, bool can_leave) const;
  std::optional<Span> last_gap(Index operation, Time limit, bool can_leave) const;
  Time last_end_on(Index resource, Index operation, Span wanted, bool can_leave) const;
  Index position_of(Index resource, const Slot& slot) const;
  void enter(Index operation);

  Time parts_there(Index operation, const Hours& hours) const;
  Time parts_past_clock_steps(const Plan& plan, Index operation) const;
  std::vector<Supply> parts_through(const Plan& plan, Index clock_step) const;
  Time last_end_for(Index operation, Index successor) const;
  Time last_departure(const Plan& plan, Index shop, Index target) const;

  const Mode& choice(Index operation) const { return problem_.mode(given_.mode[operation]); }
  bool has_started(Index operation) const { return terms_[operation].role == Role::kStarted; }
  bool is_pinned(Index operation) const { return problem_.operations[operation].pinned(); }

  Problem problem_;  // with the durations of the present call
  Plan given_;
  std::vector<Terms> terms_;
  std::vector<Time> piece_times_;  // of each operation: its mode's duration less the time per batch
  Rows<Index> held_;               // of each operation: its machine and then its crew
  std::vector<Index> sequence_;    // all that has not started, by time, each after its predecessors
  Plan plan_;
  Timeline timeline_;  // the pins during a walk, and all of `sequence_` after it
  std::vector<Queue> queues_;
};

}  // namespace misa
