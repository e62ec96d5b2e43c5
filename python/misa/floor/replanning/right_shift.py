"""What a disturbance does to a plan if nobody replans: work keeps its sequence and slips.

One walk through the operations in order of time moves each to the first moment that it can still
run, never earlier than before, around the work that is fixed. A plan that holds is left as it is.
The walk runs twice. Over the past it corrects what was only presumed, around what was reported.
Over the future it finds the dispatched work that can no longer run, and gives the search a start.
"""

from collections.abc import Container, Mapping
from typing import NamedTuple

from misa.floor.replanning.walk import Stay, Walk, stays_of
from misa.floor.state.availability import outage_word
from misa.floor.state.crews import pinned_work
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.handovers import fed_end, first_lot_done
from misa.floor.state.modes import routed_mode
from misa.floor.state.outages import outage_at
from misa.model.order import Pin


class Release(NamedTuple):
    """A dispatched or pinned operation that could not keep its place."""

    operation: str
    reason: str


def release(floor: Floor, name: str, reason: str) -> list[Release]:
    """Frees an operation to be planned anew. Tells of it if it was dispatched or pinned."""
    work = floor.work.get(name)
    held = floor.pins.pop(name, None) is not None or (work and work.stage != Stage.PLANNED)
    if work:
        floor.work[name] = work.at(Stage.PLANNED)
    return [Release(name, reason)] if held else []


def starved(floor: Floor) -> dict[str, Work]:
    """The reported work whose expected end is that of its last pieces."""
    return {
        operation.name: work
        for order, operation, work in floor.placed()
        if work.stage == Stage.STARTED and fed_end(floor, order, operation, work, -1) == work.end
    }


def end_waits(floor: Floor, starved: Mapping[str, Work]) -> None:
    """Work that has waited for pieces ends earlier if they now come earlier."""
    availability = floor.availability()
    for order, operation, work in floor.placed():
        waited = work.stage == Stage.PRESUMED or starved.get(operation.name) == work
        if waited and floor.overlapped(order, operation):
            running = availability.running_time(work.machine, work.crew, operation.rules.at_break)
            own = running.end(work.start, routed_mode(availability, operation, work).duration)
            end = min(work.end, fed_end(floor, order, operation, work, own))
            floor.work[operation.name] = work._replace(end=end)


def correct_the_past(floor: Floor, before: Mapping[str, Work]) -> list[Release]:
    """Delays presumed work that the reports rule out. What then lies ahead has not begun."""
    stays = [stay for stay in stays_of(floor) if floor.begun(stay.operation.name)]
    reported = {name for name, work in floor.work.items() if work.stage > Stage.PRESUMED}
    walk, down, released = Walk(floor, stays, reported), floor.down(), []
    # From when each holder takes no further work, and since when each operation stands still.
    halted, stopped = dict(down), floor.suspended()
    feeding = {
        stay.operation.name
        for stay in stays
        if stay.operation.rules.transfer and stay.operation.name not in reported
    }
    for stay in predecessors_first(stays, feeding) if feeding else stays:
        name = stay.operation.name
        work = floor.work[name]
        if name not in reported:
            place = None
            if _has_its_parts(floor, stay, stopped):
                place = walk.unmoved(stay, before) or walk.fit(stay, setups_from=0)
            stops = (halted[holder] for holder in floor.holders(work) if holder in halted)
            if place is None or place.start >= min([floor.now, *stops]):
                released += release(floor, name, "it cannot have started as planned")
                continue
            if place.start != stay.start:
                floor.pins.pop(name, None)
            walk.put(place, Stage.PRESUMED)
        elif work.stage == Stage.STARTED:
            walk.prolong(stay)
        if down and (since := floor.stop_of(stay.order, stay.operation, down, stopped)) is not None:
            stopped[name], end = since, floor.work[name].end
            halted |= {holder: min(end, halted.get(holder, end)) for holder in floor.holders(work)}
    return released


