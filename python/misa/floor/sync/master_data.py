"""A plant's shops, machines, operators and tools, brought into line with those of an export.

Positions never change, as the past refers to them. What is new is appended, and what is gone stays
under another name. New hours hold from the present on, and the past keeps those that it had.
What the export lacks stays, and so does what the planner has changed, see `Entries`.
"""

from collections.abc import Container, Sequence
from dataclasses import replace

from misa.floor.state.floor import Floor
from misa.floor.state.weekly_hours import hours_text, usual_hours
from misa.floor.sync.calendars import each_without, from_then_on, holidays_of, inside, without
from misa.floor.sync.change import Change, ChangeKind
from misa.floor.sync.conversion import Conversion, within
from misa.floor.sync.entries import Entries, in_words, trip_name, with_patterns
from misa.floor.sync.refitting import Refit
from misa.floor.sync.setups import families_on, setups_differ, synced_setups, with_present_operators
from misa.floor.sync.spreads import spread_text, with_synced_learning
from misa.model.calendar import Calendar, Interval, merged
from misa.model.calendar_draft import CalendarDraft
from misa.model.entered import REMOVED, Subject
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.master_data import ONLY_SHOP, Machine, Resource
from misa.model.setups import Setup
from misa.model.wording import counted, duration_text, length_text, pieces_text

_WORKING_DAYS = "the working days"

_Unit = Machine | Resource


