#include "model/calendar.hpp"

#include <functional>
#include <stdexcept>

namespace misa {

Calendar::Calendar(const std::vector<Time>& edges) {
  if (edges.size() % 2 == 0 || edges.front() < 0 || edges.back() > kNever / 4 ||
      std::ranges::adjacent_find(edges, std::greater_equal{}) != edges.end()) {
    throw std::invalid_argument("a calendar needs an odd number of rising times");
  }
  work_.push_back(0);
  for (std::size_t edge = 0; edge < edges.size(); edge += 2) {
    opens_.push_back(edges[edge]);
    const bool last = edge + 1 == edges.size();
    work_.push_back(last ? std::numeric_limits<Time>::max()
                         : work_.back() + edges[edge + 1] - edges[edge]);
  }
}

}  // namespace misa
