#pragma once

// Dynasearch on one machine (Congram, Potts and van de Velde, 2002), with the insertions of Grosso,
// Della Croce and Tadei (2004).
//
// The machine never idles, so a change within one stretch of the sequence leaves all other ends as
// they are. Dynamic programming then finds the best set of swaps and insertions on stretches that
// do not overlap, of exponentially many, in about quadratic time. A step makes that set.

#include <cstdint>
#include <vector>

#include "local/local_search.hpp"

namespace misa {

// Whether each order is one operation, all on one machine with plain times, and none comes later
// than the machine is free.
bool suits_dynasearch(const Problem& problem);

class Dynasearch final : public LocalSearch {
 public:
  explicit Dynasearch(const Problem& problem);

  void restart(const Solution& solution) override;
  std::int64_t step(std::int64_t most) override;
  bool ended() const override { return ended_; }
  const Solution& best() override { return best_; }
  Value best_objective() const override { return best_.cost.objective; }

 private:
  struct Job {
    Index operation = 0;
    Time duration = 0;
    Value weight = 0;
    Time due = 0;  // for its end
    Time end = 0;

    // What it adds to the tardiness by ending at another moment.
    Value rise(Time moment) const { return weight * (std::max(moment, due) - std::max(end, due)); }
  };

  enum class Change : std::uint8_t { kKeep, kSwap, kFirstToLast, kLastToFirst };

  // The best for the positions up to one: a change from `first` to there, after the best before.
  struct Choice {
    Value rise = 0;
    Index first = 0;
    Change change = Change::kKeep;
  };

  void choose(Index last);
  void time_jobs();

  const Problem& problem_;
  std::vector<Job> jobs_;        // in sequence
  std::vector<Choice> choices_;  // for none of the jobs, the first one, the first two, ...
  // For each position, what the jobs from there to the one at hand gain if it goes behind them.
  std::vector<Value> reliefs_;
  bool ended_ = false;
  Solution best_;
};

}  // namespace misa
