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
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.longest_waits import MissedWait, missed_waits
from misa.floor.state.resource_names import crew_named, machines_named
from misa.floor.state.stays import Stay, stays_of
from misa.floor.state.times import Length, Moment
from misa.floor.status import Outage
from misa.floor.work_states import overdue_reports
from misa.live.journal import Journal
from misa.model.clock import Clock
from misa.model.duties import Duty
from misa.model.errors import InputError, about
from misa.model.master_data import NO_VENDOR, MasterData
from misa.views.floor_stints import floor_stints
from misa.views.lists import next_shift
from misa.views.lists.lines import Lines
from misa.views.lists.work_list import Line, WorkList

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


def work_lists(journal: Journal, request: Request) -> WorkLists:
    clock = journal.plant.clock
    with journal.records() as records:
        head = records.head()
        back = RECENT // clock.tick if clock else sum(records.settings(head.number).windows(None))
        recent = journal.timing(head, request.at, looking=True).now - back
        floor = journal.look(records, request.at, Scope(since=recent))
    plant = floor.plant
    since, ends = _spans(floor, request)
    stays = stays_of(floor)
    maker, missed = Lines(floor, stays), _missed_by_machine(floor)
    overdue = {one.operation for one in overdue_reports(floor) if one.end >= recent}
    held: dict[int, list[tuple[Duty, Stay]]] = defaultdict(list)
    for stay in stays:
        for resource, duty in floor_stints(floor, floor.work[stay.operation.name]):
            held[resource].append((duty, stay))

    def lines(resource: int) -> Iterator[Line]:
        is_machine = plant.is_machine(resource)
        for duty, (_, end, _, order, operation) in sorted(
            held[resource], key=lambda one: one[0].start
        ):
            name = operation.name
            setup_start = maker.setup_start(name) if is_machine else None
            begins = duty.start if setup_start is None else setup_start
            stands = name in maker.suspended and duty.end >= end
            ahead = duty.end > since or stands or (duty.start >= since and not floor.begun(name))
            if ahead and begins < ends[resource] and maker.leads(name):
                yield (
                    maker.whole(order, operation)
                    if is_machine
                    else maker.stint(order, operation, duty)
                )

    def work_list(resource: int) -> WorkList:
        name, kind = plant.name_of(resource), plant.kind_of(resource)
        unreported = (
            maker.overdue(stay.order, stay.operation)
            for duty, stay in held[resource]
            if duty.end >= stay.end and duty.task == "run" and stay.operation.name in overdue
        )
        return WorkList(
            name=name,
            kind=kind,
            shop=plant.shops[plant.machines[resource].shop] if kind == "machine" else "",
            since=since,
            until=ends[resource],
            lines=tuple(lines(resource)),
            overdue=tuple(unreported),
            outages=tuple(
                Outage(name, first, end)
                for (one, first), end in sorted(floor.outages.items())
                if one == resource and first < ends[resource] and (end is None or end > since)
            ),
            missed_waits=tuple(missed.get(resource, ())),
        )

    lists = tuple(map(work_list, _chosen(plant, request)))
    return WorkLists(event=head.number, time=floor.now, clock=clock, lists=lists)


def _missed_by_machine(floor: Floor) -> dict[int, list[MissedWait]]:
    """A step that has no place counts on every machine that could run it."""
    missed = defaultdict(list)
    for one in missed_waits(floor):
        if (work := floor.work.get(one.successor)) is None:
            for machine in floor.orders[one.order].by_name[one.successor].machines:
                missed[machine].append(one)
        elif work.stage < Stage.STARTED and work.end > floor.now:
            missed[work.machine].append(one)
    return missed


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