class MasterDataSync:
    """`plant` is the new one, and `changes` tells how it differs from the floor's.

    `machines` has the new position of each of the export's machines, and `gone` the resources that
    it no longer has. `listed_shifts` is for the floor's field. The operators and tools that are
    `kept` do not leave the plant if the export lacks them. `made` is when the export was made, by
    default now. `conflicts` are not among the `changes`.
    """

    def __init__(
        self,
        floor: Floor,
        source: Instance,
        convert: Conversion,
        kept: Container[str] = (),
        made: int | None = None,
    ) -> None:
        self._floor, self._source, self._convert = floor, source, convert
        # An export leaves out the downtime and the extra shifts before its start.
        self._edge = max(floor.now, convert.moment(0))
        self.changes: list[Change] = []
        self.gone: list[int] = []
        self.machines = _positions(floor.plant.machines, source.plant.machines)
        self.listed_shifts = dict(floor.listed_shifts)
        old = floor.plant
        self._entries = Entries(old, source, floor.now if made is None else made)
        self.conflicts = self._entries.conflicts
        holidays = Calendar(downtime=holidays_of(source.plant, 0) if old.entered.worked else ())
        self._worked = inside(old.entered.worked, convert.calendar(holidays).downtime)
        self._holidays = holidays_of(old, self._edge)
        # The machines as the export's modes know them.
        self._known = dict(zip(self.machines, source.plant.machines, strict=True))
        # Without a table of machines, an export's only shop is no statement.
        is_unsaid = self._entries.is_silent("machines") and source.shops == (ONLY_SHOP,)
        is_unsaid &= all(order.output_shop is None for order in source.orders)
        shops = () if is_unsaid else source.shops
        self._shops = (*old.shops, *(shop for shop in shops if shop not in old.shops))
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
            entered=self._entries.entered,
        )
        plant = with_patterns(with_present_operators(plant), source.export)
        plant, changes = with_synced_learning(old, plant, source.plant)
        self.changes += changes
        self.plant = old if plant == old else plant

    def refit(self) -> Refit:
        """For the export's orders, once they have the plant's positions."""
        machines = enumerate(self.plant.machines)
        known = [self._known.get(at) or one._replace(centres=()) for at, one in machines]
        return Refit(self.plant, known, self.plant.entered.likes)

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
        days = self._hours(_WORKING_DAYS, known, given, "days")
        self.listed_shifts.pop(_WORKING_DAYS, None)
        return days

    def _transport(self) -> tuple[tuple[int, ...], ...]:
        old, source, shops = self._floor.plant, self._source, self._shops
        times = [[0] * len(shops) for _ in shops]
        for origin, row in enumerate(old.transport):
            times[origin][: len(row)] = row
            # The export knows no way between its new shops and one that only the planner has.
            for new in () if shops[origin] in source.shops else range(len(row), len(shops)):
                times[origin][new] = times[new][origin] = max(row)
        is_silent = self._entries.is_silent("transport") or len(source.shops) == 1
        places = [] if is_silent else [shops.index(shop) for shop in source.shops]
        for origin, row in zip(places, source.transport, strict=False):
            for target, ticks in zip(places, map(self._convert.length, row), strict=True):
                # The plant has lent its shops, of which the table need not know all.
                if not ticks and self._entries.is_silent("machines"):
                    continue
                trip = trip_name(shops[origin], shops[target])
                ours, theirs = (
                    duration_text(old.clock, one) for one in (times[origin][target], ticks)
                )
                if not self._entries.keeps("transport", trip, ours, theirs) and ours != theirs:
                    times[origin][target] = ticks
                    self._tell(ChangeKind.TRANSPORT, trip, length_text(old.clock, ticks))
        return tuple(map(tuple, times))

    def _machines(self) -> tuple[Machine, ...]:
        floor, source, entries = self._floor, self._source, self._entries
        machines, vendors = list(floor.plant.machines), floor.plant.vendors
        met, brought = families_on(floor.orders.values()), families_on(source.orders)
        used = {work.machine for work in floor.work.values() if work.begun}
        named = {operation.family for operation in source._operations if operation.family}
        for index, theirs in enumerate(source.plant.machines):
            at, name = self.machines[index], theirs.name
            if is_new := at == len(machines):
                machines.append(Machine(name, 0, vendor=theirs.vendor))
            ours = machines[at]
            if entries.is_retired(name):
                continue
            self._match(ours, theirs, is_new)
            is_silent = entries.is_silent("machines", name) and not theirs.vendor
            if is_silent:
                theirs = theirs._replace(spread=ours.spread)
            else:
                entries.note_listed(name)
            if theirs.spread != ours.spread and not is_new:
                self._tell(ChangeKind.SPREAD, name, spread_text(theirs.spread))
            ours = machines[at] = ours._replace(spread=theirs.spread)
            if theirs.vendor:
                continue
            shop, centres, capacity = self._merged(ours, theirs, is_silent)
            first = ours.initial_family if at in used or is_silent else theirs.initial_family
            efficiency = (
                ours.efficiency if theirs.centres is None or is_silent else theirs.efficiency
            )
            # Work that the export no longer lists may be what the machine is set up for.
            families = {*met[at], *brought[index], *filter(None, [first])}
            given = self._convert.setups(theirs.setups)
            given += _general_rows(ours.setups, met[at] - named, given)
            setups = synced_setups(ours.setups, given, families, named)
            if entries.is_silent("setups", name):
                setups = ours.setups
            if not is_new:
                if setups_differ(ours.setups, setups, families):
                    self._tell(ChangeKind.SETUPS_CHANGED, name)
                if set(centres or ()) != set(ours.centres or ()):
                    self._tell(ChangeKind.WORK_CENTRE, name, "; ".join(centres or ()) or "none")
                if efficiency != ours.efficiency:
                    self._tell(ChangeKind.EFFICIENCY, name, f"{float(efficiency or 1):.0%}")
                if capacity != ours.load_capacity:
                    detail = "none" if capacity is None else pieces_text(capacity)
                    self._tell(ChangeKind.LOAD_CAPACITY, name, detail)
                if shop != ours.shop:
                    self._tell(ChangeKind.NOW_IN_ANOTHER_SHOP, name, self._shops[shop])
                if first != ours.initial_family:
                    self._tell(ChangeKind.STARTING_FAMILY_CHANGED, name)
            hours = self._hours(name, None if is_new else ours, theirs.calendar, "machine")
            machines[at] = ours._replace(
                name=name,
                shop=shop,
                calendar=hours,
                setups=setups,
                initial_family=first,
                centres=centres,
                efficiency=efficiency,
                load_capacity=capacity,
            )
        for at in sorted(set(range(len(machines))) - {*self.machines, *vendors}):
            if (name := machines[at].name).endswith(REMOVED):
                continue
            if entries.is_silent("machines") or entries.stays_unlisted(name):
                machines[at] = machines[at]._replace(calendar=self._unlisted_hours(machines[at]))
            else:
                self._tell(ChangeKind.MACHINE_REMOVED, name)
                machines[at] = machines[at]._replace(name=name + REMOVED)
                self.gone.append(at)
        for twin, model in entries.entered.likes:
            if entries.is_own(machines[twin].name):
                machines[twin] = machines[twin]._replace(setups=machines[model].setups)
        return tuple(machines)

    def _merged(
        self, ours: Machine, theirs: Machine, is_silent: bool
    ) -> tuple[int, tuple[str, ...] | None, float | None]:
        """Its shop, work centres and load capacity. Steps may name centres where no table does."""
        old, new = (
            in_words(replace(self._floor.plant, shops=self._shops), ours),
            in_words(self._source.plant, theirs),
        )

        def stays(what: Subject, is_unsaid: bool) -> bool:
            return is_unsaid or self._entries.keeps(what, ours.name, old[what], new[what])

        is_lent = theirs.name in self._source.export.lent
        has_none = theirs.centres is None or is_lent or (is_silent and not theirs.centres)
        return (
            ours.shop if stays("shop", is_silent) else self._shops.index(new["shop"]),
            ours.centres if stays("work centre", has_none) else theirs.centres,
            ours.load_capacity if stays("load capacity", is_silent) else theirs.load_capacity,
        )

    def _resources(self, first: int, kept: Container[str]) -> tuple[Resource, ...]:
        """`first` is the number of the first one among all resources."""
        resources, source, entries = list(self._floor.plant.resources), self._source, self._entries
        present, lent = {one.name for one in resources}, source.export.lent
        listed = [one for one in source.resources if one.name in present or one.name not in lent]
        places = _positions(resources, listed)
        for at, theirs in zip(places, listed, strict=True):
            name = theirs.name
            if is_new := at == len(resources):
                resources.append(theirs)
            ours = resources[at]
            if entries.is_retired(name):
                continue
            self._match(ours, theirs, is_new)
            skills = ours.skills if name in lent else entries.skills(ours, theirs)
            if name not in lent:
                entries.note_listed(name)
            if ours.name == name and set(ours.skills) != set(skills):
                self._tell(ChangeKind.SKILLS_CHANGED, name)
            hours = self._hours(name, None if is_new else ours, theirs.calendar, ours.kind)
            resources[at] = replace(theirs, skills=skills, calendar=hours)
        for at in sorted(set(range(len(resources))) - set(places)):
            if (one := resources[at]).name.endswith(REMOVED):
                continue
            if entries.is_own(one.name):
                resources[at] = replace(one, calendar=self._unlisted_hours(one))
            elif not (
                one.name in kept
                or entries.is_silent(f"{one.kind}s")
                or entries.stays_unlisted(one.name)
            ):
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

    def _unlisted_hours(self, unit: _Unit) -> Calendar:
        """One that the export has no row for still has the export's holidays."""
        holidays = Calendar(downtime=holidays_of(self._source.plant, 0))
        return self._hours(unit.name, unit, holidays, "unlisted")

    def _with_entries(
        self, name: str, ours: Calendar | None, theirs: Calendar, kind: str
    ) -> Calendar:
        """The export's calendar, with what it is silent on and what the planner has decided."""
        plant, entries = self._floor.plant, self._entries
        if entries.is_silent("downtime") and entries.is_silent("holidays"):
            stops = self._holidays if kind != "tool" else ()
            theirs = replace(theirs, downtime=ours.downtime if ours else stops)
        elif kind != "tool":
            stops = each_without(theirs.downtime, self._worked)
            if "holidays" in entries.lost:
                stops += each_without(self._holidays, ours.extra if ours else ())
            elif ours and "downtime" in entries.lost:
                stops += each_without(ours.downtime, self._holidays)
            theirs = replace(
                theirs, downtime=(*stops, *each_without(plant.entered.holidays, theirs.extra))
            )
        if kind in ("tool", "days"):
            return theirs
        if kind == "unlisted" or entries.is_silent("shifts", name):
            kept = ours or usual_hours(plant, kind)
            return replace(kept, downtime=theirs.downtime)
        if ours and entries.keeps(
            "hours", name, *(hours_text(plant.clock, one) for one in (ours, theirs))
        ):
            return replace(theirs, shifts=ours.shifts, period=ours.period)
        return theirs

    def _hours(self, name: str, known: _Unit | None, given: Calendar, kind: str) -> Calendar:
        """`kind` is that of the unit, or "unlisted", or "days" for the working days."""
        ours = known.calendar if known else None
        with within(f'"{name}"'):
            stated, edge = self._convert.calendar(given), self._edge
        theirs = self._with_entries(name, ours, stated, kind)
        ahead = [(edge, max(edge, _last_moment(theirs, ours or theirs)))]
        extra, downtime = inside(theirs.extra, ahead), inside(theirs.downtime, ahead)
        was_listed = self.listed_shifts.pop(known.name.removesuffix(REMOVED), ()) if known else ()
        if listed := extra if theirs.extra is stated.extra else was_listed:
            self.listed_shifts[name] = listed
        if ours is None:
            return replace(theirs, extra=extra, downtime=downtime)
        own = without(ours.extra, was_listed)
        for span in inside(own, ahead):
            theirs = CalendarDraft.of(self._floor.plant.clock, theirs).with_extra_shift(span)
        extra = inside(theirs.extra, ahead) if theirs.shifts else ()
        downtime = inside(theirs.downtime, ahead)
        told = len(self.changes)
        shifts_differ = ours.period != theirs.period or merged(ours.shifts) != merged(theirs.shifts)
        if shifts_differ:
            self._tell(ChangeKind.SHIFTS_CHANGED, name)
        for what, before, after in (
            ("extra shift", inside(ours.extra if theirs.shifts else (), ahead), extra),
            ("downtime", inside(ours.downtime, ahead), downtime),
        ):
            if new := without(after, before):
                self._tell(ChangeKind(f"new {what}"), name, self._spans_text(new))
            if dropped := without(before, after):
                self._tell(ChangeKind(f"{what} dropped"), name, self._spans_text(dropped))
        if told == len(self.changes):
            return ours
        new_hours = replace(theirs, extra=extra, downtime=downtime)
        return from_then_on(ours, new_hours, edge, self._floor.plant.clock)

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
