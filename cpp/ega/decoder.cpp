#include "ega/decoder.hpp"

#include <algorithm>

namespace misa {
namespace {

// Operations between two looks at the clock: milliseconds, even where each passes many gaps.
constexpr std::size_t kStride = 1024;

}  // namespace

Decoder::Decoder(const Problem& problem, const Run& run)
    : problem_(&problem),
      run_(&run),
      timeline_(problem),
      tasks_(problem.size()),
      plan_(problem.size()) {
  if (TickMap::suits(problem)) tick_map_.emplace(problem);
  task_of_alternative_.reserve(problem.alternatives.items.size());
  for (Index operation = 0; operation < problem.size(); ++operation) {
    for (const Alternative& choice : problem.alternatives[operation]) {
      const Time ready = std::max(problem.release_in(operation, choice.shop),
                                  problem.machines[choice.machine].ready);
      task_of_alternative_.push_back({.choice = choice, .ready = ready});
    }
  }
}

// Enters an operation in the plan, and sends its part on to the shops of its successors.
inline void Decoder::deliver(Index operation, Time start, Time end) {
  plan_.start[operation] = start;
  plan_.end[operation] = end;
  const Index shop = tasks_[operation].choice.shop;
  for (const Index after : problem_->successors[operation]) {
    Task& next = tasks_[after];
    next.ready = std::max(next.ready, end + problem_->transport(shop, next.choice.shop));
  }
}

Cost Decoder::decode(const Chromosome& genes) {
  plan_.alternative = genes.alternative;
  std::ranges::transform(genes.alternative, tasks_.begin(),
                         [&](Index alternative) { return task_of_alternative_[alternative]; });
  if (tick_map_) {
    tick_map_->clear();
  } else {
    timeline_.reset();
  }
  const std::span order(genes.order);
  for (std::size_t first = 0; first < order.size(); first += kStride) {
    const auto operations = order.subspan(first, std::min(kStride, order.size() - first));
    const bool at_the_end = first > 0 && run_->expired();
    if (tick_map_) {
      place_in_tick_map(operations, at_the_end, *tick_map_);
    } else {
      place_in_timeline(operations, at_the_end);
    }
  }
  return cost_of(*problem_, plan_);
}

void Decoder::place_in_tick_map(std::span<const Index> operations, bool at_the_end, TickMap& map) {
  for (const Index operation : operations) {
    auto [choice, ready] = tasks_[operation];
    if (at_the_end) ready = std::max(ready, map.latest_start());
    const Time start = map.take_first_fit(choice.machine, choice.duration, ready);
    deliver(operation, start, start + choice.duration);
  }
}

void Decoder::place_in_timeline(std::span<const Index> operations, bool at_the_end) {
  for (const Index operation : operations) {
    auto [choice, ready] = tasks_[operation];
    if (problem_->has_pins && problem_->operations[operation].pinned()) {
      timeline_.place(plan_, operation, plan_.alternative[operation]);
      deliver(operation, plan_.start[operation], plan_.end[operation]);
      continue;
    }
    if (at_the_end) ready = std::max(ready, timeline_.slots(choice.machine).last(2).front().end);
    const Fit fit = timeline_.first_fit(operation, choice, ready);
    timeline_.insert(operation, choice.machine, fit);
    deliver(operation, fit.start, fit.end);
  }
}

}  // namespace misa
