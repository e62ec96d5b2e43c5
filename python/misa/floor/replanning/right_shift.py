"""What a disturbance does to the work ahead if nobody replans: it keeps its sequence and slips.

Each operation moves to the first moment at which it can still run, around the work that is fixed,
and never earlier than before. A plan that holds is left as it is. This finds the dispatched work
that can no longer run, and gives the search a start.
"""

from collections.abc import Mapping, Sequence, Set

from misa.floor.replanning.release import Release, release
from misa.floor.replanning.retiming import open_work, shifted
from misa.floor.state.availability import outage_word
from misa.floor.state.choices import Choices
from misa.floor.state.crews import pinned_work
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import load_with
from misa.floor.state.longest_waits import waived_waits
from misa.floor.state.outages import outage_at
from misa.floor.state.same_machine import Bond, astray
from misa.model.order import Operation, Order, Pin
from misa.solvers.retime import Direction, Role, Terms

_PLANNED, _DISPATCHED = Terms(), Terms(Role.DISPATCHED)
_PARTS_REPLANNED = "its parts are replanned"


def drop_halted_work(floor: Floor) -> list[Release]:
    """Takes cancelled and blocked orders out of the plan, and frees the pins that are void."""
    blocked, lacking, released = floor.blocked(), floor.unavailable(), []
    for order in floor.orders.values():
        if order.cancelled or order.name in blocked:
            reason = f"its order is {floor.absence(order)}"
            for name in order.by_name:
                if not floor.begun(name):
                    released += release(floor, name, reason)
                    floor.work.pop(name, None)
    for name, bond in list(astray(floor)) if floor.pins else ():
        if name in floor.pins:
            released += release(floor, name, _bound(bond))
    for name, pin in list(floor.pins.items()):
        if floor.begun(name):
            continue
        if pin.start < floor.now:
            released += release(floor, name, "its pinned start has passed")
        elif name in floor.work and (cause := _renew_pin(floor, name, pin, lacking)):
            released += release(floor, name, cause)
    return released


def unpin_parents(floor: Floor, children: Set[str]) -> list[Release]:
    """Frees the pins that were set before it was known that their work waits for new orders."""
    waiting: set[str] = set()
    released = []
    for order, operation, work in floor.placed():
        if work.begun or order.name in children:
            continue
        is_linked = not children.isdisjoint(operation.after_orders)
        if is_linked or not waiting.isdisjoint(floor.feeder_names(operation)):
            waiting.add(operation.name)
            if operation.name in floor.pins:
                released += release(floor, operation.name, "it waits for a new order")
    return released


def delay_the_future(floor: Floor) -> list[Release]:
    """Delays what cannot start on time, and unplans what has lost a resource or its parts.

    Work whose material is late does not slip, as it would hold up all the work behind it. The
    search gives it a new place.
    """
    lacking, ahead = floor.unavailable(), open_work(floor)
    lost = {name: _bound(bond) for name, bond in astray(floor)}
    hindrance = Choices(floor, frozenset(lacking)).hindrance
    for order, operation, work in ahead:
        if operation.name in lost:
            continue
        if lacking and (
            cause := _loss(floor, work, lacking) or hindrance(order, operation, work.machine)
        ):
            lost[operation.name] = cause
        elif any(
            before in lost or before not in floor.work for before in floor.feeder_names(operation)
        ):
            lost[operation.name] = _PARTS_REPLANNED
    terms = {
        operation.name: _DISPATCHED if work.stage == Stage.DISPATCHED else _PLANNED
        for _, operation, work in ahead
        if operation.name not in lost
    }
    times, released = shifted(floor, Direction.RIGHT, terms), []
    changed = [
        (order, operation, work)
        for order, operation, work in ahead
        if times.get(operation.name) != (work.start, work.end, work.crew, work.duties)
    ]
    for _, operation, work in sorted(changed, key=lambda one: (one[2].start, one[2].end)):
        name = operation.name
        span = times.get(name)
        if name in lost or any(before not in times for before in floor.feeder_names(operation)):
            released += release(floor, name, lost.get(name, _PARTS_REPLANNED))
        elif work.stage == Stage.DISPATCHED and (span is None or span[0] != work.start):
            released += release(floor, name, f"it cannot start at {floor.when(work.start)}")
        if span is None:
            del floor.work[name]
        else:
            floor.work[name] = Work(work.machine, *span[:2], floor.work[name].stage, *span[2:])
    return released + _hold_back(floor, ahead)


def _hold_back(floor: Floor, ahead: Sequence[tuple[Order, Operation, Work]]) -> list[Release]:
    """Frees dispatched work whose parts would now wait too long, while that can still be helped."""
    limited, released = [one for one in ahead if one[1].rules.longest_wait is not None], []
    waived, freed = waived_waits(floor) if limited else (), set[str]()
    for order, operation, _ in reversed(limited):
        if floor.stage(name := operation.name) != Stage.DISPATCHED or name in waived:
            continue
        until = floor.work[name].end + (operation.rules.longest_wait or 0)
        for after in (one.name for one in order.operations if name in one.after):
            work = floor.work.get(after)
            if work is None or after in freed or (work.start > until and not work.begun):
                cause = f'"{name}" would wait too long for "{after}"'
                for member in (one for one in load_with(floor, name) if one not in floor.pins):
                    released += release(floor, member, cause)
                    freed.add(member)
    return released


def _bound(bond: Bond) -> str:
    return f'it must run on the same machine as "{bond.anchor}"'


def _renew_pin(floor: Floor, name: str, pin: Pin, lacking: Mapping[int, str | None]) -> str | None:
    """Gives pinned work the crew and end that it can have now, or tells why it cannot start."""
    work, (order, operation) = floor.work[name], floor.operation(name)
    hindrance = Choices(floor, frozenset(lacking)).hindrance
    if pin.machine not in lacking and (cause := hindrance(order, operation, pin.machine)):
        return cause
    if renewed := pinned_work(floor, order, operation, pin, lacking):
        floor.work[name] = renewed.at(work.stage)
        return None
    out = (one for one in floor.held_by(work) if outage_at(floor, one, pin.start) is not None)
    return _loss(floor, work, {**lacking, **dict.fromkeys(out)}) or "an outage would interrupt it"


def _loss(floor: Floor, work: Work, lacking: Mapping[int, str | None]) -> str | None:
    """In words, the first of its resources that it cannot have."""
    for resource in floor.held_by(work):
        if resource in lacking:
            is_machine = floor.plant.is_machine(resource)
            what = "its machine" if is_machine else f'"{floor.plant.name_of(resource)}"'
            if keeper := lacking[resource]:
                return f'{what} is kept by "{keeper}"'
            return f"{what} is {outage_word(floor.plant, resource)}"
    return None
