#pragma once

#include <span>
#include <vector>

#include "model/plan.hpp"

namespace misa {

// Some of a problem's operations as a problem of their own, in the same plant and not finalised.
//
// `operations` must be rising, and keep their sequence. Those that are not `free` are pinned as in
// `plan`. A predecessor that is left out becomes a supply, as in `plan`. Orders keep their sequence
// too, but one with none of the operations is dropped.
Problem excerpt(const Problem& problem, std::span<const Index> operations, const Plan& plan,
                const std::vector<bool>& free);

}  // namespace misa
