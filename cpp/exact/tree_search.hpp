#pragma once

// Depth-first branch and bound over machines and sequences, which can pause after any node.
//
// It looks for plans whose objective is below a cutoff, and lowers the cutoff to each one that it
// finds. A level keeps only its next few branches and lists the others again when it needs them, so
// memory is linear in the problem. The cost of moving is left out, so its bounds hold with one too.

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "exact/node.hpp"
#include "model/run.hpp"

namespace misa {

class TreeSearch {
 public:
  // Without `fujita`, nodes have the per-order bound alone. The problem must outlive the search.
  explicit TreeSearch(const Problem& problem, bool fujita = true)
      : node_(problem), fujita_(fujita) {}

  // From now on only plans below this objective count. It never raises the cutoff.
  void tighten(Value cutoff) { cutoff_ = std::min(cutoff_, cutoff); }
  // Back to the root, with any cutoff.
  void restart(Value cutoff);
  // Visits up to `nodes` nodes, or fewer if the tree or the time ends. Returns how many.
  std::int64_t advance(std::int64_t nodes, const Run& run);

  bool closed() const { return closed_; }
  // No valid plan has a lower objective. Once the tree is closed, this is the cutoff.
  Value bound() const;
  // The last plan found.
  const std::optional<Plan>& best() const { return best_; }

 private:
  // Enough that few levels list their branches twice.
  static constexpr Index kBranchesKept = 8;

  struct Level {
    Value bound = 0;
    std::array<Branch, kBranchesKept> branches;
    Index count = 0;
    Index taken = 0;
    bool has_more = false;
  };

  void visit();
  void move_on();

  Node node_;
  bool fujita_;
  Value cutoff_ = kNever;
  bool closed_ = false;
  std::vector<Level> levels_;
  Branch resume_after_;  // the last one taken, where the next node is visited again
  std::vector<Branch> branches_;
  std::optional<Plan> best_;
};

}  // namespace misa
