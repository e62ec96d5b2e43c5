#include "model/booking.hpp"

namespace misa {
namespace {

// So many fits are tried for an operation. There are more while its best crew waits for the
// calendars' end, as that crew may never be in at one time.
constexpr Index kMostFits = 200;
constexpr Index kPatience = 50;

class Booker {
 public:
  Booker(const Timeline& timeline, const Plan& plan, Index operation, Index mode,
         std::span<const Index> wanted)
      : timeline_(timeline),
        problem_(timeline.problem()),
        plan_(plan),
        operation_(operation),
        choice_(problem_.mode(mode)),
        needs_(problem_.needs_of(mode)),
        wanted_(wanted) {
    trial_.mode = mode;
  }

  Booking first(Time from) {
    complete(0, from);
    return best_;
  }

 private:
  // A part of a crew can start no later than the whole, and ends no later either.
  void complete(Index need, Time from) {
    if (need == size_of(needs_)) {
      trial_.fit = fit(need, from, true);
      if (trial_.fit.end < best_.fit.end) best_ = trial_;
      return;
    }
    const bool last = need + 1 == size_of(needs_);
    for (const Index resource : problem_.pools[needs_[need]]) {
      if (!may_take(need, resource)) continue;
      if (has_enough()) return;
      trial_.crew[need] = resource;
      if (last || best_.fit.end == kNever || fit(need + 1, from, false).end < best_.fit.end) {
        complete(need + 1, from);
      }
    }
  }

  bool has_enough() const {
    if (best_.fit.end == kNever) return false;
    return fits_ > (best_.fit.end <= problem_.open_for_good ? 1 : kPatience) * kMostFits;
  }

  bool may_take(Index need, Index resource) const {
    const auto taken = std::span(trial_.crew).first(need);
    if (std::ranges::find(taken, resource) != taken.end()) return false;
    return need >= size_of(wanted_) || wanted_[need] == kNone || wanted_[need] == resource;
  }

  // Gives up, with a late end, where it cannot beat the best.
  Fit fit(Index members, Time from, bool whole) {
    ++fits_;
    const auto crew = std::span<const Index>(trial_.crew).first(members);
    const Hours hours(problem_, operation_, choice_.machine, crew);
    const Time parts = whole ? ready_in(problem_, plan_, operation_, trial_.mode, hours)
                             : problem_.release_in(operation_, choice_.shop);
    for (Time moment = std::max(from, parts); moment + choice_.duration < best_.fit.end;) {
      for (const Index resource : crew)
        moment = timeline_.first_room(resource, moment, choice_.duration);
      const Fit found = on_machine(hours, moment);
      moment = found.start;
      for (const Index resource : crew) {
        moment = std::max(moment, timeline_.free_before(resource, found.end));
      }
      if (moment == found.start) return found;
    }
    return {kNever, kNever, 0};
  }

  Fit on_machine(const Hours& hours, Time ready) const {
    const std::span<const Slot> slots = timeline_.slots(choice_.machine);
    for (Index next = timeline_.position_from(choice_.machine, ready + choice_.duration);; ++next) {
      if (slots[next - 1].end + choice_.duration > slots[next].start) continue;
      const Time free = set_up_after(problem_, slots[next - 1], operation_, choice_);
      const auto [start, end] = hours.first(std::max(ready, free), choice_.duration);
      if (slots[next].operation == kNone ||
          end <= end_before(problem_, slots[next], operation_, choice_)) {
        return {start, end, next};
      }
    }
  }

  const Timeline& timeline_;
  const Problem& problem_;
  const Plan& plan_;
  Index operation_;
  const Mode& choice_;
  std::span<const Index> needs_;
  std::span<const Index> wanted_;
  Booking trial_;
  Booking best_;
  Index fits_ = 0;
};

}  // namespace

Time ready_in(const Problem& problem, const Plan& plan, Index operation, Index mode,
              const Hours& hours) {
  if (!problem.has_overlaps) {
    return parts_ready(problem, plan, operation, problem.mode(mode).shop);
  }
  return ready_for_all(problem, operation, mode, hours, [&](Index arc) {
    const Index before = problem.predecessors.items[arc];
    return handover(problem, problem.arc(arc), plan.mode[before], hours_of(problem, plan, before),
                    {plan.start[before], plan.end[before]});
  });
}

Booking first_booking(const Timeline& timeline, const Plan& plan, Index operation, Index mode,
                      Time from, std::span<const Index> wanted) {
  const Problem& problem = timeline.problem();
  if (!problem.has_overlaps) {
    const Index shop = problem.mode(mode).shop;
    from = std::max(from, parts_ready(problem, plan, operation, shop));
  }
  const Booking booking = Booker(timeline, plan, operation, mode, wanted).first(from);
  if (booking.mode != kNone) return booking;
  return Booker(timeline, plan, operation, mode, {}).first(from);
}

void book(Timeline& timeline, Plan& plan, Index operation, const Booking& booking) {
  const Problem& problem = timeline.problem();
  const auto crew = std::span(booking.crew).first(problem.needs_of(booking.mode).size());
  timeline.insert(operation, problem.mode(booking.mode).machine, booking.fit);
  for (const Index resource : crew) {
    const Index position = timeline.position_from(resource, booking.fit.end);
    timeline.insert(operation, resource, {booking.fit.start, booking.fit.end, position});
  }
  plan.mode[operation] = booking.mode;
  plan.start[operation] = booking.fit.start;
  plan.end[operation] = booking.fit.end;
  plan.set_crew(operation, crew);
}

void enter_pin(const Problem& problem, Plan& plan, Index operation) {
  const Index mode = plan.mode[operation] = problem.first_mode(operation);
  plan.set_crew(operation, pinned_crew(problem, operation));
  plan.start[operation] = problem.operations[operation].pinned_start;
  plan.end[operation] =
      hours_of(problem, plan, operation).after(plan.start[operation], problem.mode(mode).duration);
}

void place(Timeline& timeline, Plan& plan, Index operation, Index mode, Time from,
           std::span<const Index> wanted) {
  const Problem& problem = timeline.problem();
  if (!problem.is_ruled) {
    timeline.place(plan, operation, mode, from);
  } else if (problem.operations[operation].pinned()) {
    enter_pin(problem, plan, operation);
  } else {
    book(timeline, plan, operation, first_booking(timeline, plan, operation, mode, from, wanted));
  }
}

Plan first_fit_plan(const Problem& problem, const std::vector<Index>& sequence,
                    const Plan& choices) {
  Plan plan(problem);
  Timeline timeline(problem);
  for (const Index operation : sequence) {
    place(timeline, plan, operation, choices.mode[operation], 0, choices.crew(operation));
  }
  return plan;
}

}  // namespace misa
