#include "scenarios/lane_calendar.hpp"

#include <limits>

namespace misa {

LaneCalendar::LaneCalendar(std::span<const Calendar* const> calendars)
    : is_always_open_(calendars.empty()) {
  Tick work = 0;
  for (Time closed = 0, opens = 0; closed < kLastTick;) {
    Time closes = kLastTick;
    const Time tried = opens;
    for (const Calendar* calendar : calendars) opens = calendar->next_open(opens);
    if (opens != tried && opens < kLastTick) continue;
    for (const Calendar* calendar : calendars) closes = std::min(closes, calendar->closes(opens));
    opens = std::min(opens, closes);
    shifts_.push_back({tick_of(opens), tick_of(closes - opens), work, tick_of(opens - closed)});
    work += shifts_.back().length;
    closed = opens = closes;
  }
  pace_ =
      static_cast<float>(shifts_.back().opens + 1) / static_cast<float>(shifts_.back().work + 1);
  constexpr Tick kBeyond = std::numeric_limits<Tick>::max();
  shifts_.push_back({kBeyond, 0, kBeyond, 0});
  by_moment_ = buckets_by(&Shift::opens);
  by_work_ = buckets_by(&Shift::work);
}

LaneCalendar::Buckets LaneCalendar::buckets_by(Tick Shift::* key) const {
  Buckets buckets;
  const auto span = static_cast<std::size_t>(shifts_[shifts_.size() - 2].*key);
  while ((span >> buckets.bits) > 8 * shifts_.size()) ++buckets.bits;
  Index shift = 0;
  for (std::size_t bucket = 0; bucket <= span >> buckets.bits; ++bucket) {
    while (shifts_[shift + 1].*key <= static_cast<Tick>(bucket << buckets.bits)) ++shift;
    buckets.shifts.push_back(shift);
  }
  return buckets;
}

}  // namespace misa
