#include "exact/tree_search.hpp"

#include <algorithm>

namespace misa {
namespace {

// Most overloads at a node begin at or near the present, so more left ends prune little more.
constexpr Index kLeftEnds = 3;

}  // namespace

void TreeSearch::restart(Value cutoff) {
  for (; !levels_.empty(); levels_.pop_back()) node_.undo();
  cutoff_ = cutoff;
  closed_ = false;
  resume_after_ = {};
  best_.reset();
}

std::int64_t TreeSearch::advance(std::int64_t nodes, const Run& run) {
  std::int64_t visited = 0;
  for (; visited < nodes && !closed_ && !run.expired(); ++visited) {
    visit();
    move_on();
  }
  return visited;
}

Value TreeSearch::bound() const {
  if (closed_) return cutoff_;
  if (levels_.empty()) return 0;
  Value least = std::min(cutoff_, levels_.back().bound);
  for (const Level& level : levels_) {
    if (level.taken < level.count || level.has_more) least = std::min(least, level.bound);
  }
  return least;
}

// Adds a level for the present node, with no branches if nothing below it can beat the cutoff.
void TreeSearch::visit() {
  Level& level = levels_.emplace_back();
  level.bound = node_.relax();
  if (level.bound >= cutoff_) return;
  if (node_.complete()) {
    cutoff_ = level.bound;
    best_ = node_.plan();
    return;
  }
  node_.aim_at(cutoff_ - 1);
  node_.list_branches(branches_);
  std::erase_if(branches_, [&](const Branch& branch) { return branch <= resume_after_; });
  if (branches_.empty() || (fujita_ && !node_.fits(kLeftEnds))) return;
  std::ranges::sort(branches_);
  level.count = std::min(size_of(branches_), kBranchesKept);
  std::copy_n(branches_.begin(), level.count, level.branches.begin());
  level.has_more = size_of(branches_) > kBranchesKept;
}

// Goes to the next node to visit. Each level that stays has one branch placed.
void TreeSearch::move_on() {
  resume_after_ = {};
  while (!levels_.empty()) {
    Level& level = levels_.back();
    if (level.taken > 0) node_.undo();
    const bool promising = level.bound < cutoff_;
    if (promising && level.taken < level.count) {
      node_.place(level.branches.at(level.taken++));
      return;
    }
    const bool again = promising && level.has_more;
    if (again) resume_after_ = level.branches.back();
    levels_.pop_back();
    if (again) return;
  }
  closed_ = true;
}

}  // namespace misa
