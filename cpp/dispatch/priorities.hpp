#pragma once

#include <vector>

namespace misa {

// What a tick of each kind counts against a tick of priority.
struct Factors {
  double tail = 1;   // the work left on the operation's path
  double setup = 1;  // the setup before it
  double idle = 1;   // the wait for its parts
  double slow = 1;   // its time on this machine beyond that on its fastest
  double trip = 1;   // the transport of its parts
  double fill = 1;   // the room that it leaves in an oven, against a wait for parts
};

struct Priorities {
  Factors factors;
  std::vector<double> orders;    // in ticks; the least goes first
  std::vector<double> machines;  // how much each one minds losing time; resources too
};

}  // namespace misa
