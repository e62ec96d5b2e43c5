#include "makespan/graph.hpp"

namespace misa::makespan {
namespace {

bool is_uniform(const Problem& problem) {
  return std::ranges::all_of(problem.transport_times, [](Time time) { return time == 0; }) &&
         std::ranges::all_of(problem.machines,
                             [&](const Machine& machine) { return machine.ready <= problem.now; });
}

}  // namespace

Graph::Graph(const Problem& problem)
    : problem_(&problem),
      uniform_(is_uniform(problem)),
      alternative_(problem.size()),
      shop_(problem.size()),
      sequences_(problem.machines.size()),
      position_(problem.size()),
      order_(problem.size()),
      rank_(problem.size()),
      is_carried_(problem.size() + 1) {
  for (const Side side : {kHead, kTail}) {
    nodes_[side].resize(problem.size() + 1);
    for (Index operation = 0; operation < problem.size(); ++operation) {
      const auto relatives = arcs(side, operation);
      nodes_[side][operation].relative = relatives.empty() ? nothing() : relatives.front();
      nodes_[side][operation].branches = relatives.size() > 1;
    }
  }
  // Room for everything that a machine could run.
  for (const Alternative& other : problem.alternatives.items) {
    sequences_[other.machine].push_back(kNone);
  }
  carried_.reserve(problem.size());
}

void Graph::load(const Solution& solution) {
  for (std::vector<Index>& operations : sequences_) operations.clear();
  order_ = solution.order;
  for (Index place = 0; place < size_of(order_); ++place) {
    const Index operation = order_[place];
    rank_[operation] = place;
    assign(operation, solution.alternative[operation]);
    put_in(operation, size_of(sequences_[choice(operation).machine]));
  }
  measure<kHead>(0);
  measure<kTail>(size_of(order_) - 1);
}

void Graph::save(Solution& solution) const {
  solution.alternative = alternative_;
  solution.order = order_;
  solution.makespan = makespan_;
}

void Graph::apply(const Move& move) {
  const Index operation = move.operation;
  take_out(operation);
  if (move.alternative != alternative_[operation]) assign(operation, move.alternative);
  put_in(operation, move.position);

  Index first = rank_[operation];
  Index last = first;
  const Index before = neighbour(kHead, operation);
  const Index after = neighbour(kTail, operation);
  if (before != nothing() && rank_[before] > last) {
    last = rank_[before];
    reorder<kHead>(operation, before);
  } else if (after != nothing() && rank_[after] < first) {
    first = rank_[after];
    reorder<kTail>(operation, after);
  }
  measure<kHead>(first);
  measure<kTail>(last);
}

void Graph::assign(Index operation, Index alternative) {
  const Alternative& other = problem_->alternative(alternative);
  alternative_[operation] = alternative;
  shop_[operation] = other.shop;
  nodes_[kHead][operation].release = release(operation, other);
  for (const Side side : {kHead, kTail}) {
    nodes_[side][operation].duration = other.duration;
    if (uniform_) continue;
    copy_transport(side, operation);
    for (const Index relative : arcs(side, operation)) copy_transport(opposite(side), relative);
  }
}

void Graph::copy_transport(Side side, Index operation) {
  Node& node = nodes_[side][operation];
  if (node.relative != nothing()) node.transport = transport(side, shop_[operation], node.relative);
}

void Graph::link(Index before, Index after) {
  nodes_[kTail][before].neighbour = after;
  nodes_[kHead][after].neighbour = before;
}

void Graph::take_out(Index operation) {
  std::vector<Index>& operations = sequences_[choice(operation).machine];
  link(neighbour(kHead, operation), neighbour(kTail, operation));
  for (Index place = position_[operation]; place + 1 < size_of(operations); ++place) {
    operations[place] = operations[place + 1];
    position_[operations[place]] = place;
  }
  operations.pop_back();
}

void Graph::put_in(Index operation, Index position) {
  std::vector<Index>& operations = sequences_[choice(operation).machine];
  link(position > 0 ? operations[position - 1] : nothing(), operation);
  link(operation, position < size_of(operations) ? operations[position] : nothing());
  operations.push_back(operation);
  for (Index place = size_of(operations) - 1; place > position; --place) {
    operations[place] = operations[place - 1];
    position_[operations[place]] = place;
  }
  operations[position] = operation;
  position_[operation] = position;
}

// `obstacle` is the new neighbour on `kSide`, but lies on the other side in the order. Carries the
// operation past it, together with everything on the way that depends on the operation.
template <Side kSide>
void Graph::reorder(Index operation, Index obstacle) {
  constexpr Index kStep = kSide == kHead ? 1 : -1;
  const auto is_carried = [this](Index other) { return is_carried_[other] != 0; };
  const Index stop = rank_[obstacle] + kStep;
  Index free = rank_[operation];
  const auto settle = [&](Index other) {
    order_[free] = other;
    rank_[other] = free;
    free += kStep;
  };
  carried_.assign(1, operation);
  is_carried_[operation] = 1;
  for (Index place = free + kStep; place != stop; place += kStep) {
    const Index other = order_[place];
    const Node& node = nodes_[kSide][other];
    if (is_carried(node.neighbour) || is_carried(node.relative) ||
        (node.branches && std::ranges::any_of(arcs(kSide, other), is_carried))) {
      carried_.push_back(other);
      is_carried_[other] = 1;
    } else {
      settle(other);
    }
  }
  for (const Index other : carried_) {
    settle(other);
    is_carried_[other] = 0;
  }
}

template <Side kSide>
void Graph::measure(Index from_rank) {
  constexpr Index kStep = kSide == kHead ? 1 : -1;
  const Index stop = kSide == kHead ? size_of(order_) : -1;
  const std::span<Node> nodes = nodes_[kSide];
  for (Index place = from_rank; place != stop; place += kStep) {
    const Index operation = order_[place];
    Node& node = nodes[operation];
    Time longest = node.branches ? over_arcs(kSide, operation, shop_[operation])
                                 : nodes[node.relative].length + node.transport;
    if constexpr (kSide == kHead) longest = std::max(longest, node.release);
    node.product_length = longest;
    node.length = std::max(longest, nodes[node.neighbour].length) + node.duration;
  }
  if constexpr (kSide == kHead) {
    makespan_ = 0;
    for (const std::vector<Index>& operations : sequences_) {
      if (!operations.empty()) makespan_ = std::max(makespan_, nodes[operations.back()].length);
    }
  }
}

}  // namespace misa::makespan
