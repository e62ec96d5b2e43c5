#pragma once

#include <vector>

#include "model/problem.hpp"

namespace misa {

// The operation relationship matrix table, which tells what may come next in a sequence.
//
// In matrix form, entry (u, v) says that u precedes v, taking an operation clears its row, and an
// operation is ready once its column is empty. Here the rows are the problem's successor lists and
// a column is only a count, so a whole sequence costs one step for each operation and arc.
class Ormt {
 public:
  explicit Ormt(const Problem& problem) : problem_(&problem), waiting_(problem.size()) {}

  // Starts a sequence, and calls `on_ready` with each operation that has no predecessor.
  template <class OnReady>
  void reset(OnReady on_ready) {
    for (Index operation = 0; operation < problem_->size(); ++operation) {
      waiting_[operation] = size_of(problem_->predecessors[operation]);
      if (ready(operation)) on_ready(operation);
    }
  }

  bool ready(Index operation) const { return waiting_[operation] == 0; }

  // Takes a ready operation, and calls `on_ready` with each one that waited for it alone.
  template <class OnReady>
  void take(Index operation, OnReady on_ready) {
    for (const Index after : problem_->successors[operation]) {
      if (--waiting_[after] == 0) on_ready(after);
    }
  }

 private:
  const Problem* problem_;
  std::vector<Index> waiting_;
};

}  // namespace misa
