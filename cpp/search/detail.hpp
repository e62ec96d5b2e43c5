#pragma once

// The search for the detail of a plan: breeding alone where a quick local search suits the problem.
// Elsewhere an anneal on soft paths if it is large, and then sweeps, local stints and breeding with
// short anneals, which share the budget by what each gains.

#include <cstdint>
#include <optional>

#include "search/breeding.hpp"
#include "search/context.hpp"
#include "search/sweep.hpp"
#include "search/tuning.hpp"
#include "search/working_plan.hpp"

namespace misa {

class Detail {
 public:
  // `start` must be complete.
  Detail(const Problem& problem, const Plan& start, Context& context);

  // Anneals for as long as that closes the gap to the bound quickly, and tells whether that is now
  // half of what the run's best plan had. If so, the plan needs work on its detail, and the coarse
  // search can be skipped.
  bool probe();
  // Whether `improve` will only breed, which makes its own coarse plans.
  bool only_breeds() const { return local_method_ != LocalMethod::kAnneal; }
  // Goes on from the run's best plan, until the bound or the last of the budget.
  void improve();
  // Lowers the waste for as long as that pays, and then the finishes.
  void tidy();
  // Makes room for future orders: finishes the present ones early and clears the scarce machines.
  void make_room();

 private:
  enum Part : std::uint8_t { kBreeding, kStints, kSweeps, kParts };

  // The share of the budget by which improving ends.
  double end() const;
  // From the working plan to the bound.
  double gap() const;
  bool goes_on() const;
  bool may_breed() const;
  bool may_soften() const;
  void resume();
  void soften();
  void anneal_softly(double share);
  // These three return what they have gained.
  double take_turn(Index part);
  double sweep(double until);
  double anneal(const Sweep& sweep);
  void close();
  void polish(double length, double heat, Purpose purpose);

  const Problem& problem_;
  Context& context_;
  Run& run_;
  WorkingPlan plan_;
  LocalMethod local_method_;
  std::optional<Breeding> breeding_;
  double length_ = kFirstLength;  // of the next sweep
  double closing_nodes_ = 0;
};

}  // namespace misa
