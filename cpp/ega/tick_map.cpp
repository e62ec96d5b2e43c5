#include "ega/tick_map.hpp"

namespace misa {
namespace {

// Keeps the map's memory linear in the size, and below that of a population.
constexpr double kMostBitsPerOperation = 4096;

}  // namespace

bool TickMap::suits(const Problem& problem) {
  const auto is_short = [](const Alternative& choice) {
    return 1 <= choice.duration && choice.duration <= kLongest;
  };
  const double bits =
      static_cast<double>(problem.horizon - problem.now) * size_of(problem.machines);
  return !problem.has_calendars && !problem.has_setups && !problem.has_pins &&
         bits <= kMostBitsPerOperation * problem.size() &&
         std::ranges::all_of(problem.alternatives.items, is_short);
}

// Every start is before the horizon, and a window reaches into the word after it.
TickMap::TickMap(const Problem& problem)
    : origin_(problem.now),
      row_length_((static_cast<std::size_t>(problem.horizon - problem.now) / kBits) + 2),
      words_(row_length_ * problem.machines.size(), 0) {}

void TickMap::clear() {
  for (std::size_t row = 0; row < words_.size(); row += row_length_) {
    std::fill_n(&words_[row], (reach_ / kBits) + 2, 0);
  }
  reach_ = 0;
}

}  // namespace misa
