#pragma once

// Which operations to set free, so that a late product may finish earlier.

#include <span>
#include <vector>

#include "model/plan.hpp"
#include "model/random.hpp"

namespace misa {

struct Part {
  Index product = kNone;          // the late one
  std::vector<Index> operations;  // none is pinned
  std::vector<bool> contains;     // for each operation of the problem
};

// Draws a part of a valid plan, whose `start_order` is `order`. Empty if the draw finds no late
// product with work that can move.
Part draw_part(const Problem& problem, const Plan& plan, std::span<const Index> order,
               Random& random);

}  // namespace misa
