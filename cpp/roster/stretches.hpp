#pragma once

// The working time of a booked run, read from its duties.

#include <span>

#include "model/hours.hpp"
#include "roster/staffing.hpp"

namespace misa {

class Stretches {
 public:
  Stretches(const Problem& problem, Index operation, Index machine, Hours::Span span,
            std::span<const Duty> duties)
      : problem_(problem),
        machine_(problem.machines[machine]),
        pauses_(problem.operations[operation].at_break == AtBreak::kPause),
        span_(span),
        duties_(duties) {}

  // The work that is done before a moment.
  Time work_before(Time moment) const {
    Time work = 0;
    for (Hours::Span one = first_from(span_.start); one.start < std::min(moment, span_.end);
         one = first_from(one.end)) {
      work += std::min(moment, one.end) - one.start;
    }
    return work;
  }

  // When so much work is done, or else the end.
  Time moment_with(Time work) const {
    if (work <= 0) return span_.start;
    for (Hours::Span one = first_from(span_.start); one.start < span_.end;
         one = first_from(one.end)) {
      if (work <= one.end - one.start) return one.start + work;
      work -= one.end - one.start;
    }
    return span_.end;
  }

 private:
  // The next stretch of work. It starts at the end if there is none.
  Hours::Span first_from(Time moment) const {
    if (!pauses_) return {moment, span_.end};
    while (moment < span_.end) {
      Time open = next_open(machine_, moment);
      Time stop = closes(machine_, moment);
      Time change = span_.end;
      for (const Duty& duty : duties_) {
        if (duty.end <= moment || duty.task == Task::kChangeover) continue;
        change = std::min(change, duty.start > moment ? duty.start : duty.end);
        if (duty.start > moment) continue;
        open = std::max(open, next_open(problem_.machines[duty.resource], moment));
        stop = std::min(stop, closes(problem_.machines[duty.resource], moment));
      }
      if (open == moment) return {moment, std::min(stop, change)};
      moment = std::min(open, change);
    }
    return {span_.end, span_.end};
  }

  const Problem& problem_;
  const Machine& machine_;
  bool pauses_;
  Hours::Span span_;
  std::span<const Duty> duties_;
};

}  // namespace misa
