"""Work lists for the coming shift or day, read off the plan. Making them fixes nothing."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from statistics import mode
from typing import NamedTuple

from misa.floor.events.scope import Scope
from misa.floor.state import times
from misa.floor.state.floor import Floor, Pieces, Stage
from misa.floor.state.handovers import first_pieces
from misa.floor.state.resource_names import crew_named, machines_named
from misa.floor.state.stays import Stay, stays_of
from misa.floor.state.times import Length, Moment
from misa.floor.status import Outage
from misa.floor.work_states import overdue_reports, progress_of
from misa.live.journal import Journal
from misa.model.carried import OWNER_WORDS, columns_of, told_apart
from misa.model.clock import Clock
from misa.model.errors import InputError, about
from misa.model.master_data import NO_VENDOR, MasterData
from misa.model.order import Operation, Order
from misa.views.lists import next_shift
from misa.views.lists.work_list import Line, Parts, WorkList

# How far back a list asks for missing reports: over a long weekend. `status` has the older ones.
RECENT = timedelta(days=4)

Names = str | Sequence[str] | None


@dataclass(frozen=True, kw_only=True)
class WorkLists:
    """The lists as the plan stands at `time`, after event number `event`."""

    event: int
    time: int
    clock: Clock | None
    lists: tuple[WorkList, ...]

    def write(self, path: str | os.PathLike[str], *, bom: bool = False) -> None:
        """Writes one table (.csv), a sheet for each list (.xlsx), or a page to print (.html)."""
        from misa.views.lists.files import write_lists

        write_lists(self, path, bom)


class Request(NamedTuple):
    """The arguments of `Plant.lists`."""

    machine: Names
    operator: Names
    span: Length | None
    since: Moment | None
    until: Moment | None
    at: Moment | None


class _Setup(NamedTuple):
    time: int = 0
    start: int | None = None
    previous: str | None = None


def work_lists(journal: Journal, request: Request) -> WorkLists:
    clock = journal.plant.clock
    with journal.records() as records:
        head = records.head()
        back = RECENT // clock.tick if clock else sum(records.settings(head.number).windows(None))
        recent = journal.timing(head, request.at, looking=True).now - back
        floor = journal.look(records, request.at, Scope(since=recent))
    plant, suspended = floor.plant, floor.suspended()
    since, ends = _spans(floor, request)
    stays = stays_of(floor)
    setups, titles = _setups(floor, stays), _titles(floor)
    overdue = {one.operation: one for one in overdue_reports(floor) if one.end >= recent}
    held: dict[int, list[Stay]] = defaultdict(list)
    for stay in stays:
        work = floor.work[stay.operation.name]
        for resource in plant.held(work.machine, work.crew) or [work.machine]:
            held[resource].append(stay)

    def lines(resource: int) -> Iterator[Line]:
        for start, end, _, order, operation in held[resource]:
            name = operation.name
            setup = setups.get(name, _Setup())
            begins = start if setup.start is None or not plant.is_machine(resource) else setup.start
            ahead = end > since or name in suspended or (start >= since and not floor.begun(name))
            if ahead and begins < ends[resource]:
                yield _line(floor, order, operation, setup, suspended, titles)

    def work_list(resource: int) -> WorkList:
        name, kind = plant.name_of(resource), plant.kind_of(resource)
        own = (stay.operation.name for stay in held[resource])
        return WorkList(
            name=name,
            kind=kind,
            shop=plant.shops[plant.machines[resource].shop] if kind == "machine" else "",
            since=since,
            until=ends[resource],
            lines=tuple(lines(resource)),
            overdue=tuple(overdue[step] for step in own if step in overdue),
            outages=tuple(
                Outage(name, first, end)
                for (one, first), end in sorted(floor.outages.items())
                if one == resource and first < ends[resource] and (end is None or end > since)
            ),
        )

    lists = tuple(map(work_list, _chosen(plant, request)))
    return WorkLists(event=head.number, time=floor.now, clock=clock, lists=lists)


def _chosen(plant: MasterData, request: Request) -> list[int]:
    """A tool has a list only on request, as it goes where its work goes."""
    with about("machine"):
        named = [one for name in _names(request.machine) for one in machines_named(plant, name)]
    with about("operator"):
        crew = [one for name in _names(request.operator) for one in crew_named(plant, name)]
    named += map(plant.number_of, crew)
    return list(dict.fromkeys(named)) or [
        resource
        for resource in range(len(plant.all_resources))
        if plant.kind_of(resource) != "tool" and plant.name_of(resource) != NO_VENDOR
    ]


def _names(names: Names) -> Sequence[str]:
    names = () if names is None else [names] if isinstance(names, str) else names
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise InputError(
            f"a machine or an operator is chosen by name, not by {names!r}", code="wrong-type"
        )
    return names


def _spans(floor: Floor, request: Request) -> tuple[int, dict[int, int]]:
    """Where the lists begin, and where each resource's ends."""
    clock, span, since = floor.plant.clock, request.span, floor.now
    if request.since is not None:
        with about("since"):
            since = times.moment(clock, request.since, "the start of the lists")
        if since < floor.now:
            raise InputError(
                f"the lists cannot begin at {floor.when(since)}, which has passed. Leave the start "
                f"out to begin at {floor.when(floor.now)}, or export the plan to see the past.",
                code="in-the-past",
                field="since",
            )
    if request.until is not None:
        if span is not None:
            raise InputError(
                "give the lists either a span or an end, not both",
                code="conflicting-arguments",
                field="span",
            )
        with about("until"):
            until = times.moment(clock, request.until, "the end of the lists", end_of_day=True)
    elif span is None or (word := str(span).strip().lower()) == "day":
        return since, _period_ends(floor, "day", since)
    elif word == "shift":
        return since, _period_ends(floor, "shift", since)
    else:
        with about("span"):
            until = since + times.length(clock, span, 'the span, if not "shift" or "day"')
    if until <= since:
        raise InputError(
            f"the lists begin at {floor.when(since)}, so they cannot end at {floor.when(until)}. "
            "Give a later end.",
            code="ends-too-early",
            field="span" if request.until is None else "until",
        )
    return since, dict.fromkeys(range(len(floor.plant.all_resources)), until)