def drop_halted_work(floor: Floor) -> list[Release]:
    """Takes cancelled and blocked orders out of the plan, and frees the pins that are void."""
    blocked, lacking, released = floor.blocked(), floor.unavailable(), []
    for order in floor.orders.values():
        if order.cancelled or order.name in blocked:
            state = "cancelled" if order.cancelled else "on hold" if order.held else "blocked"
            reason = f"its order is {state}"
            for name in order.by_name:
                if not floor.begun(name):
                    released += release(floor, name, reason)
                    floor.work.pop(name, None)
    for name, pin in list(floor.pins.items()):
        if floor.begun(name):
            continue
        if pin.start < floor.now:
            released += release(floor, name, "its pinned start has passed")
        elif name in floor.work and (cause := _renew_pin(floor, name, pin, lacking)):
            released += release(floor, name, cause)
    return released


def walk_ahead(floor: Floor) -> tuple[Walk, list[Stay]]:
    """A walk that has passed all that has begun, and the stays that lie ahead of it."""
    stays = stays_of(floor)
    ahead = [stay for stay in stays if not floor.begun(stay.operation.name)]
    walk = Walk(floor, ahead, floor.pins)
    for stay in sorted(stays, key=lambda stay: (stay.end, stay.start, stay.rank)):
        if (work := floor.work[stay.operation.name]).begun:
            for holder in floor.holders(work):
                walk.last[holder] = stay
    return walk, ahead


def delay_the_future(floor: Floor) -> list[Release]:
    """Delays what cannot start on time, and unplans what has lost a holder or its parts."""
    (walk, ahead), lacking, released = walk_ahead(floor), floor.unavailable(), []
    for stay in predecessors_first(ahead):
        name = stay.operation.name
        if name in floor.pins:
            continue
        work = floor.work[name]
        cause = _loss(floor, work, lacking) if lacking else None
        if cause or any(before not in floor.work for before in stay.operation.after):
            released += release(floor, name, cause or "its parts are replanned")
            del floor.work[name]
            continue
        if work.stage == Stage.DISPATCHED:
            place = walk.fit(stay, setups_from=0, earliest=floor.now)
            if place and place.start == work.start:
                walk.put(place, Stage.DISPATCHED)
                continue
            released += release(floor, name, f"it cannot start at {floor.when(work.start)}")
        if place := walk.fit(stay, setups_from=floor.now, earliest=floor.now):
            walk.put(place, Stage.PLANNED)
        else:
            del floor.work[name]
    return released


def _has_its_parts(floor: Floor, stay: Stay, stopped: Mapping[str, int]) -> bool:
    """Whether its predecessors have begun, and none has stopped before handing any over."""
    for before in stay.order.predecessors(stay.operation):
        if not floor.begun(before.name):
            return False
        if (since := stopped.get(before.name)) is not None:
            share = floor.transfer(before, stay.operation)
            if share is None or first_lot_done(floor, stay.order, before, share) > since:
                return False
    return True


def _renew_pin(floor: Floor, name: str, pin: Pin, lacking: Mapping[int, str | None]) -> str | None:
    """Gives pinned work the crew and end that it can have now, or tells why it cannot start."""
    work = floor.work[name]
    if renewed := pinned_work(floor, *floor.operation(name), pin, lacking):
        floor.work[name] = renewed.at(work.stage)
        return None
    out = (one for one in floor.holders(work) if outage_at(floor, one, pin.start) is not None)
    return _loss(floor, work, {**lacking, **dict.fromkeys(out)}) or "an outage would interrupt it"


def _loss(floor: Floor, work: Work, lacking: Mapping[int, str | None]) -> str | None:
    """In words, the first of its holders that it cannot have."""
    for holder in floor.holders(work):
        if holder in lacking:
            what = (
                "its machine"
                if floor.plant.is_machine(holder)
                else f'"{floor.plant.name_of(holder)}"'
            )
            if keeper := lacking[holder]:
                return f'{what} is kept by "{keeper}"'
            return f"{what} is {outage_word(floor.plant, holder)}"
    return None


def predecessors_first(stays: list[Stay], only: Container[str] | None = None) -> list[Stay]:
    """By time, but mended where a new pin or an earlier slip has left a successor ahead."""
    keys: dict[str, tuple[int, int]] = {}
    for start, end, _, _, operation in sorted(stays, key=lambda stay: stay.rank):
        key = start, end
        for before in operation.after:
            if only is None or before in only:
                key = max(key, keys.get(before, key))
        keys[operation.name] = key
    return sorted(stays, key=lambda stay: (keys[stay.operation.name], stay.rank))
