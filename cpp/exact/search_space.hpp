#pragma once

// What the tree search knows about a problem before it has decided anything.
//
// A pinned operation on a machine without setups is *settled*: it only blocks its slot, delays its
// successors and limits its predecessors, so the tree never branches on it. With setups it matters
// what runs just before it, so there it takes its turn like any other. The rest are *open*.

#include <span>
#include <vector>

#include "model/timeline.hpp"

namespace misa {

// What holds for an open operation if it takes one mode.
struct Outlook {
  Time release = 0;          // from its own release, supplies and settled predecessors
  Time tail = 0;             // from its end to its order's finish, at least
  Time latest_end = kNever;  // to be in time for the pins that follow it
  // If it can end this long before some moment, then no start from that moment on, on any machine,
  // gets its part to a successor sooner. kNever where setups could make moving it harmful.
  Time lead = kNever;
  Index rank = 0;  // breaks ties between operations that start at the same moment
};

struct SearchSpace {
  // Costs (modes * shops), and a sort.
  explicit SearchSpace(const Problem& problem);

  Rows<Index> open;               // for each order
  std::vector<Outlook> outlooks;  // for each mode
  std::vector<Time> finished;     // for each order, the end of its started and settled work
  std::vector<Time> shortest;     // for each machine, the least duration of an open operation
  Timeline pins;
  Plan settled;
  bool consistent = true;  // the settled operations keep the rules among themselves
};

}  // namespace misa
