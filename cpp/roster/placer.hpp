#pragma once

// Places operations in a roster: on which machine, in which gap or load, and how late the first of
// a cluster must run for its longest waits to hold.

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "model/random.hpp"
#include "roster/clusters.hpp"
#include "roster/given_plan.hpp"
#include "roster/roster.hpp"

namespace misa {

// How an operation chooses its place. It seeks the earliest end, but for these.
struct Style {
  double thrift = 0.5;  // what a tick of further work or setup counts against a tick of its end
  double fill = 0.5;    // how much of its duration it waits to join a load
  double noise = 0;     // in ticks
  double loyalty = 0;   // in ticks: what the mode that it last had is worth
  bool joins = true;
  bool postpones = false;  // it may delay a load until its own parts are there
  bool holds = false;      // it takes its published place if it can
  bool has_whims = false;  // it passes over some people at random
  bool crowds = false;  // it need leave no time for the next setup, which other work may yet spare
};

class Placer {
 public:
  // What a caller asks of one operation. It holds until that is placed.
  struct Wanted {
    Index mode = kNone;  // unless a tie rules it out
    Time from = 0;
    std::span<const Duty> planned{};
    Time last_end = kNever;  // if it finds no place by then, it is left out, with `has_failed`
  };

  explicit Placer(const Problem& problem);

  Roster roster;
  Random random{0};
  std::vector<Wanted> wanted;
  bool has_failed = false;
  std::int64_t effort = 0;  // how many operations have been placed

  const Problem& problem() const { return roster.problem(); }
  const Clusters& clusters() const { return *clusters_; }
  bool is_pinned(Index operation) const { return problem().operations[operation].pinned(); }

  // Back to the pinned operations alone.
  void begin();
  // Books the pinned runs of a plan. Their changeovers are left to `Roster::settle`.
  void book_pins(const GivenPlan& pins);
  // Begins with as much of a plan as has its predecessors, each operation at its place or after it.
  // That may leave faults.
  void load(const Plan& plan);
  // Books a run just as a plan has it, if that can be.
  bool keep(Members run, const GivenPlan& given, bool sets_up_ahead = false);

  // Places an operation's cluster. All that this waits for must be placed, and none of it.
  void place_cluster(Index operation, const Style& style);
  // The same after whatever it waits for that is not placed. Calls `done` with each cluster.
  template <class Done>
  void ensure(Index operation, const Style& style, Done done) {
    for (pending_.assign(1, operation); !pending_.empty();) {
      const Index next = pending_.back();
      if (roster.is_placed(next)) {
        pending_.pop_back();
      } else if (const Index before = missing_predecessor(next); before != kNone) {
        pending_.push_back(before);
      } else {
        place_cluster(next, style);
        if (has_failed) return;
        done(clusters().with(next));
      }
    }
  }
  // Places all that is not placed, and then each free one that is at fault anew, no earlier.
  void complete();
  // Moves each run up as far as its people and the run before it on its machine allow.
  void close_up();

  // Takes one operation out. The rest of its load stays.
  void lift(Index operation);
  // The machine that an operation's ties leave it, or kNone.
  Index tied_machine(Index operation) const;
  bool may_run(const Member& member, Index tied) const;

 private:
  Plan pins_of(const Plan* warm) const;
  bool book_pin(Members run, Keeping keeping, std::uint64_t whim);
  void hand_pins_over(const GivenPlan& pins);
  void place_pin(Index operation, const Style& style);
  Index missing_predecessor(Index operation) const;
  void lift_in_place(Index operation);
  void mend();

  Index delay_predecessors(std::span<const Index> cluster, Index at);
  Time first_start_for_end(const Member& member, Time end) const;
  Time frontier() const;
  void place_one(Index operation, const Style& style);
  bool take_published_place(Index operation, const Wishes& wishes);
  double surcharge(const Member& member, const Style& style);
  bool join_a_load(const Member& member, const Style& style, double most);
  bool join(const Member& member, Index lead, Time start);

  std::shared_ptr<const Clusters> clusters_;
  std::optional<Plan> staffed_pins_;  // as the first `begin` has left them
  std::vector<Index> last_modes_;
  std::vector<Time> least_ends_;  // for the longest waits of the cluster at hand
  std::vector<Index> pending_;
  std::vector<Roster::Mark> marks_;
  std::vector<double> surcharges_;
  std::vector<Member> members_;
  std::vector<Duty> script_;
  Roster::Opening best_;
  Roster::Opening trial_;
};

}  // namespace misa
