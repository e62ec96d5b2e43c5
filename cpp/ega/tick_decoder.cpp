#include "ega/tick_decoder.hpp"

#include <algorithm>
#include <limits>

// Most of the work is shifts by a variable count, which x86-64 does in one step only with BMI2. So
// the loop is compiled twice there, and the processor is asked at run time.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define MISA_BMI2 [[gnu::target("bmi,bmi2"), gnu::flatten]]
#define MISA_HAS_BMI2 (__builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2"))
#else
#define MISA_BMI2
#define MISA_HAS_BMI2 false
#endif

namespace misa {
namespace {

// Keeps the maps' memory linear in the size, and below that of a population.
constexpr double kMostBitsPerOperation = 4096;

}  // namespace

bool TickDecoder::suits(const Problem& problem) {
  const auto is_short = [](const Mode& choice) {
    return 1 <= choice.duration && choice.duration <= tick_map::kLongest;
  };
  const double bits =
      static_cast<double>(problem.horizon - problem.now) * size_of(problem.machines);
  return problem.has_plain_neighbours() && !problem.has_pins && problem.move_cost == 0 &&
         bits <= kMostBitsPerOperation * problem.size() &&
         bits <= std::numeric_limits<Index>::max() &&
         problem.shop_count <= std::numeric_limits<std::uint16_t>::max() &&
         std::ranges::all_of(problem.modes.items, is_short);
}

// Every start is before the horizon, and a window reaches into the word after it.
TickDecoder::TickDecoder(const Problem& problem)
    : problem_(&problem),
      row_length_((static_cast<std::size_t>(problem.horizon - problem.now) / tick_map::kBits) + 2),
      words_(row_length_ * problem.machines.size(), 0),
      tasks_(problem.operations.size() + problem.orders.size()),
      finishes_(problem.orders.size()) {
  for (Index from = 0; from < problem.shop_count; ++from) {
    for (Index to = 0; to <= problem.shop_count; ++to) {
      trips_.push_back(to < problem.shop_count ? problem.transport(from, to) : 0);
    }
  }
  task_of_mode_.reserve(problem.modes.items.size());
  for (Index operation = 0; operation < problem.size(); ++operation) {
    const std::span<const Index> successors = problem.successors[operation];
    const Index goal = problem.size() + problem.operations[operation].order;
    for (const Mode& choice : problem.modes[operation]) {
      const Time ready = std::max(problem.release_in(operation, choice.shop),
                                  problem.machines[choice.machine].ready);
      task_of_mode_.push_back({.ready = static_cast<Tick>(ready - problem.now),
                               .next = successors.empty() ? goal : successors.front(),
                               .row = static_cast<std::uint32_t>(choice.machine * row_length_),
                               .shop = static_cast<std::uint16_t>(choice.shop),
                               .duration = static_cast<std::uint8_t>(choice.duration),
                               .forks = successors.size() > 1});
    }
  }
}

void TickDecoder::begin(const std::vector<Index>& modes) {
  const Task* const table = task_of_mode_.data();
  const auto goals =
      std::ranges::transform(modes, tasks_.begin(), [&](Index mode) { return table[mode]; }).out;
  std::fill(goals, tasks_.end(), Task{.shop = static_cast<std::uint16_t>(problem_->shop_count)});
  for (std::size_t row = 0; row < words_.size(); row += row_length_) {
    std::fill_n(&words_[row], (reach_ / tick_map::kBits) + 2, 0);
  }
  reach_ = 0;
}

inline void TickDecoder::fill(std::span<const Index> operations) {
  // Copies, since the compiler cannot tell that the stores below leave the members alone.
  Task* const tasks = tasks_.data();
  tick_map::Word* const words = words_.data();
  const Tick* const trips = trips_.data();
  const std::size_t width = problem_->shop_count + 1;
  Tick reach = reach_;
  for (const Index operation : operations) {
    Task& task = tasks[operation];
    const Tick duration = task.duration;
    const Tick start = tick_map::take_first_fit(words + task.row, duration, task.ready);
    task.ready = start;
    reach = std::max(reach, start);
    const auto deliver = [&](Task& next) {
      next.ready = std::max(next.ready, start + duration + trips[(task.shop * width) + next.shop]);
    };
    deliver(tasks[task.next]);
    if (task.forks) [[unlikely]] {
      for (const Index after : problem_->successors[operation]) deliver(tasks[after]);
    }
  }
  reach_ = reach;
}

MISA_BMI2 void TickDecoder::fill_with_bmi2(std::span<const Index> operations) { fill(operations); }

void TickDecoder::place(std::span<const Index> operations, bool at_the_end) {
  if (at_the_end) {
    for (const Index index : operations)
      tasks_[index].ready = std::max(tasks_[index].ready, reach_);
  }
  if (MISA_HAS_BMI2) {
    fill_with_bmi2(operations);
  } else {
    fill(operations);
  }
}

Cost TickDecoder::cost() {
  for (Index index = 0; index < size_of(finishes_); ++index) {
    const Order& order = problem_->orders[index];
    const Time end = problem_->now + tasks_[problem_->size() + index].ready;
    finishes_[index] = std::max(order.finished, order.first < order.last ? end : 0);
  }
  return cost_of_finishes(*problem_, finishes_);
}

void TickDecoder::write_times(Plan& plan) const {
  for (Index operation = 0; operation < problem_->size(); ++operation) {
    plan.start[operation] = problem_->now + tasks_[operation].ready;
    plan.end[operation] = plan.start[operation] + tasks_[operation].duration;
  }
}

}  // namespace misa
