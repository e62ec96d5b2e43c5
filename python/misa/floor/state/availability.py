"""When a plant's machines, operators and tools can work, with its outages counted in.

Resources go by their numbers in `MasterData.all_resources`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

from misa.floor.state.duty_time import DutyTime, RunningTime, shapes_the_run
from misa.model.calendar import Calendar, WorkingTime
from misa.model.crews import Crew, Pools, crews
from misa.model.hours import Hours, can_run, stretch_needed
from misa.model.master_data import MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import NO_RULES, AtBreak, Rules
from misa.model.roster_rules import hands_over

if TYPE_CHECKING:
    from misa.floor.state.floor import Work

# So many crews, and so many of their shifts, are tried for a step with a setter that never pauses.
STARTS_TRIED = 100

Outages = Mapping[tuple[int, int], int | None]


def outage_word(plant: MasterData, resource: int) -> str:
    return "absent" if plant.kind_of(resource) == "operator" else "down"


class Availability:
    """`with_outages` is the plant with each outage whose end is known as downtime.

    `down` has the resources of the other outages, and since when.
    """

    def __init__(self, plant: MasterData, outages: Outages) -> None:
        self.plant, self.outages = plant, dict(outages)
        calendars: dict[int, Calendar] = {}
        for (resource, since), end in sorted(outages.items()):
            if end is not None:
                known = calendars.get(resource, plant.all_resources[resource].calendar)
                calendars[resource] = replace(known, downtime=(*known.downtime, (since, end)))
        self.with_outages = plant.with_calendars(calendars)
        self.down = {resource: since for (resource, since), end in outages.items() if end is None}
        self.working = self.with_outages.working_times()
        self._hours: dict[tuple[int, Crew, AtBreak], Hours] = {}
        self._own: dict[int, WorkingTime] = {}
        self._working_days = Hours([plant.working_days or Calendar()], plant.clock)
        self._alike: dict[tuple[tuple[Calendar, ...], AtBreak], Hours] = {}
        self._usable: dict[tuple[Mode, AtBreak, bool, frozenset[int], bool], bool] = {}

    def hours(self, machine: int, crew: Crew, rules: Rules) -> Hours:
        """The hours by which work is planned."""
        if self._counts_working_days(machine, rules):
            return self._working_days
        at_break = rules.at_break
        if (hours := self._hours.get((machine, crew, at_break))) is None:
            hours = self._hours_of(self._calendars(machine, crew), at_break)
            self._hours[machine, crew, at_break] = hours
        return hours

    def running_time(self, machine: int, crew: Crew, rules: Rules) -> WorkingTime:
        """The time in which work gets on once it has begun. An outage stops even what must not.

        Where a reported crew is never in with its machine, the machine's hours count.
        """
        if self._counts_working_days(machine, rules):
            return self._working_days.working
        if rules.at_break == "runs on":
            uptimes = tuple(Calendar(downtime=c.downtime) for c in self._calendars(machine, crew))
            return self._hours_of(uptimes, "pause").working
        if crew and (hours := self.hours(machine, crew, NO_RULES)).can_hold(1):
            return hours.working
        return self.working[machine]

    def time_of(self, work: Work, rules: Rules) -> RunningTime:
        """As `running_time`, with its setters and with whoever takes it over."""
        if not (work.duties and shapes_the_run(work.duties)):
            return self.running_time(work.machine, work.crew, rules)
        first = len(self.plant.machines)
        away = {resource - first: since for resource, since in self.down.items()}
        time_with = partial(self.running_time, work.machine, rules=rules)
        return DutyTime(time_with, work.all_duties, away)

    def own_time(self, resource: int) -> WorkingTime:
        """That of one machine, operator or tool alone."""
        if self.plant.is_machine(resource):
            return self.working[resource]
        if resource not in self._own:
            calendar = self.with_outages.all_resources[resource].calendar
            self._own[resource] = self._hours_of((calendar,), "pause").working
        return self._own[resource]

    def is_in(self, resource: int, moment: int) -> bool:
        is_down = self.down.get(resource, moment + 1) <= moment
        return not is_down and self.own_time(resource).between(moment, moment + 1) > 0

    def is_out(self, resource: int, moment: int) -> bool:
        """Whether it is in an outage, and not merely off shift."""
        return any(
            which == resource and since <= moment and (end is None or moment < end)
            for (which, since), end in self.outages.items()
        )

    def is_usable(
        self, mode: Mode, rules: Rules, lacking: frozenset[int], *, regularly: bool = False
    ) -> bool:
        """Whether a mode can run without some resources: at least once, or without extra shifts."""
        if mode.machine in lacking:
            return False
        if (at_break := rules.at_break) != "never" and not (mode.needs or mode.setters):
            return True
        if (key := (mode, at_break, rules.hand_over, lacking, regularly)) not in self._usable:
            plant, count = self.with_outages, len(mode.needs)
            whole = *plant.pools(mode), *map(plant.operators_for, mode.setting)
            pools = tuple(
                tuple(one for one in pool if plant.number_of(one) not in lacking) for pool in whole
            )
            hours, resources = plant.machines[mode.machine].calendar, plant.resources
            if regularly:
                hours, resources = replace(hours, extra=()), self._regular_resources
            stretch = stretch_needed(mode.duration, at_break)
            meet = partial(can_run, hours, resources, plant.clock)
            self._usable[key] = meet(pools[:count], stretch, hands_over=hands_over(rules)) and (
                not mode.setting or meet(pools, 1)
            )
            is_short = pools != whole
            if self._usable[key] and at_break == "never" and mode.setting and is_short:
                self._usable[key] = self._can_set_and_run(mode, pools)
        return self._usable[key]

    def _can_set_and_run(self, mode: Mode, pools: Pools) -> bool:
        """Whether some crew can run it without a pause from a moment at which setters are in."""
        for people in islice(crews(pools), STARTS_TRIED):
            setting = self.hours(mode.machine, people, NO_RULES)
            running = self.hours(mode.machine, people[: len(mode.needs)], NO_RULES).working
            start = max((end or 0 for end in self.outages.values()), default=0)
            for _ in range(STARTS_TRIED if setting.can_hold(1) else 0):
                start = setting.working.next_open(start)
                end, set_up = start + mode.duration, start + mode.per_batch
                closes = setting.working.closes(start, end)
                if closes >= set_up and running.closes(start, end) == end:
                    return True
                start = closes
        return False

    @cached_property
    def _regular_resources(self) -> tuple[Resource, ...]:
        resources = self.plant.resources
        return tuple(replace(one, calendar=replace(one.calendar, extra=())) for one in resources)

    def _counts_working_days(self, machine: int, rules: Rules) -> bool:
        return rules.lead_in_working_days and self.plant.shop_of[machine] is None

    def _calendars(self, machine: int, crew: Crew) -> tuple[Calendar, ...]:
        plant = self.with_outages
        return (plant.machines[machine].calendar, *(plant.resources[one].calendar for one in crew))

    def _hours_of(self, calendars: tuple[Calendar, ...], at_break: AtBreak) -> Hours:
        if (calendars, at_break) not in self._alike:
            self._alike[calendars, at_break] = Hours(calendars, self.plant.clock, at_break)
        return self._alike[calendars, at_break]
