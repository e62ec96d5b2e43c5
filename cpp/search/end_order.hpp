#pragma once

// The operations of a plan in order of their ends, which puts each after all that it waits for.
//
// A counting sort by bands of time. Within a band no wider than the shortest duration, nothing
// waits for anything else, so only wider bands are sorted further.

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <tuple>
#include <vector>

#include "model/problem.hpp"

namespace misa {

class EndOrder {
 public:
  // `order` puts each operation after all that it waits for. Nothing allocates after this.
  EndOrder(const Problem& problem, const std::vector<Index>& order)
      : shortest_(
            std::ranges::min(problem.alternatives.items, {}, &Alternative::duration).duration),
        order_(order),
        spare_(order.size()),
        band_of_(order.size()),
        cursors_((2 * order.size()) + 2) {}

  const std::vector<Index>& operations() const { return order_; }

  // Sorting begins with a range that holds all ends, goes on with each end, and ends with `sort`.
  void begin(Time earliest, Time latest) {
    const auto span = static_cast<std::uint64_t>(latest - earliest);
    earliest_ = earliest;
    shift_ = std::max(std::bit_width(span / (cursors_.size() - 1)),
                      std::bit_width(static_cast<std::uint64_t>(shortest_) / 2));
    bands_ = band(latest) + 1;
    std::fill_n(cursors_.begin(), bands_ + 1, 0);
  }

  void enter(Index operation, Time end) {
    const Index own = band(end);
    band_of_[operation] = own;
    ++cursors_[own + 1];
  }

  // Among equal ends, operations of no duration come last, by number.
  template <class IsInstant>
  void sort(const std::vector<Time>& ends, IsInstant is_instant) {
    std::partial_sum(cursors_.begin(), cursors_.begin() + bands_, cursors_.begin());
    for (const Index operation : order_) spare_[cursors_[band_of_[operation]]++] = operation;
    order_.swap(spare_);
    if (width_of(1) <= shortest_) return;
    const auto precedes = [&](Index left, Index right) {
      if (ends[left] != ends[right]) return ends[left] < ends[right];
      return is_instant(right) && (!is_instant(left) || left < right);
    };
    for (auto next = order_.begin() + 1; next < order_.end(); ++next) {
      for (auto at = next; at > order_.begin() && precedes(at[0], at[-1]); --at) {
        std::swap(at[0], at[-1]);
      }
    }
  }

  // Everything before this position ends before `moment`.
  Index first_reaching(Time moment) const {
    const Index own = moment < earliest_ ? 0 : band(std::min(moment, earliest_ + width_of(bands_)));
    return own == 0 ? 0 : cursors_[own - 1];
  }

 private:
  Index band(Time end) const {
    return static_cast<Index>(static_cast<std::uint64_t>(end - earliest_) >> shift_);
  }
  Time width_of(Index bands) const {
    return static_cast<Time>(static_cast<std::uint64_t>(bands) << shift_);
  }

  Time shortest_;
  Time earliest_ = 0;
  std::uint64_t shift_ = 0;
  Index bands_ = 0;
  std::vector<Index> order_;
  std::vector<Index> spare_;
  std::vector<Index> band_of_;
  std::vector<Index> cursors_;  // after `sort`, where each band ends
};

}  // namespace misa
