#include "ega/decoder.hpp"

#include <algorithm>

namespace misa {
namespace {

// Operations between two looks at the clock: milliseconds, even where each passes many gaps.
constexpr std::size_t kStride = 1024;

}  // namespace

Decoder::Decoder(const Problem& problem, const Run& run)
    : problem_(&problem), run_(&run), timeline_(problem), tasks_(problem.size()), plan_(problem) {
  if (GapDecoder::suits(problem)) {
    fast_.emplace(problem);
    return;
  }
  task_of_mode_.reserve(problem.modes.items.size());
  for (Index operation = 0; operation < problem.size(); ++operation) {
    for (const Mode& choice : problem.modes[operation]) {
      const Time ready = std::max(problem.release_in(operation, choice.shop),
                                  problem.machines[choice.machine].ready);
      task_of_mode_.push_back({.choice = choice, .ready = ready});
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
  plan_.mode = genes.mode;
  if (fast_) return fast_->decode(genes.sequence, genes.mode);
  begin(genes.mode);
  const std::span sequence(genes.sequence);
  for (std::size_t first = 0; first < sequence.size(); first += kStride) {
    const auto operations = sequence.subspan(first, std::min(kStride, sequence.size() - first));
    place(operations, first > 0 && run_->expired());
  }
  return cost_of(*problem_, plan_);
}

const Plan& Decoder::plan() {
  if (fast_) fast_->write_times(plan_);
  return plan_;
}

void Decoder::begin(const std::vector<Index>& modes) {
  std::ranges::transform(modes, tasks_.begin(), [&](Index mode) { return task_of_mode_[mode]; });
  timeline_.reset();
}

void Decoder::place(std::span<const Index> operations, bool at_the_end) {
  for (const Index operation : operations) {
    auto [choice, ready] = tasks_[operation];
    if (problem_->has_pins && problem_->operations[operation].pinned()) {
      timeline_.place(plan_, operation, plan_.mode[operation]);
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
