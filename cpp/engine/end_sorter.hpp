#pragma once

// The operations of a timed graph in order of their ends, each after all that it waits for.
//
// A counting sort by bands of time. Within a band no wider than the shortest duration, nothing
// waits for anything else. In wider ones, an operation is held back until what it waits for has
// come.

#include <cstdint>
#include <vector>

#include "engine/graph.hpp"

namespace misa {

class EndSorter {
 public:
  explicit EndSorter(const Problem& problem);

  // Linear. The result lasts until the next call.
  const std::vector<Index>& sorted(const Graph& graph, const std::vector<Time>& ends);

 private:
  void put_causes_first(const Graph& graph);

  Time shortest_ = kNever;
  std::vector<Index> banded_;
  std::vector<Index> cursors_;
  std::vector<Index> mended_;
  std::vector<Index> stack_;
  std::vector<std::uint8_t> missing_;  // of each node
};

}  // namespace misa
