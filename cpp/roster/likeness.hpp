#pragma once

// A problem without roster rules that is like one with them, so that the engine can search it.
//
// Operators with like skills and shifts that follow each other become one resource, which is in
// whenever one of them is. Tied steps get the machine that they have in a given plan. The other
// rules are left out. So its plans are only proposals, until a `Placer` has loaded them.

#include <vector>

#include "model/plan.hpp"

namespace misa {

class Likeness {
 public:
  // `plan` must be complete. It gives the modes and the crews of pins, and the machines of ties.
  Likeness(const Problem& problem, const Plan& plan);

  const Problem& problem() const { return like_; }
  // For each of its modes, that of the real problem.
  const std::vector<Index>& real_modes() const { return real_modes_; }

  Plan to_like(const Plan& real) const;
  Plan to_real(const Plan& like) const;

 private:
  void form_relays();
  void add_operation(Index operation, const Plan& plan);
  Index pool_of(std::span<const Index> resources);

  const Problem& real_;
  Problem like_;
  std::vector<Index> firsts_;               // of each resource: the first of its relay
  std::vector<std::vector<Index>> relays_;  // of each such first one
  std::vector<Index> real_modes_;
  std::vector<Index> like_modes_;  // of each real one, or kNone
};

}  // namespace misa
