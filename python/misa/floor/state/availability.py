"""When a plant's machines, operators and tools can work, with its outages counted in.

A holder is whatever an operation keeps to itself while it runs. A machine goes by its position and
a resource by `~position`, which is negative, so that new vendors renumber nothing.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from misa.model.calendar import Calendar, WorkingTime
from misa.model.hours import Hours, can_run, stretch_needed
from misa.model.instance import Instance
from misa.model.steps import AtBreak, Crew, Resource, Way

Outages = Mapping[tuple[int, int], int | None]


def holder_name(layout: Instance, holder: int) -> str:
    return layout.machines[holder].name if holder >= 0 else layout.resources[~holder].name


def outage_word(layout: Instance, holder: int) -> str:
    return "absent" if holder < 0 and layout.resources[~holder].kind == "operator" else "down"


def holders_of(layout: Instance, machine: int, crew: Crew) -> tuple[int, ...]:
    """None for a step on the clock."""
    if crew:
        return (machine, *[~resource for resource in crew])
    return () if layout._shop_of[machine] is None else (machine,)


class Availability:
    """`instance` is the layout with each outage whose end is known as downtime."""

    def __init__(self, layout: Instance, outages: Outages) -> None:
        self.layout, self.outages = layout, dict(outages)
        machines, resources = list(layout.machines), list(layout.resources)
        for (holder, since), end in sorted(outages.items()):
            if end is None:
                continue
            calendar = (machines[holder] if holder >= 0 else resources[~holder]).calendar
            calendar = replace(calendar, downtime=(*calendar.downtime, (since, end)))
            if holder >= 0:
                machines[holder] = machines[holder]._replace(calendar=calendar)
            else:
                resources[~holder] = replace(resources[~holder], calendar=calendar)
        self.instance = replace(layout, machines=tuple(machines), resources=tuple(resources))
        self.working = self.instance._working_times()
        self._hours: dict[tuple[int, Crew, AtBreak], Hours] = {}
        self._alike: dict[tuple[tuple[Calendar, ...], AtBreak], Hours] = {}
        self._usable: dict[tuple[Way, AtBreak, frozenset[int], bool], bool] = {}

    def hours(self, machine: int, crew: Crew, at_break: AtBreak) -> Hours:
        """The hours by which work is planned."""
        if (hours := self._hours.get((machine, crew, at_break))) is None:
            hours = self._hours_of(self._calendars(machine, crew), at_break)
            self._hours[machine, crew, at_break] = hours
        return hours

    def running_time(self, machine: int, crew: Crew, at_break: AtBreak) -> WorkingTime:
        """The time in which work gets on once it has begun. An outage stops even what must not.

        Where a reported crew is never in with its machine, the machine's hours count.
        """
        if at_break == "runs on":
            uptimes = tuple(Calendar(downtime=c.downtime) for c in self._calendars(machine, crew))
            return self._hours_of(uptimes, "pause").working
        if crew and (hours := self.hours(machine, crew, "pause")).can_hold(1):
            return hours.working
        return self.working[machine]

    def is_usable(
        self, way: Way, at_break: AtBreak, lacking: frozenset[int], *, regularly: bool = False
    ) -> bool:
        """Whether a way can run without some holders: at least once, or without extra shifts."""
        if way.machine in lacking:
            return False
        if at_break != "never" and not way.operators and not way.tools:
            return True
        if (key := (way, at_break, lacking, regularly)) not in self._usable:
            plant = self.instance
            pools = tuple(
                tuple(one for one in pool if ~one not in lacking) for pool in plant._pools(way)
            )
            hours, resources = plant.machines[way.machine].calendar, plant.resources
            if regularly:
                hours, resources = replace(hours, extra=()), self._regular_resources
            stretch = stretch_needed(way.duration, at_break)
            self._usable[key] = can_run(hours, resources, plant.clock, pools, stretch)
        return self._usable[key]

    @cached_property
    def _regular_resources(self) -> tuple[Resource, ...]:
        resources = self.layout.resources
        return tuple(replace(one, calendar=replace(one.calendar, extra=())) for one in resources)

    def _calendars(self, machine: int, crew: Crew) -> tuple[Calendar, ...]:
        plant = self.instance
        return (plant.machines[machine].calendar, *(plant.resources[one].calendar for one in crew))

    def _hours_of(self, calendars: tuple[Calendar, ...], at_break: AtBreak) -> Hours:
        if (calendars, at_break) not in self._alike:
            self._alike[calendars, at_break] = Hours(calendars, self.layout.clock, at_break)
        return self._alike[calendars, at_break]
