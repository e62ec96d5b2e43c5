"""The rows of the shifts and downtime tables, and the cells for times, of an instance."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

from misa.io.tables.dates import WEEKDAYS, date_cell
from misa.io.tables.durations import DAY, HOUR, MINUTE
from misa.io.tables.sheet import Cell
from misa.model.calendar import Calendar, Interval, merged
from misa.model.clock import Clock
from misa.model.instance import Instance

# A row by the titles of its columns. Those that it lacks are blank.
Cells = dict[str, Cell]
UNIT_NAMES = {HOUR: "hours", MINUTE: "minutes", 1: "seconds"}


class TimeCells:
    """`tick` and `unit` are in seconds."""

    def __init__(self, clock: Clock | None) -> None:
        self.clock = clock
        self.tick = int(clock.tick.total_seconds()) if clock else HOUR
        self.unit = next(unit for unit in UNIT_NAMES if self.tick % unit == 0)

    def length(self, ticks: int) -> int:
        return ticks * self.tick // self.unit

    def wait(self, ticks: int, in_working_days: bool) -> Cell:
        if not in_working_days:
            return self.length(ticks)
        days, rest = divmod(ticks * self.tick, DAY)
        # Three decimals could be taken for thousands.
        return f"{days + rest / DAY:.15f} working days" if rest else f"{days} working days"

    def moment(self, ticks: int) -> Cell:
        return date_cell(self.clock, ticks) if self.clock else ticks

    def end(self, ticks: int) -> Cell:
        """Midnight as the day before, since a date without a time means the end of that day."""
        cell = self.moment(ticks)
        if isinstance(cell, datetime) and cell.time() == time():
            return cell.date() - timedelta(days=1)
        return cell


class Calendars:
    """Machines and operators with the same shifts share a pattern."""

    def __init__(self, instance: Instance, times: TimeCells) -> None:
        self._times, self._working = times, instance.plant.working_days or Calendar()
        self._resources = [("machine", one.name, one.calendar) for one in instance.plant.machines]
        self._resources += [(one.kind, one.name, one.calendar) for one in instance.resources]
        self._patterns: dict[Calendar, str] = {}
        for _, _, calendar in self._resources:
            if calendar.shifts:
                self._patterns.setdefault(_usual(calendar), f"Pattern {len(self._patterns) + 1}")
        self.has_extra = any(hours.shifts and hours.extra for _, _, hours in self._resources)

    def pattern(self, calendar: Calendar) -> str:
        return self._patterns.get(_usual(calendar), "")

    def shifts(self) -> Iterator[Cells]:
        for calendar, name in self._patterns.items():
            for start, end in calendar.shifts:
                yield {"shift pattern": name, **self._shift(start, end, calendar.period)}
        clock = self._times.clock
        for kind, name, calendar in self._resources:
            for span in merged(calendar.extra) if calendar.shifts else ():
                for cells in _day_by_day(span, clock) if clock else ():
                    yield {kind: name, **cells}

    def downtime(self) -> Iterator[Cells]:
        for kind, name, calendar in self._resources:
            for start, end in calendar.downtime:
                yield {kind: name, "from": self._times.moment(start), "to": self._times.end(end)}

    def holidays(self) -> Iterator[Cells]:
        for start, end in self._working.downtime:
            yield {"from": self._times.moment(start), "to": self._times.end(end)}

    def working_days(self) -> str:
        """Blank where some are dates, which only the shifts can tell."""
        day = DAY // self._times.tick or 1
        spans = self._working.shifts or [(0, 7 * day)]
        days = (WEEKDAYS[at % 7] for start, end in spans for at in range(start // day, end // day))
        return "" if self._working.extra else ", ".join(name[:3].title() for name in days)

    def _shift(self, start: int, end: int, period: int | None) -> Cells:
        if period:
            lengths = map(self._times.length, (start, end, period))
            return dict(zip(("from", "to", "repeats every"), lengths, strict=True))
        day, opens = divmod(start * self._times.tick, DAY)
        closes = opens + (length := (end - start) * self._times.tick)
        return {
            "days": WEEKDAYS[day][:3].title(),
            "from": _hour_text(opens),
            "to": _hour_text(closes % DAY if length < DAY else closes),
        }


def _usual(calendar: Calendar) -> Calendar:
    return Calendar(calendar.shifts, calendar.period)


def _day_by_day(span: Interval, clock: Clock) -> Iterator[Cells]:
    start, end = (clock.date(ticks).replace(tzinfo=None) for ticks in span)
    while start < end:
        midnight = datetime.combine(start, time())
        stop = min(end, midnight + timedelta(days=1))
        opens, closes = (_hour_text(int((at - midnight).total_seconds())) for at in (start, stop))
        yield {"days": midnight.date().isoformat(), "from": opens, "to": closes}
        start = stop


def _hour_text(seconds: int) -> str:
    text = f"{seconds // HOUR:02}:{seconds % HOUR // MINUTE:02}"
    return f"{text}:{seconds % MINUTE:02}" if seconds % MINUTE else text
