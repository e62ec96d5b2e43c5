#pragma once

#include <compare>
#include <tuple>
#include <vector>

#include "model/problem.hpp"

namespace misa {

// A mode, a crew, a start and an end for each operation of a problem.
//
// A pinned operation always has its pinned start. If its parts or its setup are not ready by then,
// the plan is not valid, and its cost says by how much.
struct Plan {
  std::vector<Index> mode;  // into `Problem::modes.items`; kNone: not planned
  std::vector<Time> start;
  std::vector<Time> end;
  Index seats = 0;
  std::vector<Index> crews;  // `seats` for each operation: a resource for each need, then kNone
  std::vector<Duty> duties;  // under roster rules: all of them, by operation and start

  Plan() = default;
  explicit Plan(const Problem& problem)
      : mode(problem.size(), kNone),
        start(problem.size(), 0),
        end(problem.size(), 0),
        seats(problem.seats),
        crews(mode.size() * seats, kNone) {}

  std::span<const Index> crew(Index operation) const {
    return std::span(crews).subspan(static_cast<std::size_t>(operation) * seats, seats);
  }
  void set_crew(Index operation, std::span<const Index> crew) {
    for (Index seat = 0; seat < seats; ++seat) {
      crews[(static_cast<std::size_t>(operation) * seats) + seat] =
          seat < size_of(crew) ? crew[seat] : kNone;
    }
  }

  bool planned(Index operation) const { return mode[operation] != kNone; }
  bool begun() const {
    return std::ranges::any_of(mode, [](Index index) { return index != kNone; });
  }
  bool complete() const { return std::ranges::find(mode, kNone) == mode.end(); }
};

// Lower is better: by the violation, then by what is overdue, and then field by field.
struct Cost {
  Time violation = 0;  // how late the plan is for pinned operations; 0 in a valid plan
  Value objective = 0;
  Time waste = 0;     // setups and hauls; counted only if the problem is to be tidy
  Time finishes = 0;  // summed over orders
  Time overdue = 0;   // what counts against missed longest waits after work that cannot move

  // For plans that are still to be improved, or to make way for more orders. There, finishing early
  // leaves room, and is worth several times as much as saved waste.
  Cost blended() const { return {violation, objective, 0, finishes + (waste / 8), overdue}; }

  auto operator<=>(const Cost& other) const {
    return std::tie(violation, overdue, objective, waste, finishes) <=>
           std::tie(other.violation, other.overdue, other.objective, other.waste, other.finishes);
  }
  bool operator==(const Cost&) const = default;
  static constexpr Cost worst() { return {kNever, kNever, kNever, kNever}; }
};

// The cost by which a problem's plans compete.
inline Cost cost_from(const Problem& problem, Time violation, Value objective, Time waste,
                      Time finishes) {
  const Cost cost{violation, objective, problem.tidy ? waste : 0, finishes};
  return problem.open_ended ? cost.blended() : cost;
}

// When all parts of an operation can be in a shop, as whole lots. Its predecessors must be planned.
inline Time parts_ready(const Problem& problem, const Plan& plan, Index operation, Index shop) {
  Time ready = problem.release_in(operation, shop);
  for (Index arc = problem.first_arc(operation); arc < problem.first_arc(operation + 1); ++arc) {
    const Index before = problem.predecessors.items[arc];
    const Index from = problem.mode(plan.mode[before]).shop;
    const Time leaves = problem.after_wait(problem.arc(arc), plan.end[before]);
    ready = std::max(ready, leaves + problem.transport(from, shop));
  }
  return ready;
}

// What bringing those parts to a shop adds to the waste.
inline Time hauls_to(const Problem& problem, const Plan& plan, Index operation, Index shop) {
  Time hauls = 0;
  for (const Supply& supply : problem.supplies[operation]) hauls += problem.haul(supply.shop, shop);
  for (const Index before : problem.predecessors[operation]) {
    hauls += problem.haul(problem.mode(plan.mode[before]).shop, shop);
  }
  return hauls;
}

// How many operations are away from their published places.
Value moves_in(const Problem& problem, const Plan& plan);

// The end of an order's last operation, with its tail. They must all be planned.
Time finish_of(const Problem& problem, const Plan& plan, Index order);

// The objective and the finishes, without any cost of moving.
Cost cost_of_finishes(const Problem& problem, const std::vector<Time>& finishes);

// The setup time and the hauls of a complete plan. Costs a sort where there are setups.
Time waste_of(const Problem& problem, const Plan& plan);

// The cost of a complete plan whose operations keep the rules, but perhaps against pinned ones.
// Linear, plus a sort where there are pins or setups to count.
Cost cost_of(const Problem& problem, const Plan& plan);

// Whether a plan is complete and nothing in it starts too early. Its ends and its pinned starts
// are taken to be right.
bool is_valid(const Problem& problem, const Plan& plan);

// The planned operations by start, end and number. In a valid plan that puts each one after its
// predecessors, both along arcs and on its machine.
std::vector<Index> sorted_by_start(const Plan& plan);

// The same, but mended so that predecessors come first even if the plan is not valid.
std::vector<Index> sorted_by_precedence(const Problem& problem, const Plan& plan);

}  // namespace misa
