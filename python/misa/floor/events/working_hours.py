"""The planner enters shift patterns and holidays."""

from dataclasses import replace
from itertools import pairwise
from typing import Annotated

from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.plant_draft import MasterDataChange, PlantDraft, checked_name
from misa.floor.refusals import ends_too_early, missing_argument
from misa.floor.state.resource_names import resources_named
from misa.floor.state.weekly_hours import (
    ALWAYS,
    dated_clock,
    hours_text,
    on_shifts,
    pattern_named,
    pattern_of,
    typed_shifts,
)
from misa.floor.sync.calendars import (
    LONGEST_HOLIDAY,
    each_without,
    holidays_of,
    inside,
    next_midnight,
    without,
)
from misa.model.calendar import Calendar, Interval, merged
from misa.model.entered import Pattern
from misa.model.errors import InputError, about, unknown_name
from misa.model.master_data import MasterData
from misa.model.names import loose
from misa.model.wording import due_text, listed


class ShiftPattern(MasterDataChange, frozen=True, tag="pattern"):
    """Add or change a shift pattern, and give it to machines and operators."""

    name: Annotated[str, Argument(Kind.TEXT, metavar="NAME", positional=True)]
    hours: Annotated[
        str | None,
        Argument(Kind.TEXT, 'Such as "Mon-Fri 06:00-22:00; Sat 06:00-12:00".', metavar="H"),
    ] = None
    names: Annotated[
        tuple[str, ...],
        Argument(Kind.RESOURCES, 'Machines, work centres or operators that get it too, or "all".'),
    ] = ()
    remove: Annotated[bool, Argument(Kind.SWITCH, "Forget it. All keep their hours.")] = False

    def change(self, draft: PlantDraft) -> str:
        plant, name = draft.plant, checked_name(self.name)
        old, patterns = pattern_named(plant, name), plant.entered.patterns
        if name == ALWAYS:
            raise InputError(f'"{ALWAYS}" means around the clock. Choose another name.')
        if self.remove:
            if old is None:
                raise unknown_name("shift pattern", name, (one.name for one in patterns))
            draft.enter(patterns=tuple(one for one in patterns if one is not old))
            return f"shift pattern {old.name} removed"
        if old is None and self.hours is None:
            raise missing_argument(f'the new shift pattern "{name}" needs its hours', "hours")
        new = old or Pattern(name, ())
        if self.hours is not None:
            with about("hours"):
                new = new.replace(shifts=typed_shifts(plant, self.hours))
        with about("names"):
            joining = [at for typed in self.names for at in _named(plant, typed)]
        units, hours = plant.all_resources, Calendar(new.shifts)
        members = [at for at in on_shifts(plant) if old and pattern_of(plant, units[at]) == old]
        members = list(dict.fromkeys([*members, *joining]))
        kept = tuple(new if one is old else one for one in patterns)
        draft.enter(patterns=kept if old else (*patterns, new))
        for at in members:
            draft.set_hours(at, hours, new)
        whose = f", for {listed([units[at].name for at in members])}" if members else ""
        return f"shift pattern {new.name}: {hours_text(plant.clock, hours)}{whose}"


def _named(plant: MasterData, typed: str) -> list[int]:
    present = on_shifts(plant)
    if loose(typed) == "all":
        return present
    found = plant.machines_called(typed) or resources_named(plant, typed)
    if not (found := [at for at in found if at in present]):
        raise InputError(f'"{typed}" has no shifts. Name a machine or an operator.')
    return found


class Holiday(MasterDataChange, frozen=True, tag="holiday"):
    """Close the whole plant for a day, or for several."""

    since: Annotated[
        int, Argument(Kind.MOMENT, "Its first day.", "the first day", "DAY", positional=True)
    ]
    until: Annotated[
        int | None, Argument(Kind.DAY_END, "Its last day, if it has several.", "the last day")
    ] = None
    remove: Annotated[bool, Argument(Kind.SWITCH, "The plant works then after all.")] = False

    def change(self, draft: PlantDraft) -> str:
        plant, now, entered = draft.plant, draft.floor.now, draft.plant.entered
        days = self._days(draft)
        if self.remove:
            if not (freed := inside(days, holidays_of(plant, now))):
                raise InputError("the plant has no holiday then", code="no-effect")
            holidays, worked = each_without(entered.holidays, freed), (*entered.worked, *freed)
        else:
            holidays = tuple(sorted({*entered.holidays, *days}))
            freed, worked = (), without(entered.worked, days)

        def changed(calendar: Calendar) -> Calendar:
            closed = () if self.remove else each_without(days, calendar.extra)
            return replace(calendar, downtime=each_without((*calendar.downtime, *closed), freed))

        calendars = {at: changed(plant.all_resources[at].calendar) for at in on_shifts(plant)}
        working_days = plant.working_days and changed(plant.working_days)
        draft.plant = replace(plant.with_calendars(calendars), working_days=working_days)
        draft.enter(holidays=holidays, worked=tuple(merged(worked)))
        first = draft.floor.when(self.since).removesuffix(" 00:00")
        span = " to ".join(dict.fromkeys([first, due_text(plant.clock, days[-1][1])]))
        return f"holiday {'removed' if self.remove else 'added'}: {span}"

    def _days(self, draft: PlantDraft) -> list[Interval]:
        """What lies ahead of it, day by day."""
        clock, floor = dated_clock(draft.plant), draft.floor
        field = "since" if self.until is None else "until"
        end = next_midnight(clock, self.since) if self.until is None else self.until
        if end <= self.since:
            raise ends_too_early("the last day lies before the first", field)
        if end <= floor.now:
            raise ends_too_early(f"this has passed: it is {floor.when(floor.now)} now", field)
        edges = [max(self.since, floor.now)]
        if end - edges[0] > LONGEST_HOLIDAY // clock.tick:
            raise InputError("a holiday lasts a year at most. Is the year mistyped?", field=field)
        while edges[-1] < end:
            edges.append(min(end, max(edges[-1] + 1, next_midnight(clock, edges[-1]))))
        return list(pairwise(edges))
