#include "model/calendar.hpp"

#include <functional>
#include <stdexcept>

namespace misa {

Calendar::Calendar(const std::vector<Time>& edges) {
  if (edges.size() % 2 == 0 || edges.front() < 0 || edges.back() > kNever / 4 ||
      std::ranges::adjacent_find(edges, std::greater_equal{}) != edges.end()) {
    throw std::invalid_argument("a calendar needs an odd number of rising times");
  }
  Time work = 0;
  for (std::size_t edge = 0; edge + 1 < edges.size(); edge += 2) {
    intervals_.push_back({edges[edge], edges[edge + 1], work});
    work += edges[edge + 1] - edges[edge];
  }
  intervals_.push_back({edges.back(), std::numeric_limits<Time>::max(), work});

  const auto span = static_cast<std::uint64_t>(edges.back());
  while ((span >> shift_) > 4 * intervals_.size()) ++shift_;
  Index first = 0;
  for (std::uint64_t bucket = 0; bucket <= span >> shift_; ++bucket) {
    while (intervals_[first].closes <= static_cast<Time>(bucket << shift_)) ++first;
    first_of_bucket_.push_back(first);
  }
}

}  // namespace misa
