"""Times from another file, in the ticks of a plant."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from misa.model.calendar import Calendar, Interval
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.modes import Mode, Modes
from misa.model.order import RULE_LENGTHS, Operation, Order, Pin, Rules
from misa.model.setups import Setup
from misa.model.wording import duration_text, moment_text


@contextmanager
def within(part: str) -> Iterator[None]:
    """Names the part of the other file as the place of each mistake that is raised within."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(issue, location=part) for issue in error.issues)) from None


class Conversion:
    """A time between two ticks is refused, or with `rounding` taken to the safe side: work lasts
    longer and may start later, while due dates come earlier and longest waits are shorter.
    `rounded` has the first such time.

    Dates without a time zone are read in the plant's.
    """

    def __init__(self, theirs: Clock | None, ours: Clock | None, *, rounding: bool = False) -> None:
        if theirs is None and ours:
            raise _other_clock("the plant has real dates, but the orders have no start date")
        if theirs and ours is None:
            raise _other_clock("the orders have real dates, but the plant counts plain ticks")
        if theirs and ours and theirs.timezone and not ours.timezone:
            raise _other_clock(
                f'the orders are in time zone "{theirs.timezone}", but the plant has none'
            )
        self._clocks = (theirs, ours) if theirs and ours and theirs != ours else None
        self._rounding, self._ours = rounding, ours
        self._ticks = [int(clock.tick.total_seconds()) for clock in self._clocks or ()] or [1, 1]
        self._moments: dict[tuple[int, bool], int] = {}
        self._modes: dict[Modes, Modes] = {}
        self.rounded: str | None = None

    def length(self, ticks: int, *, up: bool = True) -> int:
        whole, rest = divmod(ticks * self._ticks[0], self._ticks[1])
        if rest and self._clocks and not self.rounded:
            self._between_ticks(f"the duration {duration_text(self._clocks[0], ticks)}")
        return whole + bool(rest and up)

    def moment(self, ticks: int, *, up: bool = False) -> int:
        if self._clocks is None:
            return ticks
        if (ticks, up) not in self._moments:
            theirs, ours = self._clocks
            whole, rest = divmod(ours.elapsed(theirs.date(ticks)), ours.tick)
            if rest and not self.rounded and (ticks or not self._rounding):
                self._between_ticks(moment_text(theirs, ticks, exact=True))
            self._moments[ticks, up] = whole + bool(rest and up)
        return self._moments[ticks, up]

    def order(self, order: Order, machine: Callable[[int], int]) -> Order:
        """With its predecessors first. `machine` gives the plant's position for the file's."""

        def converted(one: Operation) -> Operation:
            if (modes := self._modes.get(one.modes)) is None:
                modes = self._modes[one.modes] = tuple(self._mode(m, machine) for m in one.modes)
            pin = one.pin
            return one.replace(
                modes=modes,
                release=one.release and max(0, self.moment(one.release, up=True)),
                pin=pin and Pin(machine(pin.machine), self.moment(pin.start, up=True)),
                rules=self._rules(one.rules),
            )

        arrival = max(0, self.moment(order.arrival, up=bool(order.arrival)))
        due = None if order.due is None else self.moment(order.due)
        return order.replace(arrival=arrival, due=due).predecessors_first().with_each(converted)

    def _rules(self, rules: Rules) -> Rules:
        for name in RULE_LENGTHS:
            if ticks := getattr(rules, name):
                rules = rules.replace(**{name: self.length(ticks, up=name != "longest_wait")})
        if rules.longest_wait is not None and rules.longest_wait < rules.wait_after:
            return rules.replace(longest_wait=rules.wait_after)
        return rules

    def _mode(self, mode: Mode, machine: Callable[[int], int]) -> Mode:
        return mode.replace(
            machine=machine(mode.machine),
            duration=self.length(mode.duration),
            per_batch=self.length(mode.per_batch),
        )

    def setups(self, setups: Iterable[Setup]) -> tuple[Setup, ...]:
        return tuple(row._replace(time=self.length(row.time)) for row in setups)

    def calendar(self, calendar: Calendar) -> Calendar:
        if self._clocks is None:
            return calendar
        theirs, ours = self._clocks
        period = calendar.period and self.length(calendar.period)
        out_of_step = period and self.moment(0) % period
        if calendar.shifts and (out_of_step or theirs.timezone not in (None, ours.timezone)):
            raise _other_clock(
                "its shifts go by another clock. Give the file the start date and the time zone "
                "of the plant."
            )
        shifts = [
            (self.length(start), self.length(end, up=False)) for start, end in calendar.shifts
        ]
        if any(start >= end for start, end in shifts):
            raise InputError(
                "one of its shifts is shorter than a tick of the plant", code="between-ticks"
            )
        downtime = self._spans(calendar.downtime, outwards=True)
        return Calendar(
            tuple(shifts), period, downtime, self._spans(calendar.extra, outwards=False)
        )

    def _spans(self, spans: Iterable[Interval], *, outwards: bool) -> tuple[Interval, ...]:
        moved = (
            (max(0, self.moment(start, up=not outwards)), self.moment(end, up=outwards))
            for start, end in spans
        )
        return tuple((start, end) for start, end in moved if start < end)

    def _between_ticks(self, what: str) -> None:
        tick = duration_text(self._ours, 1)
        text = f"{what} falls between two ticks of the plant, which are {tick} apart"
        if not self._rounding:
            raise InputError(text, code="between-ticks")
        self.rounded = text


def _other_clock(message: str) -> InputError:
    return InputError(message, code="other-clock")
