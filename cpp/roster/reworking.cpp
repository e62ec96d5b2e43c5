#include "roster/reworking.hpp"

#include <algorithm>
#include <cmath>

namespace misa {
namespace {

// What a tick counts against a tick of tardiness at the mean weight. Tardiness alone is flat for
// orders on time, and sees no gain in a gap that is closed.
constexpr double kFinishWeight = 0.02;
constexpr double kWasteWeight = 0.05;
constexpr double kEndWeight = 0.002;
// Likewise for all finishes together, against the makespan.
constexpr double kMakespanFinishes = 0.3;
// A move is given up once it has placed so many times what it lifted at first, and so many more.
constexpr Index kMostRipples = 3;
constexpr Index kSpareRipples = 40;
// It is also given up if an operation would be later by up to so many mean durations, unless the
// plan is small. That spares the look at all later gaps.
constexpr double kWidestLeeway = 40;
constexpr Index kFewOperations = 30;
// How many moves of a kind count for its share.
constexpr double kMoveMemory = 2000;
// A plan of more operations is saved as the best only between two rounds.
constexpr Index kSavedAtOnce = 400;

}  // namespace

Reworking::Reworking(const Problem& problem, Random random)
    : placer_(problem),
      shares_(kRuins, kMoveMemory),
      unit_(mean_duration_of(problem)),
      weight_(mean_weight_of(problem)),
      old_ends_(problem.size()),
      is_late_(problem.orders.size()) {
  placer_.random = random;
  for (Index operation = 0; operation < problem.size(); ++operation) {
    for (Index mode = problem.first_mode(operation); mode < problem.last_mode(operation); ++mode) {
      if (problem.roster->modes[mode].load_kind == kNone) continue;
      oven_steps_.push_back(operation);
      break;
    }
  }
  if (oven_steps_.empty()) shares_.close(kLoads);
}

void Reworking::load(const Plan& plan) {
  placer_.load(plan);
  placer_.complete();
  best_cost_ = Cost::worst();
  remember();
}

void Reworking::remember() {
  if (const Cost cost = roster().cost(); cost < best_cost_) {
    best_cost_ = cost;
    best_ = roster().plan();
  }
}

double Reworking::energy(const Cost& cost) const {
  const bool is_makespan = problem().objective == Objective::kMakespan;
  const double scale = is_makespan ? kMakespanFinishes / kFinishWeight / size_of(is_late_) : 1;
  return (static_cast<double>(cost.objective) / weight_) +
         (scale * ((kFinishWeight * static_cast<double>(cost.finishes)) +
                   (kWasteWeight * static_cast<double>(placer_.roster.waste())) +
                   (kEndWeight * static_cast<double>(placer_.roster.summed_ends()))));
}

std::int64_t Reworking::anneal(std::int64_t effort, double heat, const Run& run) {
  const std::int64_t first = placer_.effort;
  double level = energy(roster().cost());
  for (std::int64_t looked = first; placer_.effort - first < effort;) {
    if (placer_.effort - looked > 256) {
      if (run.expired()) break;
      looked = placer_.effort;
    }
    const std::int64_t before = placer_.effort++;
    const auto flaws = roster().flaws();
    const Roster::Mark mark = roster().mark();
    const Index kind = shares_.next();
    draw_style();
    ruin(kind);
    double gain = 0;
    bool is_kept = recreate(mark);
    if (is_kept) {
      const Cost cost = roster().cost();
      gain = level - energy(cost);
      is_kept = roster().flaws() == flaws ? gain >= -heat * unit_ * random().exponential()
                                          : roster().flaws() < flaws;
      if (problem().size() <= kSavedAtOnce && cost < best_cost_) remember();
      if (is_kept) level = energy(cost);
    }
    if (is_kept) {
      roster().commit();
    } else {
      roster().roll_back(mark);
    }
    shares_.record(kind, is_kept ? std::max(0.0, gain) : 0,
                   static_cast<double>(placer_.effort - before));
  }
  remember();
  return placer_.effort - first;
}

void Reworking::draw_style() {
  Random& draw = random();
  style_ = {.thrift = draw.below(4) * 0.7,
            .fill = draw.below(3) * 0.5,
            .noise = draw.chance(0.25) ? unit_ * draw.log_uniform(0.25, 8) : 0,
            .loyalty = draw.chance(0.5) ? unit_ * draw.log_uniform(0.25, 16) : 0,
            .joins = draw.chance(0.95),
            .postpones = draw.chance(0.3),
            .holds = problem().move_cost > 0 && draw.chance(0.8),
            .has_whims = draw.chance(0.1),
            .crowds = problem().has_setups && draw.chance(roster().flaws().first > 0 ? 0.3 : 0.02)};
  leeway_ = problem().size() > kFewOperations && roster().flaws().first == 0
                ? static_cast<Time>(unit_ * draw.log_uniform(2, kWidestLeeway))
                : kNever;
  pulls_all_ = problem().objective == Objective::kMakespan || draw.chance(0.2);
}

void Reworking::ruin(Index kind) {
  queue_.clear();
  switch (kind) {
    case kAdvance:
      return advance();
    case kOrders:
      return reorder();
    case kBand:
      return rebuild_band();
    case kSingle:
      return replace_one();
    default:
      return refill();
  }
}

// Tells whether the plan is whole again.
bool Reworking::recreate(const Roster::Mark& mark) {
  const std::size_t most = (kMostRipples * queue_.size()) + kSpareRipples;
  bool is_first = true;
  for (std::size_t next = 0; next < queue_.size();) {
    for (; next < queue_.size() && next < most && !placer_.has_failed; ++next) {
      Style style = style_;
      // The first one is what the move is about.
      style.holds = style.holds && !std::exchange(is_first, false);
      placer_.ensure(queue_[next], style, [this](std::span<const Index> done) { follow(done); });
    }
    if (std::exchange(placer_.has_failed, false) || next < queue_.size()) {
      for (const Index operation : queue_) {
        for (const Index member : placer_.clusters().with(operation)) placer_.wanted[member] = {};
      }
      return false;
    }
    if (roster().flaws().first == 0) break;
    found_.clear();
    roster().for_changes(mark, [&](Index operation) {
      if (roster().fault(operation) > 0) found_.push_back(operation);
    });
    // One that is at fault though it has been placed in this move cannot do better.
    std::erase_if(found_, [&](Index one) { return std::ranges::count(queue_, one) > 1; });
    for (const Index operation : found_) take(operation);
  }
  return true;
}

// A successor that is now too early goes later, and the work right behind it may go first.
void Reworking::follow(std::span<const Index> cluster) {
  for (const Index operation : cluster) {
    const bool pulls = times().end[operation] < old_ends_[operation] &&
                       (pulls_all_ || is_late_[problem().operations[operation].order] != 0);
    for (const Index after : problem().successors[operation]) {
      if (!roster().is_placed(after) || placer_.clusters().joins(operation, after)) continue;
      if (const Time fault = roster().fault(after); fault > 0 && !placer_.is_pinned(after)) {
        const Time start = times().start[after];
        take_slots(roster().machine(after), start + 1, times().end[after] + fault, 3);
        take(after);
      } else if (pulls && ready(after) < times().start[after]) {
        take(after);
      }
    }
  }
}

Time Reworking::ready(Index operation) const {
  return placer_.roster.parts_ready({operation, times().mode[operation]});
}

// Lifts an operation's cluster, unless it is out already or pinned.
void Reworking::take(Index operation) {
  if (!roster().is_placed(operation) || placer_.is_pinned(operation)) return;
  const Index order = problem().operations[operation].order;
  // It may use its order's slack, and a little more.
  const Order& own = problem().orders[order];
  const Time slack = std::clamp<Time>(own.due - roster().known_finish(order), 0, problem().horizon);
  for (const Index member : placer_.clusters().with(operation)) {
    old_ends_[member] = times().end[member];
    const Machine& host = problem().machines[roster().machine(member)];
    if (leeway_ < kNever)
      placer_.wanted[member].last_end = host.end_of(old_ends_[member] + slack, leeway_);
    placer_.lift(member);
  }
  is_late_[order] = roster().known_finish(order) > problem().orders[order].due ? 1 : 0;
  queue_.push_back(operation);
}

void Reworking::take_run(Index operation) {
  mates_.clear();
  roster().members_of(operation, mates_);
  for (const Member& mate : mates_) take(mate.operation);
}

// Its operations that start from a given one on, or all of them.
void Reworking::take_order(Index order, Index from) {
  const Time start = from == kNone ? 0 : times().start[from];
  for (Index one = problem().orders[order].first; one < problem().orders[order].last; ++one) {
    if (times().start[one] >= start) take(one);
  }
}

// The first runs that start within a time.
void Reworking::take_slots(Index machine, Time from, Time to, Index most) {
  for (; most > 0; --most) {
    const Timeline& timeline = roster().timeline();
    const Slot slot = timeline.slots(machine)[timeline.position_from(machine, from)];
    if (slot.start >= to) return;
    take_run(slot.operation);
    from = slot.start + 1;
  }
}

}  // namespace misa
