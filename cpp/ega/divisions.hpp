#pragma once

#include <vector>

#include "model/types.hpp"

namespace misa {

// Cuts the sequence into consecutive parts that no operation ever leaves. The EGA has a single one.
class Divisions {
 public:
  // `division_of` numbers each operation's division from 0, and must not fall along an arc.
  explicit Divisions(std::vector<Index> division_of);
  static Divisions single(Index size) { return Divisions(std::vector<Index>(size, 0)); }

  Index count() const { return size_of(offsets_) - 1; }
  Index of(Index operation) const { return division_of_[operation]; }
  // A division has the places [first, last) of the sequence.
  Index first(Index division) const { return offsets_[division]; }
  Index last(Index division) const { return offsets_[division + 1]; }

  // Moves each operation into its division. A feasible sequence stays feasible.
  void arrange(std::vector<Index>& sequence) const;

 private:
  std::vector<Index> division_of_;
  std::vector<Index> offsets_;
};

}  // namespace misa
