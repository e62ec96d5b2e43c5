#pragma once

// A short tabu search for the tardiness, on the critical tree (Kreipl, 2000).
//
// An operation of the tree moves earlier or later within its block: the run on its machine in which
// each waits for the one before. The weight that flows through the block gives a lower bound on
// what that changes, so only moves that could gain are valued, all in one pass. A step makes the
// best few that are on different machines, or else the one that loses least.

#include <cstdint>
#include <span>
#include <vector>

#include "engine/sequences.hpp"
#include "engine/tally.hpp"
#include "local/local_search.hpp"
#include "local/trials.hpp"
#include "model/random.hpp"

namespace misa {

// Whether the times are plain, each operation has one machine, and plans like the given one are
// short enough for `Trials`. With a choice of machines, the annealer does as well.
bool suits_tree_tabu(const Problem& problem, const Plan& plan);

class TreeTabu final : public LocalSearch {
 public:
  TreeTabu(const Problem& problem, Random random, bool wide = has_wide_vectors());

  // Starts from First Time Fit in the solution's sequence.
  void restart(const Solution& solution) override;
  std::int64_t step(std::int64_t most) override;
  bool ended() const override;
  const Solution& best() override;
  Value best_objective() const override { return best_.cost.objective; }

 private:
  // As in `CriticalTree`, which takes too long to grow anew for each step.
  struct Knot {
    Time ready = 0;
    float flow = 0;
    float arc_flow = 0;
  };

  bool queues(Index operation) const {
    return plan_.end(plan_.before(operation)) > knots_[operation].ready;
  }
  void grow_tree();
  void try_earlier(Index operation);
  void try_later(Index operation);
  void propose(const Trial& trial, bool hopeful);
  bool make_gaining(std::span<const Trial> trials, const Trials::Changes& changes);
  void make_least_losing(std::span<const Trial> trials, const Trials::Changes& changes);
  bool make(const Trial& trial, Value most_tardiness);
  template <class Visit>
  void for_reversals(const Trial& trial, Visit visit) const;
  std::int64_t& ban(Index first, Index second);
  bool is_tabu(const Trial& trial);
  void save_best();

  const Problem& problem_;
  Random random_;
  Beyond beyond_;
  Sequences<kPlainTimes> plan_;
  Tally<kPlainTimes> tally_;
  Trials lanes_;
  std::vector<Knot> knots_;
  std::vector<Index> queuing_;  // the operations of the tree that wait for their machines
  std::vector<Trial> trials_;
  Index proposed_ = 0;
  std::vector<Index> gaining_;
  std::vector<std::int64_t> bans_;     // until when one operation may not go before another
  std::vector<std::int64_t> used_at_;  // when each machine last had a move
  std::int64_t clock_ = 0;
  std::int64_t best_at_ = 0;
  bool stuck_ = false;    // no move could gain
  bool unsaved_ = false;  // the plan is the best, and `best_` has only its cost
  Solution best_;
};

}  // namespace misa
