#pragma once

// The search for the coarse plan: fits the dispatcher's rule, and then evolves its priorities.

#include "dispatch/fitting.hpp"
#include "search/context.hpp"

namespace misa {

class Coarse {
 public:
  // Offers a first plan, from a round of fitting.
  Coarse(const Problem& problem, Context& context);

  // Annealing would be slow to gain what fitting and evolution gain. So each of them goes on while
  // it gains enough, unless the run began with a plan that is too far ahead of it.
  void go_on();

 private:
  // Whether the fitted rule is behind the rival by no more than a factor.
  bool is_within(double factor) const;
  template <class Part>
  bool while_it_pays(Part& part, double share);

  const Problem& problem_;
  Context& context_;
  Value rival_;
  Fitting fitting_;
};

}  // namespace misa
