"""The planner's master data beside an export's. Where both changed one thing, the later wins."""

from dataclasses import replace
from statistics import mode

from misa.floor.state.weekly_hours import hours_text, pattern_of
from misa.floor.sync.change import Change, ChangeKind
from misa.model.calendar import Calendar
from misa.model.entered import Pattern, Subject, unit_key
from misa.model.instance import Export, Instance
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.names import Names
from misa.model.wording import pieces_text


def in_words(plant: MasterData, unit: Machine | Resource) -> dict[Subject, str]:
    """All that a planner can change of a machine or an operator, as a `Decision` remembers it."""
    hours = hours_text(plant.clock, unit.calendar)
    if isinstance(unit, Resource):
        return {"skills": "; ".join(sorted(unit.skills)), "hours": hours}
    return {
        "shop": plant.shops[unit.shop],
        "work centre": "; ".join(sorted(unit.centres or ())),
        "load capacity": pieces_text(unit.load_capacity) if unit.load_capacity else "",
        "hours": hours,
    }


def with_patterns(plant: MasterData, export: Export) -> MasterData:
    """With the export's names for the hours that its machines and operators have in the plant.

    It also notes which tables of stops the export has, as a calendar does not tell them apart.
    """
    stops = {"downtime", "holidays"}.difference(export.lacks) if export.lacks else set()
    supplied = tuple(sorted(stops.union(plant.entered.supplied)))
    units = {one.name: one for one in plant.all_resources}
    patterns = {one.name: one for one in plant.entered.patterns}
    for typed, names in export.patterns:
        name = Names(patterns).find(typed) or typed
        old = patterns.get(name, Pattern(name, ()))
        # Those to whom the planner gave other hours do not tell the pattern's.
        free = [
            units[one] for one in names if one in units and not plant.entered.decision("hours", one)
        ]
        hours = [
            one.calendar.shifts for one in free if one.calendar.shifts and not one.calendar.period
        ]
        is_planners = any(
            pattern_of(plant, one) == old and plant.entered.decision("hours", one.name)
            for one in units.values()
        )
        if hours:
            members = tuple(sorted({*old.members, *(unit_key(one.name) for one in free)}))
            patterns[name] = Pattern(name, old.shifts if is_planners else mode(hours), members)
    entered = plant.entered.replace(patterns=tuple(patterns.values()), supplied=supplied)
    return replace(plant, entered=entered)


def trip_name(origin: str, target: str) -> str:
    return f"{origin} to {target}"


class Entries:
    """Decides whose value holds. `entered` is what the plant then has to remember.

    `made` is when the export was made. `lost` has the tables of stops that only earlier ones had.
    """

    def __init__(self, plant: MasterData, source: Instance, made: int) -> None:
        self.entered, self._lent, self._made = plant.entered, source.export.lent, made
        self.conflicts: list[Change] = []
        # A program may have added to an instance what its tables lacked.
        calendars = *source.plant.calendars, source.plant.working_days or Calendar()
        stated = {
            "shifts": any(one.shifts for one in source.plant.calendars),
            "downtime": any(one.downtime for one in calendars),
            "transport": any(map(any, source.transport)),
            "setups": any(one.setups for one in source.plant.machines),
        }
        self.lost = set(source.export.lacks).intersection(plant.entered.supplied)
        self._lacks = {table for table in source.export.lacks if not stated.get(table)}

    def is_silent(self, table: str, name: str = "") -> bool:
        """Whether the export lacks a table, or was only lent that machine or operator."""
        return table in self._lacks or name in self._lent

    def is_own(self, name: str) -> bool:
        return unit_key(name) in self.entered.own

    def is_retired(self, name: str) -> bool:
        return unit_key(name) in self.entered.retired

    def keeps(self, what: Subject, name: str, ours: str, theirs: str) -> bool:
        """Whether the plant's value stays, though the export states one."""
        if (decision := self.entered.decision(what, name)) is None:
            return False
        if theirs == decision.exported:
            return True
        is_later = theirs != ours and decision.time > self._made
        if theirs != ours:
            sides = [f"the export's {theirs or 'none'}", f"the planner's {ours or 'none'}"]
            self._conflict(name, f"{what}: {sides[is_later]}, not {sides[not is_later]}")
        self.entered = self.entered.without_decision(what, name)
        if is_later:
            self.entered = self.entered.with_decision(what, name, theirs, decision.time)
        return is_later

    def skills(self, ours: Resource, theirs: Resource) -> tuple[str, ...]:
        """Each skill is a thing of its own, which stays as the planner gave or took it."""
        if (decision := self.entered.decision("skills", ours.name)) is None:
            return theirs.skills
        old = self.entered.exported_skills(ours.name, ours.skills)
        if set(old) == set(theirs.skills):
            return ours.skills
        exported = "; ".join(sorted(theirs.skills))
        self.entered = self.entered.with_decision("skills", ours.name, exported, decision.time)
        kept = (skill for skill in ours.skills if skill not in old or skill in theirs.skills)
        return tuple(dict.fromkeys([*kept, *(one for one in theirs.skills if one not in old)]))

    def note_listed(self, name: str) -> None:
        """The export has a row for it, so it is the export's from now on."""
        own = tuple(one for one in self.entered.own if one != unit_key(name))
        self.entered = self.entered.replace(own=own)

    def stays_unlisted(self, name: str) -> bool:
        """Whether one that the export has no row for stays in the plant."""
        if self.is_own(name):
            return True
        key = unit_key(name)
        times = [one.time for one in self.entered.decisions if one.name == key]
        if times and max(times) > self._made:
            self._conflict(name, "the export drops it, but the planner has changed it since")
            self.entered = self.entered.replace(own=(*self.entered.own, key))
            return True
        if times:
            self._conflict(name, "the planner had changed it, and the export drops it")
            decisions = tuple(one for one in self.entered.decisions if one.name != key)
            self.entered = self.entered.replace(decisions=decisions)
        return False

    def _conflict(self, name: str, detail: str) -> None:
        self.conflicts.append(Change(ChangeKind.CONFLICT, name, detail))
