"""The lines of work lists: one for an operation, a load, or an operator's stint on either."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import NamedTuple

from misa.floor.state.floor import Floor, Pieces, Stage
from misa.floor.state.handovers import first_pieces
from misa.floor.state.loads import loads_of
from misa.floor.state.stays import Stay
from misa.floor.work_states import progress_of
from misa.model.carried import OWNER_WORDS, columns_of, told_apart
from misa.model.duties import Duty
from misa.model.order import Operation, Order
from misa.views.lists.work_list import Line, Member, OnDuty, OverdueLine, Parts

# From the surest to the least sure.
_CERTAINTY: tuple[Parts, ...] = ("first step", "there", "presumed there", "awaited")


class _Setup(NamedTuple):
    time: int = 0
    start: int | None = None
    previous: str | None = None


class Lines:
    """`stays` has all of the floor's work, by time."""

    def __init__(self, floor: Floor, stays: Sequence[Stay]) -> None:
        self._floor, self.suspended = floor, floor.suspended()
        self._loads = loads_of(floor)
        self._stays = {stay.operation.name: stay for stay in stays} if self._loads else {}
        self._setups, self._titles = self._setups_of(stays), _titles(floor)

    def leads(self, operation: str) -> bool:
        """A load has one line, which is that of its first member."""
        return self._loads.get(operation, (operation,))[0] == operation

    def setup_start(self, operation: str) -> int | None:
        return self._setups.get(operation, _Setup()).start

    def whole(self, order: Order, operation: Operation) -> Line:
        """As its machine has it."""
        if operation.name not in self._loads:
            return self._line(order, operation)
        members = [self._line(*self._stays[name][3:]) for name in self._loads[operation.name]]
        quantities = [one.quantity for one in members if one.quantity is not None]
        awaited = [one.parts_expected for one in members if one.parts == "awaited"]
        known = [moment for moment in awaited if moment is not None]
        latest = [one.latest_start for one in members if one.latest_start is not None]
        return replace(
            members[0],
            due=min((one.due for one in members if one.due is not None), default=None),
            pinned=any(one.pinned for one in members),
            cancelled=all(one.cancelled for one in members),
            quantity=sum(quantities) if len(quantities) == len(members) else None,
            good=sum(one.good for one in members),
            scrap=sum(one.scrap for one in members),
            parts=max((one.parts for one in members), key=_CERTAINTY.index),
            parts_expected=max(known, default=None) if len(known) == len(awaited) else None,
            waits_for=tuple(name for one in members for name in one.waits_for),
            carried={
                title: "; ".join(
                    dict.fromkeys(one.carried[title] for one in members if title in one.carried)
                )
                for title in dict.fromkeys(title for one in members for title in one.carried)
            },
            latest_start=min(latest, default=None),
            load=tuple(map(_member, members)),
        )

    def stint(self, order: Order, operation: Operation, duty: Duty) -> Line:
        """As an operator or a tool has it."""
        line, work = self.whole(order, operation), self._floor.work[operation.name]
        if not work.duties:
            return line
        own = _on_duty(self._floor, work.all_duties, duty)
        beside = (
            one.resource
            for one in work.all_duties
            if one.task == "run" and one.start <= duty.start < one.end
        )
        is_open = line.end is None and duty.end >= work.end
        return replace(
            line,
            start=own.start,
            end=None if is_open else own.end,
            resources=self._floor.crew_names(tuple(dict.fromkeys([duty.resource, *beside]))),
            task=duty.task,
            takes_over_from=own.takes_over_from,
        )

    def overdue(self, order: Order, operation: Operation) -> OverdueLine:
        """Each member of a load has its own."""
        line, work = self._line(order, operation), self._floor.work[operation.name]
        return OverdueLine(
            **vars(_member(line)),
            machine=line.machine,
            resources=line.resources,
            start=work.start,
            end=work.end,
            state=line.state,
            start_reported=work.stage == Stage.STARTED,
        )

    def _setups_of(self, stays: Sequence[Stay]) -> dict[str, _Setup]:
        """Those of the work that has not begun, as late as can be unless an operator has them."""
        floor = self._floor
        plant, working = floor.plant, floor.availability().working
        families = [machine.initial_family for machine in plant.machines]
        setups = {}
        for start, _, _, _, operation in (one for one in stays if self.leads(one.operation.name)):
            work = floor.work[operation.name]
            previous, families[work.machine] = families[work.machine], operation.family
            if not work.begun and (
                time := plant.setup_time(work.machine, previous, operation.family)
            ):
                begins = [duty.start for duty in work.duties if duty.task == "changeover"]
                first = begins[0] if begins else working[work.machine].start(start, time)
                setups[operation.name] = _Setup(time, first, previous)
        return setups

    def _line(self, order: Order, operation: Operation) -> Line:
        floor, name, suspended, titles = self._floor, operation.name, self.suspended, self._titles
        setup = self._setups.get(name, _Setup())
        work, pieces = floor.work[name], floor.pieces.get(name, Pieces())
        parts, expected, waits_for = _parts(floor, order, operation, suspended)
        return Line(
            operation=name,
            order=order.name,
            job=operation.job,
            due=order.due,
            machine=floor.plant.machines[work.machine].name,
            resources=floor.crew_names(work.crew),
            start=work.start,
            end=None if name in suspended else work.end,
            state=progress_of(floor, name, suspended),
            pinned=name in floor.pins,
            cancelled=order.cancelled,
            setup=setup.time,
            setup_start=setup.start,
            previous_family=setup.previous,
            family=operation.family,
            quantity=operation.size.pieces if operation.size else None,
            good=pieces.good,
            scrap=pieces.scrap,
            parts=parts,
            parts_expected=expected,
            waits_for=waits_for,
            carried={
                titles[owner, title]: text
                for owner, texts in (("product", order.texts), ("operation", operation.texts))
                for title, text in texts
                if text
            },
            duties=tuple(_on_duty(floor, work.duties, duty) for duty in work.duties),
            latest_start=_latest_start(floor, order, operation),
        )


