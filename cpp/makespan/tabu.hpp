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

#include "makespan/graph.hpp"
#include "model/random.hpp"

namespace misa::makespan {

class TabuSearch {
 public:
  TabuSearch(const Problem& problem, Random random);

  // Forgets the best solution and all that is tabu.
  void restart(const Solution& solution);
  // Makes the best move that is allowed, or a random one if all are tabu. Returns false if there is
  // no move at all.
  bool step();

  // The best since the restart.
  const Solution& best() const { return best_; }
  std::int64_t moves_since_best() const { return clock_ - best_at_; }

 private:
  // Draws evenly among the moves of the lowest score.
  struct Pick {
    Move move;
    double score = std::numeric_limits<double>::infinity();
    Index ties = 0;
  };

  void trace_critical_path();
  Index critical_predecessor(Index operation);
  void try_path(double share);
  void try_machines(Index operation);
  void try_alternative(Index operation, Index alternative);
  template <Side kSide>
  void try_shifts(Index operation, Index block_end, bool anywhere);
  void consider(const Move& move, Time estimate, double surcharge, bool tabu);
  void forbid_undoing(const Move& move);
  std::int64_t& order_tabu(Index before, Index after);

  const Problem* problem_;
  Random random_;
  Graph graph_;
  double spread_;  // between the durations of alternatives
  Solution best_;
  std::vector<Index> path_;  // from its last operation to its first
  Pick allowed_;
  Pick forbidden_;
  std::int64_t clock_ = 0;
  std::int64_t best_at_ = 0;
  double thrift_ = 0;       // the part of the work weight that is drawn for each search
  double work_weight_ = 0;  // for the present path
  // Until when an operation may not take an alternative, change machine, or go before another.
  std::vector<std::int64_t> alternative_tabu_;
  std::vector<std::int64_t> operation_tabu_;
  std::vector<std::int64_t> order_tabu_;
};

}  // namespace misa::makespan
