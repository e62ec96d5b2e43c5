#pragma once

// A plan without times: one list of all operations, each after its predecessors, with their modes
// and crews. Every machine, operator and tool works down its part of that list.

#include <span>
#include <vector>

#include "model/plan.hpp"

namespace misa {

class Lists {
 public:
  // The times of the plan are not read.
  Lists(const Problem& problem, Plan plan, std::vector<Index> sequence);

  const Plan& choices() const { return plan_; }
  const std::vector<Index>& sequence() const { return sequence_; }
  Index position(Index operation) const { return positions_[operation]; }

  // An operation stands in the list of each resource that it holds. Its machine comes first.
  struct Place {
    Index resource = kNone;
    Index before = kNone;
    Index after = kNone;
  };
  std::span<const Place> places(Index operation) const {
    return std::span(places_).subspan(static_cast<std::size_t>(operation) * width_, width_);
  }
  const Place& on_machine(Index operation) const { return places(operation).front(); }

  // The last operation before a position that holds a resource, or kNone.
  Index last_before(Index resource, Index position) const;
  Index first_on(Index resource) const { return firsts_[resource]; }

  // The caller keeps the precedences. `touched` gets each operation whose inputs change.
  void relocate(Index operation, Index mode, std::span<const Index> crew, Index position,
                std::vector<Index>& touched);

 private:
  Place& place(Index operation, Index resource);
  void take_resources(Index operation);

  const Problem* problem_;
  Plan plan_;
  Index width_;
  std::vector<Index> sequence_;
  std::vector<Index> positions_;
  std::vector<Place> places_;
  std::vector<Index> firsts_;  // of each resource
};

}  // namespace misa
