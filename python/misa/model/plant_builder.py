"""The half of the builder that states the plant: shops, machines, operators, tools, their hours."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, time
from typing import SupportsFloat

from misa.model import times, validation
from misa.model.calendar import Calendar, Interval
from misa.model.calendar_draft import CalendarDraft
from misa.model.clock import Clock
from misa.model.errors import InputError, unknown_name
from misa.model.handles import (
    Handle,
    Reference,
    References,
    Register,
    listed,
    name_text,
    unit_count,
)
from misa.model.lots import plain_amount, positive
from misa.model.master_data import Machine, Resource, unit_names
from misa.model.modes import Kind
from misa.model.setups import Setup
from misa.model.spread import spread_of
from misa.model.times import Duration, Moment


@dataclass
class _MachineDraft:
    name: str
    shop: int
    initial_family: str | None
    hours: CalendarDraft
    spread: float | None
    load_capacity: float | None
    setups: dict[tuple[str, str], Setup] = field(default_factory=dict)

    def machine(self) -> Machine:
        setups, hours = tuple(self.setups.values()), self.hours.calendar()
        machine = Machine(self.name, self.shop, hours, setups, self.initial_family)
        return machine._replace(spread=self.spread, load_capacity=self.load_capacity)


@dataclass
class _ResourceDraft:
    name: str
    kind: Kind
    skills: tuple[str, ...]
    hours: CalendarDraft

    def resource(self) -> Resource:
        return Resource(self.name, self.kind, self.skills, self.hours.calendar())


class PlantBuilder:
    """The base of `Model`."""

    def __init__(self, clock: Clock | None) -> None:
        self._clock = clock
        self._shops = Register[str]("shop")
        self._machines = Register[_MachineDraft]("machine")
        self._resources = Register[_ResourceDraft]("resource")
        self._vendors: dict[str, None] = {}
        self._trips: dict[tuple[int, int], int] = {}
        self._working_days: Calendar | None = None

    def add_shop(self, name: str | None = None) -> Handle:
        name = self._shops.new_name(name)
        return self._shops.add(name, name)

    def add_transport(self, origin: Reference, target: Reference, time: Duration) -> None:
        """The time from one shop to another. It holds both ways unless the other is given too."""
        trip = self._shops.find(origin), self._shops.find(target)
        what = 'the transport from "{}" to "{}"'.format(*(self._shops.items[end] for end in trip))
        ticks = times.duration(self._clock, time, what)
        if trip[0] == trip[1] and ticks:
            raise InputError(f"{what} must be 0, as it stays within the shop")
        if self._trips.setdefault(trip, ticks) != ticks:
            raise InputError(f"{what} is given twice")

    def add_machine(
        self,
        name: str | None = None,
        *,
        shop: Reference | None = None,
        initial_family: str | None = None,
        places: int = 1,
        spread: float | str | None = None,
        load_capacity: SupportsFloat | None = None,
    ) -> Handle:
        """`shop` may be left out in a plant of one shop, which then needs no `add_shop`.

        Several `places` become machines "Bench #1", "Bench #2", ..., and "Bench" means them all.
        A `spread` replaces that of the plant for the work on this machine. With a `load_capacity`
        it is an oven, in which operations of one family can share a load.
        """
        name, family = self._machines.new_name(name), family_name(initial_family)
        places = unit_count(places, f'the places of "{name}"')
        own = own_spread(spread, name)
        capacity = None
        if load_capacity is not None:
            capacity = plain_amount(positive(load_capacity, f'the load capacity of "{name}"'))
        self._refuse_taken(name, places, "machine")
        if shop is None and len(self._shops.items) > 1:
            raise InputError(f'machine "{name}" needs a shop, as the plant has several')
        if shop is None and not self._shops.items:
            self.add_shop()
        home = 0 if shop is None else self._shops.find(shop)
        return self._machines.add_units(
            name,
            places,
            lambda unit: _MachineDraft(
                unit, home, family, CalendarDraft(self._clock), own, capacity
            ),
        )

    def add_operator(
        self, name: str, *, skills: str | Iterable[str] = (), count: int = 1
    ) -> Handle:
        """A person, or `count` alike, whom operations ask for by name or by a skill."""
        own = (part for skill in listed(skills) for part in _parts(skill, "a skill"))
        return self._add_resource(name, "operator", tuple(dict.fromkeys(own)), count)

    def add_tool(self, name: str, *, count: int = 1) -> Handle:
        """A die, a fixture or the like, of which there are `count`."""
        return self._add_resource(name, "tool", (), count)

    def add_shift(
        self,
        machines: References,
        start: time | str | Duration,
        end: time | str | Duration,
        *,
        days: str | Iterable[str | int] | None = None,
        period: Duration | None = None,
    ) -> None:
        """Working time for machines, operators or tools. One with no shift never closes.

        Either times of day, such as "22:00" to "06:00", starting on `days` ("Mon-Fri", or a list;
        by default all); or ticks from tick 0, repeated after `period`.
        """
        calendars = self._calendars(machines)
        if period is None:
            repeat, shifts = None, self._weekly_shifts(start, end, days)
        elif days is None:
            repeat = times.duration(self._clock, period, "the period of a shift")
            shifts = [self._periodic_shift(start, end, repeat)]
        else:
            raise InputError("a shift repeats on days or after a period, not both")
        for owner, hours in calendars.items():
            if hours.shifts and hours.period != repeat:
                raise InputError(f"all shifts of {owner} must have the same period")
        for hours in calendars.values():
            hours.period = repeat
            hours.shifts += shifts

    def add_extra_shift(self, who: References, start: Moment, end: Moment) -> None:
        """Working time that happens once. It wins over a holiday, but not over other downtime."""
        for hours in self._calendars(who).values():
            hours.add_extra_shift(start, end)

    def add_downtime(self, machines: References, start: Moment, end: Moment | None = None) -> None:
        """A time in which machines, operators or tools do not work.

        An `end` that is a day includes it; a day alone is a holiday.
        """
        for hours in self._calendars(machines).values():
            hours.add_downtime(start, start if end is None else end)

    def add_setup(
        self,
        machines: References,
        before: str,
        after: str,
        time: Duration,
        *,
        operator: Reference | None = None,
        needs_parts: bool = False,
    ) -> None:
        """The working time between an operation of family `before` and one of family `after`.

        An `operator`, by name or by skill, is held for the changeover alone. With `needs_parts`, it
        begins only when the next operation has its parts.
        """
        pair = name_text(before, "a setup family"), name_text(after, "a setup family")
        what = f'the setup from "{before}" to "{after}"'
        if len(needs := self._needs("operator", operator)) > 1:
            raise InputError(f"{what} can have one operator, not {len(needs)}", field="operator")
        ticks = times.duration(self._clock, time, what)
        setup = Setup(*pair, ticks, needs[0] if needs else None, bool(needs_parts))
        drafts = [self._machines.items[index] for index in self._machines.find_all(machines)]
        for draft in drafts:
            if draft.setups.get(pair, setup) != setup:
                raise InputError(f'{what} is given twice for machine "{draft.name}"')
        for draft in drafts:
            draft.setups[pair] = setup

    def set_working_days(
        self, days: str | Iterable[str | int] = "Mon-Fri", *, holidays: Iterable[date | str] = ()
    ) -> None:
        """The days on which a time in working days passes. Each counts with all its hours."""
        if self._clock is None:
            raise InputError("working days need a start date")
        draft = CalendarDraft(self._clock, None, self._weekly_shifts("00:00", "00:00", days))
        for holiday in listed(holidays):
            draft.add_downtime(holiday, holiday)
        self._working_days = draft.calendar()

    def _add_resource(self, name: str, kind: Kind, skills: tuple[str, ...], count: int) -> Handle:
        name = self._resources.new_name(name_text(name, f"the name of each {kind}"))
        count = unit_count(count, f'the count of "{name}"')
        self._refuse_taken(name, count, kind)
        validation.resources([Resource(name, kind, skills)], (), self._clock)
        return self._resources.add_units(
            name, count, lambda unit: _ResourceDraft(unit, kind, skills, CalendarDraft(self._clock))
        )

    def _refuse_taken(self, name: str, count: int, kind: str) -> None:
        """Machines, operators, tools and vendors are told apart by their names alone."""
        for text in dict.fromkeys((name, *unit_names(name, count))):
            for other, taken in (
                ("a machine", text in self._machines and kind != "machine"),
                ("an operator or tool", text in self._resources),
                ("a vendor", text in self._vendors and kind != "vendor"),
            ):
                if taken:
                    raise InputError(
                        f'{kind} "{text}": {other} has that name. Rename one of them.',
                        code="duplicate-name",
                    )

    def _needs(self, kind: Kind, needs: References | None) -> tuple[str, ...]:
        """Names and skills are looked up by `build`, so an operator may be added later."""
        found: list[str] = []
        for need in () if needs is None else listed(needs):
            if not isinstance(need, Handle):
                found += _parts(need, f"each {kind} of an operation")
            elif (
                need.kind == "resource"
                and self._resources.items[self._resources.units(need)[0]].kind == kind
            ):
                found.append(need.name)
            else:
                raise InputError(f"expected a name or the result of add_{kind}, not {need!r}")
        return tuple(found)

    def _calendars(self, references: References) -> dict[str, CalendarDraft]:
        """By the words for their owners."""
        machines, resources, found = self._machines, self._resources, {}
        for one in listed(references):
            if one.kind == "resource" if isinstance(one, Handle) else str(one) in resources:
                for resource in map(resources.items.__getitem__, resources.units(one)):
                    found[f'{resource.kind} "{resource.name}"'] = resource.hours
            elif resources.items and isinstance(one, str) and one not in machines:
                known = *machines.names(), *resources.names()
                raise unknown_name("machine, operator or tool", one, known)
            else:
                for machine in map(machines.items.__getitem__, machines.units(one)):
                    found[f'machine "{machine.name}"'] = machine.hours
        return found

    def _weekly_shifts(self, start: object, end: object, days: object) -> list[Interval]:
        if not isinstance(start, time | str):
            raise InputError('a shift needs times of day such as "06:00", or ticks and a period')
        opens = times.time_of_day(start, "the start of a shift")
        length = (times.time_of_day(end, "the end of a shift") - opens) % times.DAY or times.DAY
        return [
            times.weekly_shift(self._clock, day * times.DAY + opens, length)
            for day in times.weekdays(days)
        ]

    def _periodic_shift(self, start: object, end: object, period: int) -> Interval:
        first = times.duration(self._clock, start, "the start of a shift")
        last = times.duration(self._clock, end, "the end of a shift")
        if first == last:
            raise InputError(f"a shift ends at {end}, which is not after its start at {start}")
        return first, last + period if last < first else last


def family_name(name: object) -> str | None:
    return None if name is None else name_text(name, "a setup family")


def own_spread(spread: object, owner: str) -> float | None:
    return None if spread is None else spread_of(spread, f'the spread of "{owner}"')


def _parts(text: object, what: str) -> list[str]:
    """As in the tables, ";" stands between several."""
    return [name_text(part.strip(), what) for part in name_text(text, what).split(";")]
