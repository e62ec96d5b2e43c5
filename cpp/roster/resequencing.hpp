#pragma once

// Anneals the machines' sequences of a plant whose only roster rule is the longest wait.
//
// A `Placer` puts in one cluster after another, and so seldom finds plans in which two orders each
// wait for the other. Here a plan is one list of all operations. It is timed as a temporal network:
// forward along the arcs and the machines, and backward along the longest waits, until both agree.

#include <cstdint>
#include <vector>

#include "model/random.hpp"
#include "model/run.hpp"

namespace misa {

// It needs some slack in the waits, and knows no crews, pins, overlaps or steps that do not pause.
bool suits_resequencing(const Problem& problem);

class Resequencing {
 public:
  Resequencing(const Problem& problem, Random random);

  // As in `Reworking`. The plan must be valid.
  void load(const Plan& plan);
  std::int64_t anneal(std::int64_t effort, double heat, const Run& run);
  const Plan& best_plan() const { return best_; }
  Cost best_cost() const { return best_cost_; }

 private:
  struct State {
    Plan plan;
    std::vector<Index> list;
    std::vector<Index> neighbours;  // of each operation: the one before it on its machine
    std::vector<Index> causes;      // the one that decides its start, or kNone
    double energy = 0;
  };

  Time key(Index operation) const { return now_.plan.start[operation] + now_.plan.end[operation]; }
  Index draw_operation();
  bool draw_move();
  void shift(Index operation, Time by);
  bool time(double most);
  Index time_forward(Index first, Time last_finish);
  Index delay_for_waits();
  void accept();

  const Problem* problem_;
  Random random_;
  double unit_;
  double weight_;
  std::vector<Time> tails_;  // of each operation: the least time from its end to its order's finish
  State now_;
  State next_;
  std::vector<Index> path_;
  std::vector<Index> ranks_;
  std::vector<Index> lasts_;  // of each machine
  std::vector<Time> least_ends_;
  std::vector<Index> delayers_;  // the successor that asks for that end
  std::vector<Time> keys_;
  std::vector<Index> moved_;
  std::vector<Time> finishes_;
  std::int64_t timed_ = 0;
  Plan best_;
  Cost best_cost_ = Cost::worst();
};

}  // namespace misa
