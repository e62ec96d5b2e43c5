#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "model/types.hpp"

namespace misa {

// The items by `less`, which must agree with their keys wherever those differ. A bucket sort, so it
// is linear where the keys are spread about evenly, as the times of a plan are.
template <class Key, class Less>
std::vector<Index> bucket_sorted(const std::vector<Index>& items, Key key, Less less) {
  if (items.empty()) return {};
  auto least = static_cast<double>(key(items.front()));
  double most = least;
  for (const Index item : items) {
    least = std::min(least, static_cast<double>(key(item)));
    most = std::max(most, static_cast<double>(key(item)));
  }
  const Index buckets = 4 * size_of(items);
  const double scale = buckets / std::max(1.0, most - least);
  const auto bucket = [&](Index item) {
    return static_cast<Index>((static_cast<double>(key(item)) - least) * scale);
  };
  std::vector<Index> cursors(buckets + 2);
  for (const Index item : items) ++cursors[bucket(item) + 1];
  std::partial_sum(cursors.begin(), cursors.end(), cursors.begin());
  std::vector<Index> sorted(items.size());
  for (const Index item : items) sorted[cursors[bucket(item)]++] = item;
  for (auto first = sorted.begin(); first != sorted.end();) {
    const auto last = sorted.begin() + cursors[bucket(*first)];
    if (last - first > 1) std::sort(first, last, less);
    first = last;
  }
  return sorted;
}

}  // namespace misa
