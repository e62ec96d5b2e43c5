#include "engine/graph.hpp"

#include <algorithm>

namespace misa {

Graph::Graph(const Problem& problem, const Beyond& beyond, Positions positions)
    : ruled_(problem.is_ruled),
      seats_(problem.seats),
      none_(problem.size() + (2 * size_of(problem.machines)) + size_of(problem.orders)),
      nodes_(none_ + 1 + (problem.operations.size() * seats_)),
      topological_(problem.size()),
      ranks_(none_ + 1),
      problem_(&problem),
      beyond_(&beyond),
      size_(problem.size()),
      machines_(size_of(problem.machines)),
      positions_(positions),
      families_(nodes_.size(), kNone),
      places_(nodes_.size()),
      crews_(problem.operations.size() * seats_, kNone),
      sequences_(machines_),
      is_carried_(none_ + 1) {
  for (Index machine = 0; machine < machines_; ++machine) {
    nodes_[opening(machine)].machine = nodes_[closing(machine)].machine = machine;
    families_[opening(machine)] = problem.machines[machine].initial_family;
    families_[closing(machine)] = beyond.sequels[machine].family;
    if (beyond.sequels[machine].needed < kNever) needed_.push_back(machine);
  }
  lay_out_arcs();
}

void Graph::lay_out_arcs() {
  const Problem& problem = *problem_;
  releases_.reserve(problem.modes.items.size());
  hauls_.reserve(problem.modes.items.size());
  for (Index operation = 0; operation < size_; ++operation) {
    const Operation& rules = problem.operations[operation];
    Node& node = nodes_[operation];
    families_[operation] = rules.family;
    node.exit = beyond_->exits[problem.first_mode(operation)].tail != kNone;
    for (const Index after : problem.successors[operation]) targets_.items.push_back(after);
    if (node.exit) targets_.items.push_back(goal(rules.order));
    targets_.close_row();
    const auto sources = problem.predecessors[operation];
    node.source = sources.empty() ? none() : sources.front();
    node.target = targets_[operation].front();
    node.joins = sources.size() > 1 || ruled_;
    node.forks = targets_[operation].size() > 1 || rules.pinned() || ruled_;
    for (Index need = 0; need < seats_; ++need) {
      nodes_[seat(operation, need)].source = operation;
    }
    for (const Mode& choice : problem.modes[operation]) {
      releases_.push_back(std::max(problem.release_in(operation, choice.shop), rules.pinned_start));
      hauls_.push_back(beyond_->exits[hauls_.size()].hauls);
      for (const Supply& supply : problem.supplies[operation]) {
        hauls_.back() += problem.haul(supply.shop, choice.shop);
      }
    }
  }
  for (const Order& order : problem.orders) {
    for (Index operation = order.first; operation < order.last; ++operation) {
      if (is_exit(operation)) exits_.items.push_back(operation);
    }
    exits_.close_row();
  }
}

void Graph::load(const Plan& plan, const std::vector<Index>& topological) {
  setups_ = hauled_ = 0;
  for (Index machine = 0; machine < machines_; ++machine) {
    sequences_[machine].assign(1, opening(machine));
    nodes_[opening(machine)].after = closing(machine);
    nodes_[closing(machine)].before = opening(machine);
    setups_ +=
        problem_->machines[machine].setup(family(opening(machine)), family(closing(machine)));
  }
  for (Index operation = 0; operation < size_; ++operation) {
    const Index mode = plan.mode[operation];
    const Mode& choice = problem_->mode(mode);
    const bool hold = plan.start[operation] >= problem_->operations[operation].published_start;
    Node& node = nodes_[operation];
    node.mode = mode;
    node.duration = choice.duration;
    node.machine = choice.machine;
    node.shop = choice.shop;
    node.release = release_on(operation, mode, hold);
    hauled_ += hauls_[mode];
    for (const Index source : problem_->predecessors[operation]) {
      hauled_ += problem_->haul(shop(source), choice.shop);
    }
  }
  for (Index rank = 0; rank < size_; ++rank) {
    const Index operation = topological[rank];
    set_rank(operation, rank);
    copy_lags(operation);
    link(operation, before(closing(machine(operation))));
    for (Index need = 0; const Index resource : plan.crew(operation)) {
      sit(operation, need++, resource == kNone ? kNone : before(closing(resource)));
    }
  }
}

std::vector<Index> Graph::last_before(Index rank) const {
  std::vector<Index> nodes(machines_);
  Index missing = 0;
  for (Index machine = 0; machine < machines_; ++machine) {
    nodes[machine] = opening(machine);
    const Index first = owner(after(opening(machine)));
    if (is_operation(first) && ranks_[first] < rank) ++missing;
  }
  const auto take = [&](Index node) {
    if (nodes[machine(node)] != opening(machine(node))) return;
    nodes[machine(node)] = node;
    --missing;
  };
  while (missing > 0) {
    take(topological_[--rank]);
    for_seats(topological_[rank], take);
  }
  return nodes;
}

Time Graph::hauls(Index operation, Index mode) const {
  const Index here = problem_->mode(mode).shop;
  Time total = hauls_[mode];
  for (const Index source : problem_->predecessors[operation]) {
    total += problem_->haul(shop(source), here);
  }
  for (const Index target : problem_->successors[operation]) {
    total += problem_->haul(here, shop(target));
  }
  return total;
}

void Graph::assign(Index operation, Index mode, Time release) {
  const Mode& choice = problem_->mode(mode);
  Node& node = nodes_[operation];
  const bool travels = choice.shop != node.shop;
  if (travels) hauled_ += hauls(operation, mode) - hauls(operation, node.mode);
  node.mode = mode;
  node.duration = choice.duration;
  node.machine = choice.machine;
  node.shop = choice.shop;
  node.release = release;
  if (!travels) return;
  copy_lags(operation);
  for (const Index source : problem_->predecessors[operation]) copy_lags(source);
  for (const Index target : problem_->successors[operation]) copy_lags(target);
}

void Graph::copy_lags(Index operation) {
  Node& node = nodes_[operation];
  if (node.source != none()) node.source_lag = lag(node.source, operation);
  node.target_lag = lag_to(operation, node.mode, node.target);
}

Time Graph::added_setup(Index before, Index operation, Index after) const {
  const Machine& host = problem_->machines[machine(before)];
  if (!host.setups) return 0;
  return host.setup(family(before), family(operation)) +
         host.setup(family(operation), family(after)) - host.setup(family(before), family(after));
}

void Graph::link(Index operation, Index anchor) {
  Node& node = nodes_[operation];
  node.before = anchor;
  node.after = after(anchor);
  node.out = false;
  nodes_[anchor].after = nodes_[node.after].before = operation;
  setups_ += added_setup(anchor, operation, node.after);
  if (positions_ == Positions::kNotKept) return;
  std::vector<Index>& sequence = sequences_[node.machine];
  places_[operation] = position(anchor) + 1;
  sequence.push_back(operation);
  for (Index at = size_of(sequence) - 1, first = places_[operation]; at > first; --at) {
    sequence[at] = sequence[at - 1];
    places_[sequence[at]] = at;
  }
  sequence[places_[operation]] = operation;
}

void Graph::sit(Index operation, Index need, Index anchor) {
  const Index node = seat(operation, need);
  crews_[node - none_ - 1] = anchor == kNone ? kNone : machine(anchor);
  nodes_[node].out = true;
  if (anchor == kNone) return;
  nodes_[node].machine = machine(anchor);
  link(node, anchor);
}

void Graph::unlink(Index operation) {
  cut_out(operation);
  for_seats(operation, [this](Index node) { cut_out(node); });
}

void Graph::cut_out(Index operation) {
  Node& node = nodes_[operation];
  node.out = true;
  nodes_[node.before].after = node.after;
  nodes_[node.after].before = node.before;
  setups_ -= added_setup(node.before, operation, node.after);
  if (positions_ == Positions::kNotKept) return;
  std::vector<Index>& sequence = sequences_[node.machine];
  for (Index at = places_[operation], last = size_of(sequence) - 1; at < last; ++at) {
    sequence[at] = sequence[at + 1];
    places_[sequence[at]] = at;
  }
  sequence.pop_back();
}

bool Graph::mend_ranks(Index node) {
  const Index operation = owner(node);
  const Index previous = owner(before(node));
  if (is_operation(previous) && rank(previous) > rank(operation)) {
    return carry<true>(operation, previous);
  }
  const Index next = owner(after(node));
  if (is_operation(next) && rank(next) < rank(operation)) return carry<false>(operation, next);
  return true;
}

// Whether one of all its predecessors is being carried, or of all its targets.
template <bool kLater>
bool Graph::has_carried_link(Index operation) const {
  const auto is_carried = [this](Index other) { return is_carried_[other] != 0; };
  bool found = std::ranges::any_of(kLater ? problem_->predecessors[operation] : targets(operation),
                                   is_carried);
  for_seats(operation,
            [&](Index node) { found |= is_carried(owner(kLater ? before(node) : after(node))); });
  return found;
}

// Carries an operation past its new neighbour, together with all on the way that depends on it.
// The topological order then suits every arc but, if it closes a cycle, the one between these two.
template <bool kLater>
bool Graph::carry(Index operation, Index obstacle) {
  constexpr Index kStep = kLater ? 1 : -1;
  const auto is_carried = [this](Index other) { return is_carried_[other] != 0; };
  const Index stop = rank(obstacle) + kStep;
  Index free = rank(operation);
  carried_.assign(1, operation);
  is_carried_[operation] = 1;
  for (Index at = free + kStep; at != stop; at += kStep) {
    const Index other = topological_[at];
    const Node& node = nodes_[other];
    const bool depends = kLater ? is_carried(node.before) || is_carried(node.source) ||
                                      (node.joins && has_carried_link<true>(other))
                                : is_carried(node.after) || is_carried(node.target) ||
                                      (node.forks && has_carried_link<false>(other));
    if (depends) {
      carried_.push_back(other);
      is_carried_[other] = 1;
    } else {
      set_rank(other, free);
      free += kStep;
    }
  }
  const bool acyclic = !is_carried(obstacle);
  for (const Index other : carried_) {
    set_rank(other, free);
    free += kStep;
    is_carried_[other] = 0;
  }
  return acyclic;
}

}  // namespace misa
