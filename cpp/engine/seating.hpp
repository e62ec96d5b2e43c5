#pragma once

// Which operators and tools an operation gets, and where it goes in their sequences. Moves choose a
// machine and a place on it, and need not know of the rest.

#include <array>

#include "engine/timing.hpp"

namespace misa {

// What a move may ask of the crew.
struct Wish {
  // In each resource's sequence, the operation goes after all that ends by then. Without one it
  // goes by its place on the machine, or later where it would be in the way.
  Time moment = kNone;
  // Directly after this node of a resource, if that resource can meet a need.
  Index anchor = kNone;
};

// Room for an operation, after the node at a position of its machine.
struct Gap {
  Time end = 0;
  Time setup = 0;  // that it adds
  Index position = 0;
  Index effort = 0;     // of finding a crew
  Time moment = kNone;  // to wish for
};

// For each need, the node of a resource that the operation directly follows.
using Anchors = std::array<Index, kMostNeeds>;

template <Promise kPromise>
class Seating : public Timing<kPromise> {
 public:
  using Timing<kPromise>::Timing;

  // The position from which `first_gap` may look: after all that the operation waits for, however
  // indirectly.
  Index first_position(Index operation, Index machine, Time ready) const {
    return this->last_by(machine, after_sources(operation, ready));
  }

  // The first gap from a position on that holds an operation which is out, and makes nobody later.
  // Its neighbours on all sequences end on either side of one moment, so it closes no cycle.
  Gap first_gap(Index operation, Index mode, Time ready, Index position) const {
    if (this->seats() > 0 && !this->problem().needs_of(mode).empty()) {
      return first_gap_with_crew(operation, mode, ready, position);
    }
    const Mode& choice = this->problem().mode(mode);
    const std::span<const Index> nodes = this->sequence(choice.machine);
    for (const Index last = size_of(nodes) - 1;; ++position) {
      const Index anchor = nodes[position];
      const Time least = std::max(ready, this->end(anchor)) + choice.duration;
      if (position < last && least > this->latest_start(nodes[position + 1])) continue;
      if constexpr (kPromise.plain) return {least, 0, position};
      const Time end = this->end_after(anchor, this->end(anchor), operation, choice, ready);
      if (position < last && end > this->end_before(nodes[position + 1], operation, choice)) {
        continue;
      }
      return {end, this->added_setup(anchor, operation, this->after(anchor)), position};
    }
  }

 protected:
  struct Offer {
    Anchors anchors{};
    Time end = 0;
    Time retry = kNone;  // if it makes another later: the next moment at which it may not
  };

  // For an operation that has its place on a machine, and no seats.
  Offer offer_at(Index operation, const Wish& wish) const {
    const Index mode = this->mode(operation);
    const Index next = this->after(operation);
    const Time ready = std::max(this->release(operation), this->ready_on(operation, mode, false));
    const Time start = this->set_up(this->before(operation), operation, mode, ready);
    Request request{operation, mode, start, wish.moment, wish.anchor};
    if (wish.moment == kNone) {
      request.moment =
          after_sources(operation, std::max(ready, this->end(this->before(operation))));
      request.limit = std::min(this->limit_on(operation, mode), this->latest_start(next));
      request.until = this->is_operation(next) ? this->end(next) : kNever;
      for (const Index after : this->problem().successors[operation]) {
        request.until = std::min(request.until, this->end(after));
      }
    }
    return best_offer(request);
  }

 private:
  // Against a tick of its own end, what a tick counts by which it makes another or itself late.
  static constexpr Time kLateness = 4;
  // How many operations of a resource it may let go first.
  static constexpr Index kMostPassed = 4;

  // What looking for a crew at one moment is worth, in operations timed.
  static constexpr Index kTryEffort = 3;

  struct Request {
    Index operation = 0;
    Index mode = 0;
    Time start = 0;  // as far as its parts and its machine go
    Time moment = 0;
    Index anchor = kNone;
    Time limit = kNever;  // on its end
    Time until = 0;       // it may let operations go first that end before this
  };

