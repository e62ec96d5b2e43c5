#pragma once

// The moves on a part of the list. Each makes a change for the trial to judge.
//
// An operation that passes a predecessor or a successor takes it along, at about the distance that
// its work needs.

#include <optional>

#include "scenarios/trial.hpp"

namespace misa {

class ListMoves {
 public:
  // Only positions in [first, last) change.
  ListMoves(const ScenarioTimer& timer, Trial& trial, Random& random, Index first, Index last);

  // False if it found none. What it had changed by then is still to be undone.
  bool propose();

 private:
  struct Choice {
    Index mode;
    Trial::Crew crew;
  };

  bool shift(Index operation, bool with_run);
  bool swap_machines(Index operation);
  bool shift_order(Index operation);

  std::optional<Choice> choice_in(Index operation, Index mode, bool reseat);
  Choice present(Index operation) const;
  Index neighbour_position(Index operation);
  Index kin_position(Index operation, Index machine);
  bool move(Index operation, const Choice& choice, Index position);
  bool is_free(Index operation) const;
  Index distance(double scale) {
    return static_cast<Index>(scale * width_ * random_.exponential());
  }

  const Problem& problem_;
  const Lists& lists_;
  Trial& trial_;
  Random& random_;
  Index first_;
  Index last_;
  Index width_;      // about the positions that pass while one operation runs
  Index depth_ = 0;  // of operations that are being taken along
};

}  // namespace misa
