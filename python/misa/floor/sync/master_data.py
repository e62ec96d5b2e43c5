"""A plant's shops, machines, operators and tools, brought into line with those of an export.

Positions never change, as the past refers to them. What is new is appended, and what is gone stays
under another name. New hours hold from the present on, and the past keeps those that it had.
"""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from misa.floor.state.floor import Floor
from misa.floor.sync.change import Change, ChangeKind
from misa.floor.sync.conversion import Conversion, within
from misa.floor.sync.setups import families_on, setups_differ, synced_setups, with_present_operators
from misa.floor.sync.spreads import spread_text, with_synced_learning
from misa.model.calendar import Calendar, Interval, merged, open_intervals
from misa.model.calendar_draft import CalendarDraft
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.master_data import Machine, Resource
from misa.model.setups import Setup
from misa.model.wording import counted, duration_text, pieces_text

REMOVED = " (removed)"
_WORKING_DAYS = "the working days"

_Unit = Machine | Resource


class MasterDataSync:
    """`plant` is the new one, and `changes` tells how it differs from the floor's.

    `machines` has the new position of each of the export's machines, and `gone` the resources that
    it no longer has. `listed_shifts` is for the floor's field. The operators and tools that are
    `kept` do not leave the plant if the export lacks them.
    """

    def __init__(
        self, floor: Floor, source: Instance, convert: Conversion, kept: Container[str] = ()
    ) -> None:
        self._floor, self._source, self._convert = floor, source, convert
        # An export leaves out the downtime and the extra shifts before its start.
        self._edge = max(floor.now, convert.moment(0))
        self.changes: list[Change] = []
        self.gone: list[int] = []
        self.machines = _positions(floor.plant.machines, source.plant.machines)
        self.listed_shifts = dict(floor.listed_shifts)
        old = floor.plant
        self._shops = (*old.shops, *(shop for shop in source.shops if shop not in old.shops))
        for shop in self._shops[len(old.shops) :]:
            self._tell(ChangeKind.NEW_SHOP, shop)
        transport, machines = self._transport(), self._machines()
        resources = self._resources(len(machines), kept)
        if source.objective not in (None, old.objective):
            self._tell(ChangeKind.OBJECTIVE, str(source.objective))
        plant = replace(
            old,
            objective=source.objective or old.objective,
            shops=self._shops,
            transport=transport,
            machines=machines,
            resources=resources,
            working_days=self._working_days(),
        )
        plant, changes = with_synced_learning(old, with_present_operators(plant), source.plant)
        self.changes += changes
        self.plant = old if plant == old else plant

    def _tell(self, what: ChangeKind, name: str, detail: str = "") -> None:
        self.changes.append(Change(what, name, detail))

    def _working_days(self) -> Calendar | None:
        """They change as a machine's hours do. An export has none if nothing counts in them."""
        ours, given = self._floor.plant.working_days, self._source.plant.working_days
        if given is None:
            return ours
        if ours is None:
            self._tell(ChangeKind.SHIFTS_CHANGED, _WORKING_DAYS)
        # No event adds a working day, so all the single ones are the export's to drop.
        self.listed_shifts[_WORKING_DAYS] = ours.extra if ours else ()
        known = Machine(_WORKING_DAYS, 0, ours) if ours else None
        days = self._hours(_WORKING_DAYS, known, given)
        self.listed_shifts.pop(_WORKING_DAYS, None)
        return days

    def _transport(self) -> tuple[tuple[int, ...], ...]:
        old, source, shops = self._floor.plant, self._source, self._shops
        times = [[0] * len(shops) for _ in shops]
        for origin, row in enumerate(old.transport):
            times[origin][: len(row)] = row
        places = [shops.index(shop) for shop in source.shops]
        for origin, row in zip(places, source.transport, strict=True):
            for target, ticks in zip(places, map(self._convert.length, row), strict=True):
                if ticks != times[origin][target]:
                    times[origin][target] = ticks
                    trip = f"{shops[origin]} to {shops[target]}"
                    self._tell(ChangeKind.TRANSPORT, trip, duration_text(old.clock, ticks))
        return tuple(map(tuple, times))

    def _machines(self) -> tuple[Machine, ...]:
        floor, source = self._floor, self._source
        machines, vendors = list(floor.plant.machines), floor.plant.vendors
        met, brought = families_on(floor.orders.values()), families_on(source.orders)
        used = {work.machine for work in floor.work.values() if work.begun}
        named = {operation.family for operation in source._operations if operation.family}
        for index, theirs in enumerate(source.plant.machines):
            at, name = self.machines[index], theirs.name
            if is_new := at == len(machines):
                machines.append(Machine(name, 0, vendor=theirs.vendor))
            ours = machines[at]
            self._match(ours, theirs, is_new)
            if theirs.spread != ours.spread and not is_new:
                self._tell(ChangeKind.SPREAD, name, spread_text(theirs.spread))
            ours = machines[at] = ours._replace(spread=theirs.spread)
            if theirs.vendor:
                continue
            shop = self._shops.index(source.shops[theirs.shop])
            first = ours.initial_family if at in used else theirs.initial_family
            centres = ours.centres if theirs.centres is None else theirs.centres
            efficiency = ours.efficiency if theirs.centres is None else theirs.efficiency
            # Work that the export no longer lists may be what the machine is set up for.
            families = {*met[at], *brought[index], *filter(None, [first])}
            given = self._convert.setups(theirs.setups)
            given += _general_rows(ours.setups, met[at] - named, given)
            setups = synced_setups(ours.setups, given, families, named)
            if not is_new:
                if setups_differ(ours.setups, setups, families):
                    self._tell(ChangeKind.SETUPS_CHANGED, name)
                if set(centres or ()) != set(ours.centres or ()):
                    self._tell(ChangeKind.WORK_CENTRE, name, "; ".join(centres or ()) or "none")
                if efficiency != ours.efficiency:
                    self._tell(ChangeKind.EFFICIENCY, name, f"{float(efficiency or 1):.0%}")
                if (capacity := theirs.load_capacity) != ours.load_capacity:
                    detail = "none" if capacity is None else pieces_text(capacity)
                    self._tell(ChangeKind.LOAD_CAPACITY, name, detail)
                if shop != ours.shop:
                    self._tell(ChangeKind.NOW_IN_ANOTHER_SHOP, name, self._shops[shop])
                if first != ours.initial_family:
                    self._tell(ChangeKind.STARTING_FAMILY_CHANGED, name)
            hours = self._hours(name, None if is_new else ours, theirs.calendar)
            machines[at] = ours._replace(
                name=name,
                shop=shop,
                calendar=hours,
                setups=setups,
                initial_family=first,
                centres=centres,
                efficiency=efficiency,
                load_capacity=theirs.load_capacity,
            )
        for at in sorted(set(range(len(machines))) - {*self.machines, *vendors}):
            if not (name := machines[at].name).endswith(REMOVED):
                self._tell(ChangeKind.MACHINE_REMOVED, name)
                machines[at] = machines[at]._replace(name=name + REMOVED)
                self.gone.append(at)
        return tuple(machines)

    def _resources(self, first: int, kept: Container[str]) -> tuple[Resource, ...]:
        """`first` is the number of the first one among all resources."""
        resources, source = list(self._floor.plant.resources), self._source
        places = _positions(resources, source.resources)
        for at, theirs in zip(places, source.resources, strict=True):
            name = theirs.name
            if is_new := at == len(resources):
                resources.append(theirs)
            ours = resources[at]
            self._match(ours, theirs, is_new)
            if ours.name == name and set(ours.skills) != set(theirs.skills):
                self._tell(ChangeKind.SKILLS_CHANGED, name)
            hours = self._hours(name, None if is_new else ours, theirs.calendar)
            resources[at] = replace(theirs, calendar=hours)
        for at in sorted(set(range(len(resources))) - set(places)):
            if not (one := resources[at]).name.endswith(REMOVED) and one.name not in kept:
                self._tell(ChangeKind(f"{one.kind} removed"), one.name)
                resources[at] = replace(one, name=one.name + REMOVED, skills=())
                self.gone.append(first + at)
        return tuple(resources)

    def _match(self, ours: _Unit, theirs: _Unit, is_new: bool) -> None:
        """Tells of one that is new, back or renumbered."""
        kind = common_kind(ours, theirs)
        if is_new:
            self._tell(ChangeKind(f"new {kind}"), theirs.name)
        elif ours.name != theirs.name:
            how = "back" if ours.name.endswith(REMOVED) else "renumbered"
            self._tell(ChangeKind(f"{kind} {how}"), theirs.name)

    def _hours(self, name: str, known: _Unit | None, given: Calendar) -> Calendar:
        ours = known.calendar if known else None
        with within(f'"{name}"'):
            theirs, edge = self._convert.calendar(given), self._edge
        ahead = [(edge, max(edge, _last_moment(theirs, ours or theirs)))]
        extra, downtime = _within(theirs.extra, ahead), _within(theirs.downtime, ahead)
        was_listed = self.listed_shifts.pop(known.name.removesuffix(REMOVED), ()) if known else ()
        if extra:
            self.listed_shifts[name] = extra
        if ours is None:
            return replace(theirs, extra=extra, downtime=downtime)
        own = _without(ours.extra, was_listed)
        for span in _within(own, ahead):
            theirs = CalendarDraft.of(self._floor.plant.clock, theirs).with_extra_shift(span)
        extra = _within(theirs.extra, ahead) if theirs.shifts else ()
        downtime = _within(theirs.downtime, ahead)
        told = len(self.changes)
        shifts_differ = ours.period != theirs.period or merged(ours.shifts) != merged(theirs.shifts)
        if shifts_differ:
            self._tell(ChangeKind.SHIFTS_CHANGED, name)
        for what, before, after in (
            ("extra shift", _within(ours.extra if theirs.shifts else (), ahead), extra),
            ("downtime", _within(ours.downtime, ahead), downtime),
        ):
            if new := _without(after, before):
                self._tell(ChangeKind(f"new {what}"), name, self._spans_text(new))
            if dropped := _without(before, after):
                self._tell(ChangeKind(f"{what} dropped"), name, self._spans_text(dropped))
        if told == len(self.changes):
            return ours
        past, clock = [(0, edge)], self._floor.plant.clock
        if shifts_differ and edge:
            then = open_intervals(ours, clock, edge)
            since = open_intervals(Calendar(theirs.shifts, theirs.period), clock, edge)
            worked = _without(then, since) if theirs.shifts else ()
            stood = (*_within(ours.downtime, past), *_without(since, then))
        else:
            worked, stood = _within(ours.extra, past), _within(ours.downtime, past)
        return replace(
            theirs,
            extra=tuple(merged([*worked, *extra])),
            downtime=tuple(merged([*stood, *downtime])),
        )

    def _spans_text(self, spans: Sequence[Interval]) -> str:
        first = " to ".join(map(self._floor.when, spans[0]))
        return first + (f" and {counted(len(spans) - 1, 'other')}" if spans[1:] else "")


