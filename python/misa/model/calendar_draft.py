"""A calendar while its shifts and downtime are gathered."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from misa.model import times
from misa.model.calendar import Calendar, Interval, merged
from misa.model.clock import Clock
from misa.model.errors import InputError


@dataclass
class CalendarDraft:
    """A downtime of one day alone is a holiday. An extra shift wins over that alone."""

    clock: Clock | None
    period: int | None = None
    shifts: list[Interval] = field(default_factory=list)
    # Each with whether it is a holiday.
    _downtime: list[tuple[Interval, bool]] = field(default_factory=list)
    _extra: list[Interval] = field(default_factory=list)

    @classmethod
    def of(cls, clock: Clock | None, calendar: Calendar) -> "CalendarDraft":
        """A downtime from one midnight to the next is taken for a holiday."""
        downtime = [(span, _is_a_day(clock, span)) for span in calendar.downtime]
        return cls(clock, calendar.period, [*calendar.shifts], downtime, [*calendar.extra])

    def add_downtime(self, start: object, end: object) -> None:
        for span in times.within_plan(self.clock, start, end, "a downtime"):
            self._downtime.append((span, times.is_one_day(start, end)))

    def add_extra_shift(self, start: object, end: object) -> None:
        self._extra += times.within_plan(self.clock, start, end, "an extra shift")

    def with_extra_shift(self, *spans: Interval) -> Calendar:
        """The calendar with further ones, which are given in ticks."""
        self._extra += spans
        return self.calendar()

    def calendar(self) -> Calendar:
        extra = merged(self._extra)
        downtime = tuple(
            part
            for span, is_holiday in self._downtime
            for part in (_without(span, extra) if is_holiday else (span,))
        )
        return Calendar(tuple(self.shifts), self.period, downtime, tuple(self._extra))


def _is_a_day(clock: Clock | None, span: Interval) -> bool:
    with suppress(InputError):
        if clock is not None:
            day = clock.date(span[0]).date()
            return times.within_plan(clock, day, day, "a day") == [span]
    return False


def _without(span: Interval, gaps: list[Interval]) -> Iterator[Interval]:
    start, end = span
    for first, last in (*gaps, (end, end)):
        if start < min(first, end):
            yield start, min(first, end)
        start = max(start, last)
