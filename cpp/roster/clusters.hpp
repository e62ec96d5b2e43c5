#pragma once

// The operations that have to be placed together: those that longest waits join, and all that lies
// between them. These are the strongly connected parts of the free operations, if each arc with a
// longest wait runs both ways. So clusters can be placed one after another, predecessors first.

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace misa {

class Clusters {
 public:
  explicit Clusters(const Problem& problem);

  // By number, and so each after its predecessors. A pinned operation is alone.
  std::span<const Index> with(Index operation) const { return members_[of_[operation]]; }
  Index head(Index operation) const { return with(operation).front(); }
  bool joins(Index operation, Index other) const { return of_[operation] == of_[other]; }

 private:
  std::vector<Index> of_;
  Rows<Index> members_;
};

}  // namespace misa
