#pragma once

// The dispatcher's judgement where operations need crews, overlap or cannot pause.
//
// An operation waits at whichever of its machine and its resources is about the busiest. So where
// people are scarce, it is the operator who comes free that takes the next operation, and chooses
// the machine. What a choice would lose is estimated; the operation is then booked exactly.

#include <limits>
#include <span>
#include <vector>

#include "dispatch/priorities.hpp"
#include "model/booking.hpp"

namespace misa {

// The machines and resources at which each operation waits.
Rows<Index> deciders_of(const Problem& problem);

class Foreman {
 public:
  struct Offer {
    double loss = std::numeric_limits<double>::infinity();
    Index mode = kNone;
    Time wait = 0;  // in the decider's working time
  };

  explicit Foreman(const Problem& problem);

  std::span<const Index> deciders(Index operation) const { return deciders_[operation]; }
  Time free_from(Index machine, Time clock) const { return std::max(clock, last_[machine].end); }

  void begin(const Priorities& priorities);
  // Takes note of an operation whose predecessors are planned, and returns its earliest start.
  Time expect(const Plan& plan, Index operation);
  // Begins a decision.
  void turn_to(Index decider, Time clock);
  // The operation's best mode, if that loses less than `most`.
  Offer offer(Index operation, double most);
  void start(Plan& plan, Index operation, Index mode);

 private:
  // The need that the decider can meet, or kNone.
  Index need_met(Index mode) const;
  Time first_free(Index pool);

  const Problem& problem_;
  const Priorities* priorities_ = nullptr;
  Rows<Index> deciders_;
  Timeline timeline_;
  std::vector<Slot> last_;     // of each machine and resource
  std::vector<Time> ready_;    // of each mode
  std::vector<double> waste_;  // by its slowness and its trips

  // Of the decision at hand.
  Index decider_ = 0;
  Time clock_ = 0;
  Time worked_ = 0;
  std::int64_t turn_ = 0;
  std::vector<std::pair<std::int64_t, Time>> pools_;  // a turn, and `first_free` then
};

}  // namespace misa
