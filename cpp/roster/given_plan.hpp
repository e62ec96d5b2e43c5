#pragma once

// A plan as something to keep to: its runs in order of time, and the duties of each operation.

#include <span>
#include <vector>

#include "roster/roster.hpp"

namespace misa {

class GivenPlan {
 public:
  // The plan may be partial or broken. Operations share a run only if they can.
  GivenPlan(const Problem& problem, Plan plan);

  const Plan& plan() const { return plan_; }
  // Each after the runs of its members' predecessors, with its longest member first.
  const Rows<Member>& runs() const { return runs_; }
  std::span<const Duty> duties(Index operation) const {
    return std::span(plan_.duties)
        .subspan(first_duties_[operation], first_duties_[operation + 1] - first_duties_[operation]);
  }

 private:
  Plan plan_;
  Rows<Member> runs_;
  std::vector<Index> first_duties_;
};

}  // namespace misa
