#pragma once

// Tabu search for the makespan where operations lie in several sequences.
//
// An operation of one critical path is taken from all its sequences, and goes back on any mode and
// crew. Its places are found by walking along the new sequences together: from what ends before its
// parts are ready, always past the follower with the longest tail. So what it has passed cannot
// wait for what it has not, and no cycle forms.

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "engine/sequences.hpp"
#include "local/local_search.hpp"
#include "model/random.hpp"

namespace misa {

class CrewTabuSearch final : public LocalSearch {
 public:
  CrewTabuSearch(const Problem& problem, Random random);

  void restart(const Solution& solution) override;
  // Makes the best move that is allowed, or a random one if all are tabu. An iteration is a move.
  std::int64_t step(std::int64_t most) override;
  bool ended() const override;
  const Solution& best() override { return best_; }
  Value best_objective() const override { return best_.cost.objective; }

 private:
  // The machine's, and then one for each need.
  using Lanes = std::array<Index, kMostNeeds + 1>;

  struct Relocation {
    Index operation = kNone;
    Index mode = kNone;
    Lanes anchors{};
  };

  // Draws evenly among the moves of the lowest score.
  struct Pick {
    Relocation move;
    double score = std::numeric_limits<double>::infinity();
    Index ties = 0;
  };

  // A value that holds for the operation at hand.
  struct Lifted {
    std::int64_t stamp = -1;
    Time value = 0;
  };

  // The longest path from a node's start to the end of the plan.
  Time tail(Index node) const { return -plan_.latest_start(node); }
  // The same, and its end, without the operation at hand.
  Time lifted_tail(Index node) const {
    return tails_[node].stamp == stamp_ ? tails_[node].value : tail(node);
  }
  Time lifted_end(Index node) const {
    return ends_[node].stamp == stamp_ ? ends_[node].value : plan_.end(node);
  }
  Index before(Index node) const;
  Index after(Index node) const;

  void keep_if_best();
  void trace_critical_path();
  void lift(Index operation);
  void try_operation(Index operation);
  void try_mode(Index mode);
  void try_lanes(Index mode, const Lanes& lanes, Time head, Time rest);
  void consider(const Relocation& move, Time estimate);
  bool is_tabu(const Relocation& move);
  void forbid_undoing(const Relocation& move);
  std::int64_t& arc_tabu(Index first, Index second);

  const Problem* problem_;
  Random random_;
  Beyond beyond_;
  Sequences<kPlainTimes> plan_;
  Time makespan_ = 0;
  bool stuck_ = false;  // there is no move at all
  Solution best_;
  std::vector<Index> path_;
  Pick allowed_;
  Pick forbidden_;
  std::int64_t clock_ = 0;
  std::int64_t best_at_ = 0;
  double thrift_ = 0;  // what a tick of added work counts against one of the path

  // Of the operation at hand.
  Index operation_ = kNone;
  std::int64_t stamp_ = 0;
  Time head_ = 0;           // from its parts
  Time rest_ = 0;           // through its successors
  Time left_behind_ = 0;    // the longest path through its old neighbours
  std::vector<Index> own_;  // its nodes
  std::vector<Index> window_;
  std::vector<Lifted> ends_;
  std::vector<Lifted> tails_;
  std::vector<Lifted> firsts_;  // of each sequence: its last node that ends by `head_`

  // Until when an operation may not take a mode, move at all, or directly follow another.
  std::vector<std::int64_t> mode_tabu_;
  std::vector<std::int64_t> operation_tabu_;
  std::vector<std::int64_t> arc_tabu_;
};

}  // namespace misa
