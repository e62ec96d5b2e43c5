#pragma once

#include "model/plan.hpp"
#include "model/run.hpp"

namespace misa {

// Teaching-learning-based optimisation, a control method, reconstructed on the EGA's chromosomes.
//
// An iteration has two phases. Each learner first learns from the teacher, who is the best of the
// class, and then from a random classmate if that one is better, or else studies alone. To learn is
// to cross over and mutate; to study is to mutate. A learner keeps a change unless it is worse.
// Budget and warm start are as for `ega`.
void tlbo(const Problem& problem, const Plan& warm, Run& run);

}  // namespace misa
