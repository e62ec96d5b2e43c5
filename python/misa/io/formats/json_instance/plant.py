"""The plant of a JSON instance: its clock, shops, machines, vendors, operators and tools."""

from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Protocol, TypeVar

from misa.io.formats.json_instance import layout
from misa.io.formats.json_instance.document import Fault, several, unit_counts, word_for
from misa.model import times, validation
from misa.model.calendar import WEEK, Calendar, Interval
from misa.model.calendar_draft import CalendarDraft
from misa.model.clock import Clock
from misa.model.errors import InputError, ModelError, Part, unknown_name
from misa.model.master_data import (
    NO_VENDOR,
    Machine,
    MasterData,
    Resource,
    group_name,
    transport_matrix,
    unit_names,
)
from misa.model.samples import Learning, Samples
from misa.model.setups import ANY_FAMILY, Setup

# A few bytes can ask for a thousand places. This is for all entries together.
MAX_FURTHER_UNITS = 100_000
# The model would take the family "" for `ANY_FAMILY`, so it gets a name where a setup covers it.
BLANK_FAMILY = "(blank)"


class _Named(Protocol):
    name: str


_Entry = TypeVar("_Entry", bound=_Named)
_Item = TypeVar("_Item")


class Positions:
    """The positions of the parts of one kind, by name."""

    def __init__(self, part: Part, names: Sequence[str]) -> None:
        validation.names(part, names)
        self.names = names
        self._word = word_for(part)
        self._positions = {name: index for index, name in enumerate(names)}

    def __getitem__(self, name: str) -> int:
        try:
            return self._positions[name]
        except KeyError:
            raise unknown_name(self._word, name, self._positions) from None

    def units(self, name: str) -> Sequence[int]:
        """The one of that name, or else all the places that the name stands for."""
        if name in self._positions:
            return (self._positions[name],)
        if name not in self._groups:
            raise unknown_name(self._word, name, self._groups)
        return self._groups[name]

    @cached_property
    def _groups(self) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for name, index in self._positions.items():
            groups.setdefault(group_name(name), []).append(index)
        return groups


def each(
    part: Part, entries: Iterable[_Entry], convert: Callable[[_Entry], _Item]
) -> tuple[_Item, ...]:
    items: list[_Item] = []
    for entry in entries:
        try:
            items.append(convert(entry))
        except InputError as error:
            inner = error.path if isinstance(error, Fault) else ()
            issue = error.under(f'{word_for(part)} "{entry.name}"').issue
            raise Fault(issue, f"{word_for(part)}s", len(items), *inner) from None
    return tuple(items)