def common_kind(ours: _Unit, theirs: _Unit) -> str:
    """What the plant's and the file's resource of one name both are. They must agree."""
    old, new = (
        one.kind if isinstance(one, Resource) else "vendor" if one.vendor else "machine"
        for one in (ours, theirs)
    )
    if old != new:
        raise InputError(
            f'the plant has the {old} "{theirs.name}", and the file has the {new} of that name. '
            "Rename it there.",
            code="name-clash",
        )
    return new


def _general_rows(
    ours: Sequence[Setup], families: set[str], theirs: Sequence[Setup]
) -> tuple[Setup, ...]:
    """The plant's rows with `any` for those of some families that the export has no row for."""
    own = families.difference(*(row[:2] for row in theirs))
    return tuple(row for row in ours if row.is_general and not own.isdisjoint(row[:2]))


def _positions(ours: Sequence[_Unit], given: Sequence[_Unit]) -> list[int]:
    """One of a kind, and the first of several alike, are the same. New names go to the end."""
    theirs = [one.name for one in given]
    free = {one.name.removesuffix(REMOVED): at for at, one in enumerate(ours)}
    exact = {name: free.pop(name) for name in theirs if name in free}
    places, count = [], len(ours)
    for name in theirs:
        alike = name.removesuffix(" #1") if name.endswith(" #1") else f"{name} #1"
        places.append(exact[name] if name in exact else free.pop(alike, count))
        count += places[-1] == count
    return places


def _last_moment(*calendars: Calendar) -> int:
    return max((end for one in calendars for _, end in (*one.extra, *one.downtime)), default=0)


def _without(spans: Iterable[Interval], holes: Iterable[Interval]) -> tuple[Interval, ...]:
    left, gaps, at = [], merged(holes), 0
    for start, end in merged(spans):
        while at < len(gaps) and gaps[at][0] < end:
            left.append((start, min(end, gaps[at][0])))
            start = max(start, gaps[at][1])
            if gaps[at][1] > end:
                break
            at += 1
        left.append((start, end))
    return tuple(merged(left))


def _within(spans: Sequence[Interval], frames: Sequence[Interval]) -> tuple[Interval, ...]:
    return _without(spans, _without(spans, frames))
