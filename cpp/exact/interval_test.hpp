#pragma once

// The test behind the Fujita bound (IEEE Transactions on Computers 60(7), 2011): in no interval of
// time may the work that must fall inside it exceed what the machines can do there.
//
// Fujita has identical machines. Here the test runs for each group of machines, on the operations
// that can run nowhere else, with their shortest durations. Failing it proves that no plan keeps
// every window. Passing proves nothing, so any choice of groups and intervals is valid.

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace misa {

// An operation needs `work` between two moments. Without work it is left out.
struct Window {
  Time earliest = 0;
  Time latest = 0;
  Time work = 0;
};

class IntervalTest {
 public:
  // The groups are all machines together, and the busiest sets of modes of `operations`.
  IntervalTest(const Problem& problem, std::span<const Index> operations);

  // `windows` has an entry for each operation, and `free` says when each machine can begin. Tries
  // intervals from up to `left_ends` moments to every end of a window. For each group that costs
  // a sort, and a sweep for each of those moments.
  bool passes(std::span<const Window> windows, std::span<const Time> free, Index left_ends);

 private:
  // As an interval's right end passes `moment`, one more or one fewer operation adds to its load.
  struct Bend {
    Time moment;
    Time earliest;  // of that operation
    Time slope;
  };

  bool passes_from(Time from, Index group, std::span<const Time> free);
  void find_straddlers(Time from);
  Time capacity(Index group, Time from, Time to, std::span<const Time> free) const;

  const Problem* problem_;
  Rows<Index> machines_;  // for each group
  Rows<Index> members_;
  std::vector<Window> tasks_;
  std::vector<Time> starts_;
  std::vector<Bend> bends_;
  std::vector<Bend> straddlers_;
};

}  // namespace misa
