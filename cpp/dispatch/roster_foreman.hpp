#pragma once

// The `Foreman` of a problem with roster rules.
//
// It books a whole cluster at once. If the booking starts later than estimated, it is taken back
// and the operation waits for that moment. An oven weighs the wait for parts that are on their way
// against the room that they would fill, and then takes all that fits, the most urgent first.

#include <span>
#include <vector>

#include "dispatch/foreman.hpp"
#include "roster/placer.hpp"

namespace misa {

class RosterForeman {
 public:
  using Offer = Foreman::Offer;

  explicit RosterForeman(const Problem& problem);

  const Clusters& clusters() const { return placer_.clusters(); }
  Roster& roster() { return placer_.roster; }

  // These are as in `Foreman`. `key` is the operation's place in the queues.
  std::span<const Index> deciders(Index operation) const { return deciders_[operation]; }
  Time free_from(Index machine, Time clock) const;
  void begin(const Priorities& priorities);
  Time expect(Index operation, double key);
  void turn_to(Index decider, Time clock);
  Offer offer(Index operation, double most);
  // The operations that it has booked, which may be none.
  std::span<const Index> start(Index operation, Index mode);

 private:
  struct Lot {
    double key = 0;
    Member member;
  };

  // What is known of a machine or a pool in one turn.
  struct Gap {
    std::int64_t turn = 0;
    Slot before;
    Time until = 0;
    Time worked = 0;  // by the decider, when it begins
  };
  struct Crew {
    std::int64_t turn = 0;
    Index share = 0;
    Time first_free = 0;
  };

  bool serves(const Post& post) const {
    return post.need != kNone &&
           members_[(static_cast<std::size_t>(post.pool) * last_ends_.size()) + decider_];
  }
  const Gap& next_gap(Index machine);
  Time first_free(const Post& post);
  Time estimate(const Member& member, Time& setup);
  std::vector<Lot>& lots_like(Index mode);
  double room_left(const Member& member, Time start);
  Time when_filled(const Member& member, Time start);
  void fill(const Member& member);

  const Problem& problem_;
  const Priorities* priorities_ = nullptr;
  Rows<Index> deciders_;
  Placer placer_;
  std::vector<Time> last_ends_;  // of each machine
  std::vector<Time> ready_;      // of each mode
  std::vector<double> waste_;    // by its slowness and its trips
  std::vector<bool> members_;    // pools by machines and resources
  std::vector<Index> deferrals_;
  std::vector<std::vector<Lot>> lots_;  // by kind of load, the most urgent first
  std::vector<std::pair<Time, Value>> arrivals_;
  std::vector<Index> booked_;

  // Of the decision at hand.
  Index decider_ = 0;
  Time clock_ = 0;
  Time worked_ = 0;
  std::int64_t turn_ = 0;
  std::vector<Gap> gaps_;
  std::vector<Crew> crews_;
};

}  // namespace misa
