#include "model/timeline.hpp"

#include <tuple>

#include "model/hours.hpp"

namespace misa {

Timeline::Timeline(const Problem& problem)
    : problem_(&problem),
      plain_(problem.has_plain_neighbours() && !problem.has_pins),
      slots_(problem.machines.size()) {
  for (Index index = 0; index < problem.size(); ++index) {
    const Operation& operation = problem.operations[index];
    if (!operation.pinned()) continue;
    const Mode& choice = problem.modes[index].front();
    const std::vector<Index> crew = pinned_crew(problem, index);
    const Time end =
        Hours(problem, index, choice.machine, crew).after(operation.pinned_start, choice.duration);
    const Slot slot{operation.pinned_start, end, index, operation.family};
    pins_.emplace_back(choice.machine, slot);
    for (const Index resource : crew) pins_.emplace_back(resource, slot);
  }
  std::ranges::sort(pins_, {}, [](const auto& pin) {
    return std::tuple(pin.second.start, pin.second.end, pin.second.operation);
  });
  reset();
}

void Timeline::clear() {
  for (Index machine = 0; machine < size_of(slots_); ++machine) {
    slots_[machine].assign({opening_slot(problem_->machines[machine]), kClosingSlot});
  }
}

void Timeline::reset() {
  clear();
  for (const auto& [machine, slot] : pins_) append(machine, slot);
}

std::vector<Index> pinned_crew(const Problem& problem, Index operation) {
  std::vector<Index> crew;
  for (const Index pool : problem.needs_of(problem.first_mode(operation))) {
    crew.push_back(problem.pools[pool].front());
  }
  return crew;
}

}  // namespace misa
