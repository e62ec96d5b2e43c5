#pragma once

// Which operations to set free, so that a late order may finish earlier.

#include <span>
#include <vector>

#include "model/plan.hpp"
#include "model/random.hpp"

namespace misa {

struct Part {
  Index order = kNone;            // the late one
  std::vector<Index> operations;  // none is pinned
  std::vector<bool> contains;     // for each operation of the problem
};

// Draws a part of a valid plan, whose `sorted_by_start` is `sequence`. Empty if the draw finds no
// late order with work that can move.
Part draw_part(const Problem& problem, const Plan& plan, std::span<const Index> sequence,
               Random& random);

}  // namespace misa
