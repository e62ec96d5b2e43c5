#pragma once

// Waits of which some part passes only on working days, so that their length on the clock depends
// on when they begin. A wait never ends earlier for beginning later.

#include <algorithm>
#include <ranges>
#include <span>

#include "model/calendar.hpp"

namespace misa {

// A delay has one or more routes, as steps on the clock may run side by side, and lasts until the
// slowest is over. A route is a series of legs.
struct Leg {
  Time time = 0;  // above 0
  bool in_working_days = false;
  bool ends_route = true;
};

// When a delay is over that begins at a moment.
inline Time end_of_delay(std::span<const Leg> legs, const Calendar& days, Time begin) {
  Time end = begin;
  Time moment = begin;
  for (const Leg& leg : legs) {
    moment = leg.in_working_days ? days.end_of(moment, leg.time) : moment + leg.time;
    end = std::max(end, moment);
    if (leg.ends_route) moment = begin;
  }
  return end;
}

// The last moment at which a delay can begin and be over by `end`; negative if there is none.
inline Time last_begin_of_delay(std::span<const Leg> legs, const Calendar& days, Time end) {
  Time begin = end;
  Time moment = end;
  for (const Leg& leg : legs | std::views::reverse) {
    if (leg.ends_route) moment = end;
    moment = leg.in_working_days ? days.last_start(moment, leg.time) : moment - leg.time;
    begin = std::min(begin, moment);
  }
  return begin;
}

}  // namespace misa
