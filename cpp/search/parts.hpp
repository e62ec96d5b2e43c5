#pragma once

#include "moves/annealer.hpp"

namespace misa {

// The parts of the search. Only the benchmark of what each contributes turns one off.
struct Parts {
  bool fitting = true;
  bool evolution = true;
  bool softening = true;
  bool breeding = true;
  MoveKind without = kMoveKinds;
};

}  // namespace misa
