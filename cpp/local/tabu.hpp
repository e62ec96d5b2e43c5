#pragma once

// Tabu search on one critical path, drawn anew for each move.
//
// An operation of the path may go to another machine, or within its block (its run of the path on
// one machine). Heads and tails estimate the longest path through the change in constant time, and
// tell which positions cannot close a cycle. Those tests are strict inequalities, or fall back on
// the topological order, so they hold with zero durations and any transport.

#include <cstdint>
#include <limits>
#include <vector>

#include "engine/sequences.hpp"
#include "local/local_search.hpp"
#include "model/random.hpp"

namespace misa {

// Whether the objective is the makespan, and that is the longest path of the plan's graph.
bool suits_tabu_search(const Problem& problem);

class TabuSearch final : public LocalSearch {
 public:
  TabuSearch(const Problem& problem, Random random);

  void restart(const Solution& solution) override;
  // Makes the best move that is allowed, or a random one if all are tabu. An iteration is a move.
  std::int64_t step(std::int64_t most) override;
  bool ended() const override;
  const Solution& best() override { return best_; }
  Value best_objective() const override { return best_.cost.objective; }

 private:
  // Paths run from the start of the plan to an operation (its head), or from there to the end.
  enum Side : std::uint8_t { kHead, kTail };

  struct Relocation {
    Index operation = kNone;
    Place place;
  };

  // Draws evenly among the moves of the lowest score.
  struct Pick {
    Relocation move;
    double score = std::numeric_limits<double>::infinity();
    Index ties = 0;
  };

  // The longest path on one side, with the node's own duration. All deadlines are 0, so a tail is a
  // latest start with its sign turned.
  Time length(Side side, Index node) const {
    return side == kHead ? plan_.end(node) : -plan_.latest_start(node);
  }
  // The longest path that leaves out both that duration and the neighbour on the machine.
  Time order_length(Side side, Index operation) const {
    return side == kHead ? plan_.ready(operation) : -plan_.limit(operation);
  }
  Index neighbour(Side side, Index node) const {
    return side == kHead ? plan_.before(node) : plan_.after(node);
  }

  void keep_if_best();
  void trace_critical_path();
  Index critical_predecessor(Index operation);
  void try_path(double share);
  void try_machines(Index operation);
  void try_mode(Index operation, Index mode);
  template <Side kSide>
  void try_shifts(Index operation, Index block_end, bool anywhere);
  void consider(const Relocation& move, Time estimate, double surcharge, bool tabu);
  void forbid_undoing(const Relocation& move);
  std::int64_t& pair_tabu(Index before, Index after);

  const Problem* problem_;
  Random random_;
  Beyond beyond_;
  Sequences<kPlainTimes> plan_;
  Time makespan_ = 0;
  bool stuck_ = false;  // there is no move at all
  bool travels_;        // so that the machine affects the order's paths
  double spread_;       // between the durations of modes
  Solution best_;
  std::vector<Index> path_;  // from its last operation to its first
  Pick allowed_;
  Pick forbidden_;
  std::int64_t clock_ = 0;
  std::int64_t best_at_ = 0;
  double thrift_ = 0;       // the part of the work weight that is drawn for each search
  double work_weight_ = 0;  // for the present path
  // Until when an operation may not take a mode, change machine, or go before another.
  std::vector<std::int64_t> mode_tabu_;
  std::vector<std::int64_t> operation_tabu_;
  std::vector<std::int64_t> pair_tabu_;
};

}  // namespace misa
