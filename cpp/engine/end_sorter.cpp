#include "engine/end_sorter.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace misa {

EndSorter::EndSorter(const Problem& problem)
    : banded_(problem.size()), cursors_((2 * banded_.size()) + 2) {
  for (const Mode& choice : problem.modes.items) {
    shortest_ = std::min(shortest_, choice.duration);
  }
  if (problem.has_overlaps) shortest_ = 0;
}

const std::vector<Index>& EndSorter::sorted(const Graph& graph, const std::vector<Time>& ends) {
  Time earliest = kNever;
  Time latest = 0;
  for (Index machine = 0; machine < size_of(graph.problem().machines); ++machine) {
    const Index first = graph.after(graph.opening(machine));
    if (!graph.is_operation(first)) continue;
    earliest = std::min(earliest, ends[first]);
    latest = std::max(latest, ends[graph.before(graph.closing(machine))]);
  }
  const auto span = static_cast<std::uint64_t>(latest - earliest);
  const auto shift = std::max(std::bit_width(span / (cursors_.size() - 1)),
                              std::bit_width(static_cast<std::uint64_t>(shortest_) / 2));
  const auto band = [&](Time end) { return static_cast<std::uint64_t>(end - earliest) >> shift; };
  const auto bands = static_cast<Index>(band(latest) + 1);
  std::fill_n(cursors_.begin(), bands + 1, 0);
  for (Index operation = 0; operation < graph.size(); ++operation) {
    ++cursors_[band(ends[operation]) + 1];
  }
  std::partial_sum(cursors_.begin(), cursors_.begin() + bands, cursors_.begin());
  for (const Index operation : graph.topological()) {
    banded_[cursors_[band(ends[operation])]++] = operation;
  }
  if (std::uint64_t{1} << shift <= static_cast<std::uint64_t>(shortest_)) return banded_;
  put_causes_first(graph);
  return mended_;
}

void EndSorter::put_causes_first(const Graph& graph) {
  missing_.resize(graph.none() + 1);
  std::fill_n(missing_.begin(), graph.size(), 1);
  mended_.clear();
  const auto missing_cause = [&](Index operation) {
    for (const Index source : graph.problem().predecessors[operation]) {
      if (missing_[source] != 0) return source;
    }
    Index cause = missing_[graph.before(operation)] != 0 ? graph.before(operation) : kNone;
    graph.for_seats(operation, [&](Index seat) {
      const Index previous = graph.owner(graph.before(seat));
      if (missing_[previous] != 0) cause = previous;
    });
    return cause;
  };
  for (Index operation : banded_) {
    while (missing_[operation] != 0) {
      if (const Index cause = missing_cause(operation); cause != kNone) {
        stack_.push_back(operation);
        operation = cause;
        continue;
      }
      missing_[operation] = 0;
      mended_.push_back(operation);
      if (stack_.empty()) break;
      operation = stack_.back();
      stack_.pop_back();
    }
  }
}

}  // namespace misa