  struct Candidate {
    Time cost = std::numeric_limits<Time>::max();
    Index anchor = kNone;
    Time start = 0;
    Time end = 0;
    bool fits = false;
  };

  Time after_sources(Index operation, Time moment) const {
    if (!this->overlaps()) return moment;
    for (const Index source : this->problem().predecessors[operation]) {
      if (!this->is_out(source)) moment = std::max(moment, this->end(source));
    }
    return moment;
  }

  Gap first_gap_with_crew(Index operation, Index mode, Time ready, Index position) const {
    const Mode& choice = this->problem().mode(mode);
    const std::span<const Index> nodes = this->sequence(choice.machine);
    Time moment = std::max(after_sources(operation, ready), this->end(nodes[position]));
    for (Index tries = 1;; ++tries) {
      position = this->last_by(choice.machine, moment);
      const Index anchor = nodes[position];
      const Index next = this->after(anchor);
      const Time limit =
          this->is_operation(next) ? this->end_before(next, operation, choice) : kNever;
      const Time start = this->set_up(anchor, operation, mode, ready);
      Offer offer{.end = start + choice.duration};
      if (offer.end <= limit) offer = best_offer({operation, mode, start, moment});
      if (offer.end > limit) {
        moment = std::max(moment + 1, this->end(next));
      } else if (offer.retry != kNone) {
        moment = std::max(moment + 1, offer.retry);
      } else {
        return {offer.end, this->added_setup(anchor, operation, next), position, kTryEffort * tries,
                moment};
      }
    }
  }

  // Need by need, the resource and place of the least cost.
  Offer best_offer(Request request) const {
    const Problem& problem = this->problem();
    const std::span<const Index> needs = problem.needs_of(request.mode);
    Offer offer{.end = request.start + problem.mode(request.mode).duration};
    std::array<Index, kMostNeeds> crew{};
    for (Index need = 0; need < size_of(needs); ++need) {
      const auto taken = std::span(crew).first(need);
      Candidate best;
      Time retry = kNever;
      for (const Index resource : problem.pools[needs[need]]) {
        crew[need] = resource;
        const auto members = std::span<const Index>(crew).first(need + 1);
        if (std::ranges::find(taken, resource) != taken.end() ||
            !problem.can_complete(request.mode, members)) {
          continue;
        }
        if (request.anchor != kNone && this->machine(request.anchor) == resource) {
          best = candidate(request, members, request.anchor);
          break;
        }
        Index anchor = this->last_node_by(resource, request.moment);
        for (Index passed = 0;; ++passed) {
          const Candidate own = candidate(request, members, anchor);
          if (own.cost < best.cost) best = own;
          if (own.fits) break;
          anchor = this->after(anchor);
          retry = std::min(retry, this->end(this->owner(anchor)));
          if (passed == kMostPassed || this->end(this->owner(anchor)) >= request.until) break;
        }
      }
      crew[need] = this->machine(best.anchor);
      offer.anchors[need] = best.anchor;
      offer.end = best.end;
      if (!best.fits) offer.retry = std::max(offer.retry, retry);
      request.start = best.start;
    }
    return offer;
  }

  Candidate candidate(const Request& request, std::span<const Index> crew, Index anchor) const {
    const Mode& choice = this->problem().mode(request.mode);
    const Index next = this->owner(this->after(anchor));
    const Time start = std::max(request.start, this->end(this->owner(anchor)));
    Time end = start + choice.duration;
    if constexpr (!kPromise.plain) {
      const Hours hours(this->problem(), request.operation, choice.machine, crew);
      end = hours.first(start, choice.duration).end;
    }
    const Time overrun = std::max<Time>(0, end - std::max<Time>(0, this->latest_start(next)));
    const Time late = overrun + std::max<Time>(0, end - std::max<Time>(0, request.limit));
    // Of equals, the resource that it has had.
    const bool is_new = this->crew(request.operation)[crew.size() - 1] != crew.back();
    const Time cost = (2 * (end + (kLateness * late))) + (is_new ? 1 : 0);
    return {cost, anchor, start, end, overrun == 0 || !this->is_operation(next)};
  }
};

}  // namespace misa
