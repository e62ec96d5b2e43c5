"""Corrects the work that was only presumed to have run, around the work that was reported.

Reports may break any rule, and work may wait for pieces while it runs. No plan does either, so
the past is timed here and not by `retime`.
"""

from collections.abc import Container, Mapping

from misa.floor.replanning.past_roster import RosterWalk, needs_roster
from misa.floor.replanning.past_walk import Walk
from misa.floor.replanning.release import Release, release
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.handovers import fed_end, first_lot_done
from misa.floor.state.loads import loads_of
from misa.floor.state.modes import routed_mode
from misa.floor.state.same_machine import is_ruled_out
from misa.floor.state.staffing import ending
from misa.floor.state.stays import Stay, stays_of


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
            running = floor.running_time(operation, work)
            own = running.end(work.start, routed_mode(availability, operation, work).duration)
            end = min(work.end, fed_end(floor, order, operation, work, own))
            floor.work[operation.name] = ending(floor, operation, work, end)


def correct_the_past(floor: Floor, before: Mapping[str, Work]) -> list[Release]:
    """Delays presumed work that the reports rule out. What then lies ahead has not begun.

    A load stays together: it waits for the parts of all its members.
    """
    stays = [stay for stay in stays_of(floor) if floor.begun(stay.operation.name)]
    reported = {name for name, work in floor.work.items() if work.stage > Stage.PRESUMED}
    loads = loads_of(floor)
    reported.update(*(load for name, load in loads.items() if name in reported))
    walk = (RosterWalk if needs_roster(floor, stays) else Walk)(floor, stays, reported)
    members = {stay.operation.name: stay for stay in stays if stay.operation.name in loads}
    down, released, timed = floor.down(), [], set[str]()
    # From when each resource takes no further work, and since when each operation stands still.
    halted, stopped = dict(down), floor.suspended()
    feeding = {
        stay.operation.name
        for stay in stays
        if stay.operation.rules.transfer and stay.operation.name not in reported
    }
    for stay in _feeders_first(floor, stays, feeding) if feeding else stays:
        name = stay.operation.name
        if name in reported:
            walk.keep(stay, before)
        elif name not in timed:
            load = [members[one] for one in loads.get(name, ()) if one in members] or [stay]
            timed.update(loads.get(name, ()))
            has_parts = all(_may_have_run(floor, one, stopped) for one in load)
            place = _place_of(walk, stay, load, before, halted) if has_parts else None
            for one in load:
                if place is None:
                    cause = "it cannot have started as planned"
                    released += release(floor, one.operation.name, cause)
                    continue
                if place.start != stay.start:
                    floor.pins.pop(one.operation.name, None)
                walk.put(one, place)
        if down and (since := floor.stop_of(stay.order, stay.operation, down, stopped)) is not None:
            stopped[name], end = since, floor.work[name].end
            for resource in floor.held_at(floor.work[name], since):
                halted[resource] = min(end, halted.get(resource, end))
    return released


def _place_of(
    walk: Walk, stay: Stay, load: list[Stay], before: Mapping[str, Work], halted: Mapping[int, int]
) -> Work | None:
    """How presumed work has run. None if it cannot have begun by now."""
    floor, ready = walk.floor, max(map(walk.ready, load)) if len(load) > 1 else stay.start
    place = walk.unmoved(stay, before) if ready == stay.start else None
    if (place := place or walk.fit(stay, ready)) is None:
        return None
    stops = (halted[one] for one in floor.held_at(place, place.start) if one in halted)
    return place if place.start < min([floor.now, *stops]) else None


def _may_have_run(floor: Floor, stay: Stay, stopped: Mapping[str, int]) -> bool:
    """Whether its feeders have begun, none has stopped before handing any over, and no report
    binds it to another machine."""
    for _, before in floor.feeders(stay.order, stay.operation):
        if not floor.begun(before.name):
            return False
        if (since := stopped.get(before.name)) is not None:
            share = floor.transfer(before, stay.operation)
            if share is None or first_lot_done(floor, stay.order, before, share) > since:
                return False
    return not is_ruled_out(floor, stay.order, stay.operation)


def _feeders_first(floor: Floor, stays: list[Stay], feeding: Container[str]) -> list[Stay]:
    """By time, but no operation comes before one of `feeding` that it gets pieces from."""
    keys: dict[str, tuple[int, int]] = {}
    for start, end, _, _, operation in sorted(stays, key=lambda stay: stay.rank):
        key = start, end
        for before in floor.feeder_names(operation):
            if before in feeding:
                key = max(key, keys.get(before, key))
        keys[operation.name] = key
    return sorted(stays, key=lambda stay: (keys[stay.operation.name], stay.rank))
