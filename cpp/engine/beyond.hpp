#pragma once

// What comes after a problem's operations. For a slice of a longer plan, it sums up the later work.

#include <vector>

#include "model/problem.hpp"

namespace misa {

struct Beyond {
  // What follows an operation that runs on one mode.
  struct Exit {
    // From its end to its order's finish: 0 for an order's last operations, and kNone where all
    // successors are in the problem.
    Time tail = kNone;
    Time hauls = 0;  // to successors that are not
  };

  // What follows a machine's last operation.
  struct Sequel {
    Time needed = kNever;  // when the machine must be set up for it
    Index family = kNone;
    double weight = 0;  // of the late orders that wait for it
  };

  Beyond() = default;
  // Nothing comes after.
  explicit Beyond(const Problem& problem)
      : exits(problem.modes.items.size()), sequels(problem.machines.size()) {
    for (Index operation = 0; operation < problem.size(); ++operation) {
      const Time tail = problem.operations[operation].tail;
      if (tail == kNone && !problem.successors[operation].empty()) continue;
      for (Index index = problem.first_mode(operation); index < problem.last_mode(operation);
           ++index) {
        exits[index].tail = std::max<Time>(0, tail);
      }
    }
  }

  std::vector<Exit> exits;      // of each mode
  std::vector<Sequel> sequels;  // of each machine
};

}  // namespace misa
