"""What might help a late order. Each kind of remedy is one function, which names what to try."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import ceil
from typing import Literal

from misa.floor.events.amendment import Amendment
from misa.floor.events.event import Event
from misa.floor.events.extra_shift import ExtraShift
from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.pins import Releasing
from misa.floor.events.planning import Replanning
from misa.floor.events.splitting import Split
from misa.floor.state.floor import Floor
from misa.floor.state.resource_names import resource_named
from misa.model.limits import MAX_WEIGHT
from misa.model.order import Order
from misa.model.wording import end_text
from misa.views.advice.action import Action
from misa.views.advice.diagnosis import Diagnosis
from misa.views.advice.extra_shift import shift_for
from misa.views.floor_stints import floor_stints

Kind = Literal["replan", "shift", "weight", "split", "material", "release", "outage", "combination"]

# The weights to try, as multiples of the heaviest order's: one that wins over nearly everything,
# and one that disturbs less.
STRONG_WEIGHT = 20
MILD_WEIGHT = 3
# How many different extra shifts to try.
MOST_SHIFTS = 4


@dataclass(frozen=True)
class Proposal:
    """An event that might help.

    Both functions take the floor afterwards. `is_used` tells whether its plan needs the change, and
    `milder` gives a smaller change that might do as well.
    """

    kind: Kind
    description: str
    event: Event
    is_used: Callable[[Floor], bool] = lambda _: True
    milder: Callable[[Floor], "Proposal | None"] = lambda _: None

    @property
    def action(self) -> Action:
        return Action.of(self.event)


def replanning(floor: Floor) -> Proposal:
    event = Replanning(floor.settings)
    return Proposal("replan", "replan with nothing changed", event)


def proposals(floor: Floor, order: Order, diagnosis: Diagnosis) -> Iterator[Proposal]:
    """The likeliest of each kind, and then more shifts. Begun work can only be given more hours."""
    shifts = _extra_shifts(floor, order, diagnosis)
    yield from islice(shifts, 1)
    waiting = not all(map(floor.begun, order.by_name))
    kinds = [_higher_weight, _earlier_material, _split_lots, _released_pins] if waiting else []
    for kind in (*kinds, _shorter_outages):
        yield from islice(kind(floor, order, diagnosis), 1)
    yield from islice(shifts, MOST_SHIFTS - 1)


def _extra_shifts(floor: Floor, order: Order, diagnosis: Diagnosis) -> Iterator[Proposal]:
    """First at the worst bottleneck. As a later queue may swallow what that gains, next at the last
    break of the whole chain. Then late in the wait at that bottleneck, and at the others."""

    def working(shift: ExtraShift) -> Proposal:
        names, since, until = tuple(shift.names), shift.since, shift.until
        first = resource_named(floor.plant, names[0])
        return Proposal(
            "shift",
            f"an extra shift for {' and '.join(names)} "
            f"from {floor.when(since)} until {end_text(floor.plant.clock, until)}",
            shift,
            lambda after: _is_busy(after, first, since, until),
        )

    places = [(steps, False) for _, steps in diagnosis.bottlenecks]
    places[1:1] = [(diagnosis.chain[::-1], True), *((steps, True) for steps, _ in places[:1])]
    known = set[ExtraShift]()
    for steps, last in places:
        shifts = (shift_for(floor, step, order.due or 0, last=last) for step in steps)
        if (shift := next(filter(None, shifts), None)) and shift not in known:
            known.add(shift)
            yield working(shift)


def _split_lots(floor: Floor, order: Order, diagnosis: Diagnosis) -> Iterator[Proposal]:
    """The job with the most work on the chain: its halves can overlap, or run side by side."""

    def splitting(name: str, whole: list[str]) -> Proposal:
        def overlaps(after: Floor) -> bool:
            halves = {*after.orders[order.name].by_name}.difference(order.by_name)
            return any(
                after.work[one].start < after.work[other].end
                and after.work[other].start < after.work[one].end
                for one in halves
                for other in whole
            )

        return Proposal("split", f"split {name} into two lots", Split(name), overlaps)

    waiting = {one.name: one for one in order.operations if not floor.begun(one.name)}
    waiting = {name: one for name, one in waiting.items() if not one.size or one.size.pieces != 1}
    work: Counter[str] = Counter()
    for step in diagnosis.chain:
        if step.operation in waiting and step.processing:
            work[waiting[step.operation].job] += step.processing
    for job, _ in work.most_common():
        names = [name for name, one in waiting.items() if one.job == job]
        if len(names) > 1:
            yield splitting(f"{order.name}/{job}", names)
        elif len(waiting[names[0]].machines) > 1:
            yield splitting(names[0], names)


def _earlier_material(floor: Floor, order: Order, _: Diagnosis) -> Iterator[Proposal]:
    """At once, and then only as early as that plan needs it."""
    present = max(floor.now, order.arrival)
    dates = {
        one.name: one.release
        for one in order.operations
        if one.release > present and not floor.begun(one.name)
    }

    planned = max(dates.values(), default=present)

    def needed(after: Floor) -> int | None:
        starts = {name: after.work[name].start for name in dates}
        return min((start for name, start in starts.items() if start < dates[name]), default=None)

    def delivering(time: int) -> Proposal:
        def later(after: Floor) -> Proposal | None:
            return delivering(start) if (start := needed(after) or time) > time else None

        return Proposal(
            "material",
            f"have its material by {floor.when(time)} in place of {floor.when(planned)}",
            Amendment(order.name, material=time),
            lambda after: needed(after) is not None,
            later,
        )

    if dates:
        yield delivering(present)


def _higher_weight(floor: Floor, order: Order, _: Diagnosis) -> Iterator[Proposal]:
    heaviest = max(1, *(one.weight for one in floor.open_orders()))

    def weighing(factor: int, milder: Proposal | None = None) -> Proposal:
        weight = min(MAX_WEIGHT, ceil(factor * heaviest))
        return Proposal(
            "weight",
            f"raise its weight from {order.weight:g} to {weight}",
            Amendment(order.name, weight=weight),
            milder=lambda _: milder,
        )

    if order.weight < MAX_WEIGHT:
        yield weighing(STRONG_WEIGHT, weighing(MILD_WEIGHT))


def _released_pins(floor: Floor, order: Order, diagnosis: Diagnosis) -> Iterator[Proposal]:
    """Its own pins that hold it back, and then those of the work that it waits behind."""

    def releasing(name: str) -> Proposal:
        return Proposal(
            "release",
            f"release the pin of {name}",
            Releasing(name),
            lambda after: after.work.get(name, ())[:2] != floor.work[name][:2],
        )

    pinned = [name for name in floor.pins if name in floor.work and not floor.begun(name)]
    steps = sorted(diagnosis.chain, key=lambda step: step.ready - step.start)
    names = [step.operation for step in steps if step.operation in pinned]
    names += [
        name
        for step in steps
        for name in pinned
        if step.ready < floor.work[name].end <= step.start
        if floor.compete(floor.work[name], floor.work[step.operation])
    ]
    return map(releasing, dict.fromkeys(names))


def _shorter_outages(floor: Floor, order: Order, diagnosis: Diagnosis) -> Iterator[Proposal]:
    """Of what its chain uses or could use: half as long, or over now if the end is unknown."""

    def shortening(resource: int, since: int, end: int | None) -> Proposal:
        name, first = floor.plant.name_of(resource), max(since, floor.now)
        event: Event
        if end is None:
            back, event = first, Recovery(name, first)
            text = "now"
        else:
            back = (first + end + 1) // 2
            event = Breakdown(name, first, back)
            text = f"at {floor.when(back)} in place of {floor.when(end)}"
        return Proposal(
            "outage",
            f"have {name} back {text}",
            event,
            lambda after: _is_busy(after, resource, back, end),
        )

    needed: dict[int, int] = {}
    for step in diagnosis.chain:
        _, operation = floor.operation(step.operation)
        needed |= {one: step.end for one, _ in floor_stints(floor, floor.work[step.operation])}
        for mode in () if floor.begun(step.operation) else operation.modes:
            pools = *floor.plant.pools(mode), *map(floor.plant.operators_for, mode.setting)
            crew = (floor.plant.number_of(one) for pool in pools for one in pool)
            needed |= dict.fromkeys([mode.machine, *crew], step.end)
    lost = {
        (resource, since, end): min(needed[resource], end or needed[resource])
        - max(since, floor.now)
        for (resource, since), end in floor.outages.items()
        if resource in needed
    }
    return (shortening(*one) for one in sorted(lost, key=lambda one: -lost[one]) if lost[one] > 1)


def _is_busy(floor: Floor, resource: int, since: int, until: int | None) -> bool:
    return any(
        held == resource and since < duty.end and (until is None or duty.start < until)
        for work in floor.work.values()
        if since < work.end
        for held, duty in floor_stints(floor, work)
    )
