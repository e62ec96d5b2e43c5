#include "roster/clusters.hpp"

#include <algorithm>
#include <ranges>

namespace misa {
namespace {

using Neighbours = std::vector<std::vector<Index>>;

// Appends all that a node reaches and that is not yet seen, each after what it reaches.
void explore(const Neighbours& arcs, Index root, std::vector<bool>& seen,
             std::vector<Index>& done) {
  if (seen[root]) return;
  seen[root] = true;
  for (std::vector<std::pair<Index, std::size_t>> path{{root, 0}}; !path.empty();) {
    const Index node = path.back().first;
    if (path.back().second == arcs[node].size()) {
      done.push_back(node);
      path.pop_back();
    } else if (const Index next = arcs[node][path.back().second++]; !seen[next]) {
      seen[next] = true;
      path.emplace_back(next, 0);
    }
  }
}

}  // namespace

// Kosaraju's algorithm.
Clusters::Clusters(const Problem& problem) : of_(problem.size()) {
  Neighbours forward(problem.size());
  Neighbours backward(problem.size());
  const auto link = [&](Index from, Index to) {
    forward[from].push_back(to);
    backward[to].push_back(from);
  };
  for (Index target = 0; target < problem.size(); ++target) {
    for (Index arc = problem.first_arc(target); arc < problem.first_arc(target + 1); ++arc) {
      const Index source = problem.predecessors.items[arc];
      if (problem.operations[source].pinned() || problem.operations[target].pinned()) continue;
      link(source, target);
      if (problem.roster->longest_waits[arc] < kNever) link(target, source);
    }
  }
  std::vector<bool> seen(problem.size());
  std::vector<Index> done;
  for (Index root = 0; root < problem.size(); ++root) explore(forward, root, seen, done);
  seen.assign(problem.size(), false);
  for (const Index root : done | std::views::reverse) {
    if (seen[root]) continue;
    explore(backward, root, seen, members_.items);
    const auto own = std::span(members_.items).subspan(members_.offsets.back());
    std::ranges::sort(own);
    for (const Index member : own) of_[member] = members_.rows();
    members_.close_row();
  }
}

}  // namespace misa
