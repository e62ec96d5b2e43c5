#pragma once

// Makes a plan from priorities, as a shop floor would: the machine that is free first takes the
// waiting operation of the least
//
//   priority of its order - work left on its path + time that the machine would lose on it,
//
// each term with a factor. An operation waits at all its machines as soon as its predecessors have
// started, so a machine can stay idle for a part that is on its way. It then decides again when the
// part is near, or when another operation turns up.
//
// Each machine's queue is sorted by all that does not depend on the machine's state. Lost time only
// adds to that, so a choice looks at the head of the queue alone. Nothing allocates once the queues
// have grown. With crews, overlapping lots or breaks, a `Foreman` tells what would be lost, and
// under roster rules a `RosterForeman`.

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "dispatch/agenda.hpp"
#include "dispatch/foreman.hpp"
#include "dispatch/roster_foreman.hpp"

namespace misa {

class Dispatcher {
 public:
  explicit Dispatcher(const Problem& problem);

  // Makes a plan that keeps every rule, but may be late for a pin, and returns its cost.
  Cost dispatch(const Priorities& priorities);

  const Plan& plan();
  const std::vector<Time>& finishes() const { return finishes_; }

 private:
  struct Waiting {
    double key = 0;
    Time ready = 0;  // in the machine's working time
    Index operation = kNone;
    Index column = 0;  // of its family in the machine's setups
  };

  struct Station {
    std::vector<Waiting> queue;  // the least key last; it may hold operations that have started
    Slot last;
    std::vector<Slot> pins;  // in order of time
    Index pins_passed = 0;
  };

  struct Choice {
    Index operation = kNone;
    Time wait = 0;  // in working time, until its setup can begin
  };

  void begin();
  void announce(Index operation, Time clock);
  void enqueue(Index operation);
  void join(Index machine, const Waiting& entry, Time ready);
  Choice choose(Index machine, Time clock);
  void decide(Index machine, Time clock);
  bool clears_pin(Index operation, Index machine) const;
  void start(Index operation, Index machine, Time clock);
  template <class AnyForeman>
  void enqueue_with(AnyForeman& foreman, Index operation, Time ready);
  template <class AnyForeman>
  void decide_with(AnyForeman& foreman, Index decider, Time clock);
  void start_with(Foreman& foreman, Index operation, Index mode, Time clock);
  void start_with(RosterForeman& foreman, Index operation, Index mode, Time clock);
  void wait_by_clusters(const Clusters& clusters);
  void announce_successors(Index operation, Time clock);

  const Problem& problem_;
  const Priorities* priorities_ = nullptr;
  std::vector<Time> shortest_;   // of each operation's durations
  std::vector<Time> tails_;      // from its start to its order's finish
  std::vector<Time> deadlines_;  // its latest start for a pin that follows, or kNever
  Time lookahead_ = 0;
  std::vector<double> urgencies_;  // each order's priority, or that of its most urgent parent
  std::vector<Index> first_;  // the operations that wait for no free operation, by their last keys

  std::optional<Foreman> foreman_;
  std::optional<RosterForeman> roster_foreman_;
  Plan plan_;
  std::vector<Time> finishes_;
  Time waste_ = 0;
  Agenda agenda_;
  std::vector<Station> stations_;
  std::vector<Index> free_predecessors_;
  std::vector<Index> missing_;  // predecessors that have not started
  std::vector<double> keys_;
  std::vector<double> bans_;  // 0, or infinite for an operation that has started
  std::vector<std::pair<Time, Index>> unreleased_;  // a heap, the earliest first
};

}  // namespace misa
