#include "exact/interval_test.hpp"

#include <algorithm>
#include <bit>
#include <map>

namespace misa {
namespace {

// A machine's groups fit in one word, and the test stays linear in the operations.
constexpr std::size_t kMaxGroups = 64;

std::vector<std::vector<Index>> groups_of(const Problem& problem,
                                          std::span<const Index> operations) {
  std::map<std::vector<Index>, Time> loads;
  std::vector<bool> used(problem.machines.size());
  std::vector<Index> machines;
  for (const Index operation : operations) {
    Time work = kNever;
    machines.clear();
    for (const Mode& choice : problem.modes[operation]) {
      machines.push_back(choice.machine);
      used[choice.machine] = true;
      work = std::min(work, choice.duration);
    }
    std::ranges::sort(machines);
    loads[machines] += work;
  }
  machines.clear();
  for (Index machine = 0; machine < size_of(used); ++machine) {
    if (used[machine]) machines.push_back(machine);
  }
  loads.erase(machines);
  std::vector<std::pair<Time, std::vector<Index>>> ranked;
  ranked.reserve(loads.size());
  for (const auto& [group, load] : loads) ranked.emplace_back(-(load / size_of(group)), group);
  std::ranges::sort(ranked);
  ranked.resize(std::min(ranked.size(), kMaxGroups - 1));
  std::vector<std::vector<Index>> groups;
  groups.reserve(ranked.size() + 1);
  for (auto& entry : ranked) groups.push_back(std::move(entry.second));
  groups.push_back(machines);
  return groups;
}

}  // namespace

IntervalTest::IntervalTest(const Problem& problem, std::span<const Index> operations)
    : problem_(&problem) {
  std::vector<std::uint64_t> groups_with(problem.machines.size());
  for (const std::vector<Index>& group : groups_of(problem, operations)) {
    for (const Index machine : group) {
      groups_with[machine] |= std::uint64_t{1} << static_cast<unsigned>(machines_.rows());
      machines_.items.push_back(machine);
    }
    machines_.close_row();
  }
  std::vector<std::vector<Index>> members(machines_.rows());
  for (const Index operation : operations) {
    std::uint64_t groups = ~std::uint64_t{0};
    for (const Mode& choice : problem.modes[operation]) {
      groups &= groups_with[choice.machine];
    }
    for (; groups != 0; groups &= groups - 1) {
      members[std::countr_zero(groups)].push_back(operation);
    }
  }
  for (const std::vector<Index>& group : members) {
    members_.items.insert(members_.items.end(), group.begin(), group.end());
    members_.close_row();
  }
}

bool IntervalTest::passes(std::span<const Window> windows, std::span<const Time> free,
                          Index left_ends) {
  for (Index group = 0; group < members_.rows(); ++group) {
    tasks_.clear();
    for (const Index operation : members_[group]) {
      if (windows[operation].work > 0) tasks_.push_back(windows[operation]);
    }
    // With a machine for each task, an overload is too rare to look for.
    if (tasks_.size() <= machines_[group].size()) continue;
    starts_.clear();
    bends_.clear();
    for (const Window& task : tasks_) {
      starts_.push_back(task.earliest);
      bends_.push_back({task.latest - task.work, task.earliest, 1});
      bends_.push_back({task.latest, task.earliest, -1});
    }
    std::ranges::sort(bends_, {}, &Bend::moment);
    std::ranges::sort(starts_);
    const Index distinct = size_of(starts_) - size_of(std::ranges::unique(starts_));
    const Index stride = (distinct + left_ends - 1) / left_ends;
    for (Index place = 0; place < distinct; place += stride) {
      if (!passes_from(starts_[place], group, free)) return false;
    }
  }
  return true;
}

// Tasks that may begin before `from`, but cannot end by then. One that runs without a pause is
// inside the interval from its latest start on. One that may pause can keep the rest for last.
void IntervalTest::find_straddlers(Time from) {
  straddlers_.clear();
  for (const Window& task : tasks_) {
    const Time rest = task.earliest + task.work - from;
    if (task.earliest >= from || rest <= 0) continue;
    const Time begins =
        problem_->has_calendars ? task.latest - rest : std::max(from, task.latest - task.work);
    straddlers_.push_back({begins, from, 1});
    straddlers_.push_back({begins + rest, from, -1});
  }
  std::ranges::sort(straddlers_, {}, &Bend::moment);
}

bool IntervalTest::passes_from(Time from, Index group, std::span<const Time> free) {
  find_straddlers(from);
  Time to = from;
  Time load = 0;
  Time slope = 0;
  Time room = 0;  // the capacity at some earlier right end
  const auto fits = [&](const Bend& bend) {
    load += slope * (bend.moment - to);
    to = bend.moment;
    slope += bend.slope;
    if (bend.slope > 0 || load <= room) return true;
    room = capacity(group, from, to, free);
    return load <= room;
  };
  auto straddler = straddlers_.begin();
  for (const Bend& bend : bends_) {
    if (bend.earliest < from) continue;
    for (; straddler != straddlers_.end() && straddler->moment <= bend.moment; ++straddler) {
      if (!fits(*straddler)) return false;
    }
    if (!fits(bend)) return false;
  }
  return std::all_of(straddler, straddlers_.end(), fits);
}

Time IntervalTest::capacity(Index group, Time from, Time to, std::span<const Time> free) const {
  Time total = 0;
  for (const Index machine : machines_[group]) {
    const Time begins = std::max(from, free[machine]);
    if (begins < to) {
      total = std::min(kNever, total + problem_->machines[machine].work_between(begins, to));
    }
  }
  return total;
}

}  // namespace misa