def _member(line: Line) -> Member:
    return Member(**{field.name: getattr(line, field.name) for field in fields(Member)})


def _on_duty(floor: Floor, duties: Sequence[Duty], duty: Duty) -> OnDuty:
    """Where several are relieved at once, each is paired with one who meets the same need."""
    resources, alike = floor.plant.resources, [one for one in duties if one.task == duty.task]
    leaving = [resources[one.resource] for one in alike if one.start < one.end == duty.start]
    relieved = None
    for one in (resources[one.resource] for one in alike if one.start == duty.start):
        if leaving:
            relieved = max(leaving, key=lambda other: len({*other.skills} & {*one.skills}))
            leaving.remove(relieved)
        if one is resources[duty.resource]:
            break
        relieved = None
    return OnDuty(resources[duty.resource].name, *duty[1:], relieved.name if relieved else None)


def _latest_start(floor: Floor, order: Order, operation: Operation) -> int | None:
    """Given if it is missed, or if it has not begun and the step that sets it has."""
    work = floor.work[operation.name]
    limits = [
        (earlier.end + before.rules.longest_wait, earlier.begun and not work.begun)
        for before in order.predecessors(operation)
        if before.rules.longest_wait is not None and (earlier := floor.work.get(before.name))
    ]
    return min((limit for limit, counts in limits if counts or limit < work.start), default=None)


def _titles(floor: Floor) -> dict[tuple[str, str], str]:
    """By owner and title, what a carried column is called among those of all orders."""
    columns = dict.fromkeys(
        (one.of, one.title) for order in floor.orders.values() for one in columns_of([order])
    )
    titles = told_apart([(OWNER_WORDS[owner], title) for owner, title in columns])
    return dict(zip(columns, titles, strict=True))


def _parts(
    floor: Floor, order: Order, operation: Operation, suspended: dict[str, int]
) -> tuple[Parts, int | None, tuple[str, ...]]:
    """Whether there is enough to start with; if not, when there will be, and from which steps."""
    work = floor.work[operation.name]
    if work.stage >= Stage.STARTED:
        return "there", None, ()
    arrivals = {
        before.name: first_pieces(floor, owner, before, operation, work.machine)
        if before.name in floor.work
        else None
        for owner, before in floor.feeders(order, operation)
    }
    awaited = {
        name: None if name in suspended else moment
        for name, moment in arrivals.items()
        if moment is None or not floor.begun(name) or moment > suspended.get(name, floor.now)
    }
    material = max(operation.release, order.arrival)
    if awaited or material > floor.now:
        known = [moment for moment in awaited.values() if moment is not None]
        expected = max([material, *known]) if len(known) == len(awaited) else None
        return "awaited", expected, tuple(awaited)
    if not arrivals:
        return "first step", None, ()
    reported = all(floor.work[name].stage == Stage.FINISHED for name in arrivals)
    return "there" if reported else "presumed there", None, ()
