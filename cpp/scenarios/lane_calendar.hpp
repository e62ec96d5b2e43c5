#pragma once

// The hours in which several calendars are all open, for all lanes at once. The lanes of one
// operation lie within a few shifts of each other. So a query goes through those shifts and treats
// all lanes alike, which is quicker than a look-up for each lane.

#include <span>
#include <vector>

#include "model/calendar.hpp"
#include "scenarios/lanes.hpp"

namespace misa {

class LaneCalendar {
 public:
  explicit LaneCalendar(std::span<const Calendar* const> calendars);

  // The working time in [0, moment).
  Tick work_before(Tick moment) const {
    const Shift& shift = *shift_at(by_moment_, &Shift::opens, moment);
    return shift.work + std::clamp(moment - shift.opens, 0, shift.length);
  }

  Ticks work_before(const Ticks& moments) const {
    if (is_always_open_) return moments;
    const auto [least, most] = range_of(moments);
    const Shift* shift = shift_at(by_moment_, &Shift::opens, least);
    Ticks work;
    work.fill(shift->work);
    for (; shift->opens < most; ++shift) {
      const Tick opens = shift->opens;
      const Tick length = shift->length;
      for (Index lane = 0; lane < kLanes; ++lane) {
        work[lane] += std::min(std::max(moments[lane] - opens, 0), length);
      }
    }
    return work;
  }

  // The first moments with so much working time before them, which must be 1 to `kLastTick`.
  Ticks moments_with(const Ticks& work) const {
    if (is_always_open_) return work;
    const auto [least, most] = range_of(work);
    const Shift* shift = shift_at(by_work_, &Shift::work, least - 1);
    Ticks moments;
    const Tick closed = shift->opens - shift->work;
    for (Index lane = 0; lane < kLanes; ++lane) moments[lane] = work[lane] + closed;
    for (++shift; shift->work < most; ++shift) {
      const Tick before = shift->work;
      const Tick pause = shift->pause;
      for (Index lane = 0; lane < kLanes; ++lane) moments[lane] += work[lane] > before ? pause : 0;
    }
    for (Tick& moment : moments) moment = std::min(moment, kLastTick);
    return moments;
  }

  // The ticks on the clock for a tick of work, on average.
  float pace() const { return pace_; }

 private:
  struct Shift {
    Tick opens;
    Tick length;
    Tick work;   // before it
    Tick pause;  // since the last one
  };
  // For each run of 2^bits values, the last shift that begins by its first value.
  struct Buckets {
    unsigned bits = 0;
    std::vector<Index> shifts;
  };

  static std::pair<Tick, Tick> range_of(const Ticks& ticks) {
    Tick least = ticks[0];
    Tick most = ticks[0];
    for (const Tick tick : ticks) {
      least = tick < least ? tick : least;
      most = tick > most ? tick : most;
    }
    return {least, most};
  }

  const Shift* shift_at(const Buckets& buckets, Tick Shift::* key, Tick value) const {
    const std::size_t bucket = static_cast<std::size_t>(value) >> buckets.bits;
    const Shift* shift = &shifts_[buckets.shifts[std::min(bucket, buckets.shifts.size() - 1)]];
    while (shift[1].*key <= value) ++shift;
    return shift;
  }

  Buckets buckets_by(Tick Shift::* key) const;

  std::vector<Shift> shifts_;  // and one beyond all times
  Buckets by_moment_;
  Buckets by_work_;
  bool is_always_open_;
  float pace_ = 1;
};

}  // namespace misa