class PlantReader:
    """Vendors that `machines` does not list come after those that it does."""

    def __init__(self, document: layout.Instance) -> None:
        self._document = document
        setups = (setup for machine in document.machines for setup in machine.setups)
        has_blank = any(not (one.before and one.after) for one in setups)
        self._blank = BLANK_FAMILY if has_blank else ""
        self.clock = _clock(document)
        self.shops = Positions("shop", document.shops)
        self.transport = self._transport()
        self._check_entries("machine", [entry.name for entry in document.machines])
        self._check_entries("resource", [entry.name for entry in document.resources])
        machines = tuple(chain(*each("machine", document.machines, self._machine)))
        self.resources = tuple(chain(*each("resource", document.resources, self._resource)))
        listed = {one.name for entries in (machines, document.machines) for one in entries}
        named = (vendor_of(entry) for entry in document.operations if entry.lead_time is not None)
        vendors = dict.fromkeys([*document.vendors, *(one for one in named if one not in listed)])
        self.machines = (*machines, *(Machine(name, 0) for name in vendors if name not in listed))
        self.machine_positions = Positions("machine", [machine.name for machine in self.machines])
        self.vendors = {name: self.machine_positions[name] for name in vendors}

    def master_data(self) -> MasterData:
        document = self._document
        return MasterData(
            document.shops,
            self.transport,
            tuple(one._replace(vendor=one.name in self.vendors) for one in self.machines),
            self.resources,
            self.clock,
            document.objective,
            document.timing,
            document.buffer,
            self._working_days(),
            document.spread or 0,
            Learning(
                tuple((one.centre, Samples(one.steps, one.ratios)) for one in document.actuals)
            ),
        )

    def family(self, name: str | None) -> str | None:
        return self._blank if name == "" else name

    def _check_entries(self, part: Part, names: Sequence[str]) -> None:
        try:
            validation.names(part, names)
        except ModelError as error:
            raise Fault(error.issue, f"{part}s", error.index) from None
        if sum(unit_counts(self._document, part)) - len(names) > MAX_FURTHER_UNITS:
            cause = f"more than the limit of {MAX_FURTHER_UNITS:,} like {part}s"
            raise Fault(cause, f"{part}s", code="past-limit")

    def _transport(self) -> tuple[tuple[int, ...], ...]:
        trips = {}
        for origin, row in self._document.transport.items():
            try:
                for target, time in row.items():
                    trips[self.shops[origin], self.shops[target]] = time
            except InputError as error:
                raise Fault(error.under("transport").issue, "transport", origin) from None
        return transport_matrix(self._document.shops, trips)

    def _machine(self, entry: layout.Machine) -> list[Machine]:
        shop, calendar = self.shops[entry.shop], self._calendar(entry)
        setups = tuple(map(self._setup, entry.setups))
        family = self.family(entry.initial_family)
        speed = Fraction(entry.efficiency) if entry.efficiency else None
        machine = Machine(entry.name, shop, calendar, setups, family, False, entry.centres, speed)
        machine = machine._replace(
            spread=entry.spread, ratios=entry.ratios, load_capacity=entry.load_capacity
        )
        return [machine._replace(name=name) for name in unit_names(entry.name, entry.places)]

    def _setup(self, entry: layout.Setup) -> Setup:
        before, after = self.family(entry.before), self.family(entry.after)
        families = before or ANY_FAMILY, after or ANY_FAMILY
        operator = entry.operator and entry.operator.strip()
        return Setup(*families, entry.time, operator, entry.needs_parts)

    def _resource(self, entry: layout.Resource) -> list[Resource]:
        skills, calendar = several(entry.skills), self._calendar(entry)
        names = unit_names(entry.name, entry.count)
        return [Resource(name, entry.kind, skills, calendar) for name in names]

    def _working_days(self) -> Calendar | None:
        entry = self._document.working_days
        try:
            return None if entry is None else self._calendar(entry)
        except InputError as error:
            raise Fault(error.under("the working days").issue, "working_days") from None

    def _calendar(self, entry: layout.Machine | layout.Resource | layout.WorkingDays) -> Calendar:
        shifts = [self._shift(shift, entry.period) for shift in entry.shifts]
        draft = CalendarDraft(self.clock, entry.period, shifts)
        for span in entry.downtime:
            draft.add_downtime(span.start, span.end)
        for extra in entry.extra_shifts:
            draft.add_extra_shift(extra.start, extra.end)
        return draft.calendar()

    def _shift(self, shift: layout.Shift, period: int | None) -> Interval:
        if isinstance(shift.start, int) and isinstance(shift.end, int):
            return shift.start, shift.end
        if period is not None:
            raise InputError("with a period, give the shifts in ticks")
        start, end = _time_of_week(shift.start), _time_of_week(shift.end)
        return times.weekly_shift(self.clock, start, (end - start) % WEEK or WEEK)


def vendor_of(entry: layout.OperationEntry) -> str:
    return entry.vendor if entry.vendor and entry.vendor.strip() else NO_VENDOR


def _clock(document: layout.Instance) -> Clock | None:
    if document.start is None:
        if document.tick_seconds or document.timezone:
            key = "timezone" if document.timezone else "tick_seconds"
            raise Fault(f'"{key}" needs a "start"', key)
        return None
    tick = timedelta(seconds=document.tick_seconds) if document.tick_seconds else None
    try:
        return times.new_clock(document.start, tick, document.timezone)
    except InputError as error:
        key = "timezone" if error.issue.field == "timezone" else "start"
        raise Fault(error.issue, key) from None


def _time_of_week(value: int | str) -> timedelta:
    if len(words := str(value).split()) != 2:
        raise InputError(f'a weekly shift needs a day and a time, as in "Mon 06:00", not {value!r}')
    return times.weekday(words[0]) * times.DAY + times.time_of_day(words[1], "a shift's time")