def _period_ends(floor: Floor, period: next_shift.Period, since: int) -> dict[int, int]:
    """What has no shifts is listed at least as far as most of those that have."""
    plant, clock = floor.availability().with_outages, floor.plant.clock
    end_of = cache(partial(next_shift.end_of_next, period, clock=clock, since=since))
    ends = dict(enumerate(map(end_of, plant.calendars)))
    usual = mode([end for end in ends.values() if end is not None] or [since])
    own = (
        next_shift.end_around_the_clock(period, clock, since)
        if clock
        else since + sum(floor.windows)
    )
    return {resource: max(usual, own) if end is None else end for resource, end in ends.items()}


def _setups(floor: Floor, stays: Sequence[Stay]) -> dict[str, _Setup]:
    """Those of the work that has not begun, each as late as it can be."""
    plant, working = floor.plant, floor.availability().working
    families = [machine.initial_family for machine in plant.machines]
    setups = {}
    for start, _, _, _, operation in stays:
        work = floor.work[operation.name]
        previous, families[work.machine] = families[work.machine], operation.family
        if not work.begun and (time := plant.setup_time(work.machine, previous, operation.family)):
            setups[operation.name] = _Setup(
                time, working[work.machine].start(start, time), previous
            )
    return setups


def _titles(floor: Floor) -> dict[tuple[str, str], str]:
    """By owner and title, what a carried column is called among those of all orders."""
    columns = dict.fromkeys(
        (one.of, one.title) for order in floor.orders.values() for one in columns_of([order])
    )
    titles = told_apart([(OWNER_WORDS[owner], title) for owner, title in columns])
    return dict(zip(columns, titles, strict=True))


def _line(
    floor: Floor,
    order: Order,
    operation: Operation,
    setup: _Setup,
    suspended: dict[str, int],
    titles: dict[tuple[str, str], str],
) -> Line:
    name = operation.name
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
    )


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
