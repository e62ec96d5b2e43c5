#include "ega/gap_decoder.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "model/vectors.hpp"

namespace misa {
namespace {

// A start and the number of its gap make one key. A machine has at most one gap more than it has
// operations.
constexpr std::int32_t kMostGaps = 512;
constexpr std::int32_t kLastTick = std::numeric_limits<std::int32_t>::max() / kMostGaps;

// That of a negative room makes a key greater than any other.
constexpr std::uint32_t kSign = 1U << 31U;
// Lists are searched in whole blocks, so that the loop's end is easy to predict.
constexpr Index kBlock = 16;

Index in_blocks(Index count) {
  return static_cast<Index>(static_cast<std::uint32_t>(count + kBlock - 1) / kBlock * kBlock);
}

std::vector<Index> modes_on_machines(const Problem& problem) {
  std::vector<Index> counts(problem.machines.size());
  for (const Mode& choice : problem.modes.items) ++counts[choice.machine];
  return counts;
}

}  // namespace

bool GapDecoder::suits(const Problem& problem) {
  const auto takes_time = [](const Mode& choice) { return choice.duration > 0; };
  const auto is_few = [](Index modes) { return modes + 2 <= kMostGaps; };
  return problem.has_plain_neighbours() && !problem.has_pins && problem.move_cost == 0 &&
         problem.size() > 0 && problem.horizon - problem.now < kLastTick &&
         std::max(problem.shop_count, size_of(problem.machines)) <=
             std::numeric_limits<std::uint16_t>::max() &&
         std::ranges::all_of(problem.modes.items, takes_time) &&
         std::ranges::all_of(modes_on_machines(problem), is_few);
}

GapDecoder::GapDecoder(const Problem& problem)
    : problem_(&problem),
      shortest_(
          static_cast<Tick>(std::ranges::min(problem.modes.items, {}, &Mode::duration).duration)),
      tasks_(problem.operations.size() + problem.orders.size()),
      finishes_(problem.orders.size()) {
  const auto ticks = [](Time span) { return static_cast<Tick>(std::min<Time>(span, kLastTick)); };
  for (Index from = 0; from < problem.shop_count; ++from) {
    for (Index to = 0; to <= problem.shop_count; ++to) {
      trips_.push_back(to < problem.shop_count ? ticks(problem.transport(from, to)) : 0);
    }
  }
  for (const Index modes : modes_on_machines(problem)) {
    gaps_.push_back({size_of(opens_), 0});
    opens_.resize(opens_.size() + in_blocks(modes + 2));
  }
  closes_.resize(opens_.size());
  task_of_mode_.reserve(problem.modes.items.size());
  for (Index operation = 0; operation < problem.size(); ++operation) {
    const std::span<const Index> successors = problem.successors[operation];
    const Index next = successors.empty() ? problem.size() + problem.operations[operation].order
                                          : successors.front();
    for (const Mode& choice : problem.modes[operation]) {
      const Time ready = std::max(problem.release_in(operation, choice.shop),
                                  problem.machines[choice.machine].ready);
      task_of_mode_.push_back({.ready = ticks(ready - problem.now),
                               .duration = ticks(choice.duration),
                               .next = successors.size() > 1 ? -next : next,
                               .machine = static_cast<std::uint16_t>(choice.machine),
                               .shop = static_cast<std::uint16_t>(choice.shop)});
    }
  }
}

void GapDecoder::begin(const std::vector<Index>& modes) {
  const Task* const table = task_of_mode_.data();
  const auto goals =
      std::ranges::transform(modes, tasks_.begin(), [&](Index mode) { return table[mode]; }).out;
  std::fill(goals, tasks_.end(), Task{.shop = static_cast<std::uint16_t>(problem_->shop_count)});
  for (Gaps& gaps : gaps_) {
    std::fill_n(&closes_[gaps.first], gaps.count, 0);
    opens_[gaps.first] = 0;
    closes_[gaps.first] = kLastTick;
    gaps.count = 1;
  }
}

void GapDecoder::place(std::span<const Index> sequence) {
  // Copies, since the compiler cannot tell that the stores below leave the members alone.
  Task* const tasks = tasks_.data();
  const Tick* const trips = trips_.data();
  const Tick shortest = shortest_;
  const Index width = problem_->shop_count + 1;
  for (const Index operation : sequence) {
    const Task task = tasks[operation];
    Gaps& gaps = gaps_[task.machine];
    Tick* const opens = &opens_[gaps.first];
    Tick* const closes = &closes_[gaps.first];
    auto key = std::numeric_limits<std::uint32_t>::max();
    for (Index gap = 0, count = in_blocks(gaps.count); gap < count; ++gap) {
      const Tick start = std::max(Tick{opens[gap]}, Tick{task.ready});
      const auto room = static_cast<std::uint32_t>(closes[gap] - task.duration - start);
      key = std::min(key, static_cast<std::uint32_t>((start * kMostGaps) + gap) | (room & kSign));
    }
    const auto start = static_cast<Tick>(key / kMostGaps);
    const Tick end = start + task.duration;
    // The gap shrinks to its part after the operation. The part before is a new one, which is kept
    // only if something could fit.
    const Tick idle_from = std::exchange(opens[key % kMostGaps], end);
    const auto kept = static_cast<Index>(start - idle_from >= shortest);
    opens[gaps.count] = idle_from;
    closes[gaps.count] = start * kept;
    gaps.count += kept;
    tasks[operation].ready = start;
    const auto deliver = [&](Task& next) {
      next.ready = std::max(next.ready, end + trips[(task.shop * width) + next.shop]);
    };
    if (task.next > 0) [[likely]] {
      deliver(tasks[task.next]);
    } else {
      for (const Index after : problem_->successors[operation]) deliver(tasks[after]);
    }
  }
}

Cost GapDecoder::decode(const std::vector<Index>& sequence, const std::vector<Index>& modes) {
  vectorised(has_wide_vectors(), [&] {
    begin(modes);
    place(sequence);
  });
  for (Index index = 0; index < size_of(finishes_); ++index) {
    const Order& order = problem_->orders[index];
    const Time end = problem_->now + tasks_[problem_->size() + index].ready;
    finishes_[index] = std::max(order.finished, order.first < order.last ? end : 0);
  }
  return cost_of_finishes(*problem_, finishes_);
}

void GapDecoder::write_times(Plan& plan) const {
  for (Index operation = 0; operation < problem_->size(); ++operation) {
    plan.start[operation] = problem_->now + tasks_[operation].ready;
    plan.end[operation] = plan.start[operation] + tasks_[operation].duration;
  }
}

}  // namespace misa
