"""The machine and crew of reported or pinned work, where the event leaves them open."""

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import islice

from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.modes import end_from, quickest_way
from misa.floor.state.order import Order, ways_of
from misa.floor.state.outages import outage_at
from misa.floor.state.resource_names import machines_named, resources_named
from misa.model.errors import InputError
from misa.model.parts import Operation, Pin
from misa.model.steps import MAX_NEEDS, Crew, Way, can_meet, crews
from misa.solvers.choices import CREWS_TRIED


def named_machine(floor: Floor, operation: Operation, name: str, time: int) -> int:
    """Of the places under one name, the planned one, or else one that is free at the time."""
    places, known = machines_named(floor.layout, name), floor.work.get(operation.name)
    if (floor.layout._shop_of[places[0]] is None) != floor.on_the_clock(operation):
        kind = "on the clock" if floor.on_the_clock(operation) else "on a machine"
        usual = floor.layout.machines[operation.alternatives[0][0]].name
        raise InputError(f'"{operation.name}" runs {kind}, as at "{usual}", and not at "{name}"')
    if len(places) == 1:
        return places[0]
    down = floor.down()
    busy = {work.machine for _, work in _others(floor, operation, time, time + 1)}
    return min(
        places,
        key=lambda place: (
            operation.duration_on(place) is None,
            place in down,
            known is None or place != known.machine,
            place in busy,
        ),
    )


def reported_crew(
    floor: Floor,
    order: Order,
    operation: Operation,
    machine: int,
    time: int,
    names: Sequence[str] = (),
) -> Crew:
    """Those named, and for other needs the planned ones, unless these cannot have been there."""
    named = [resources_named(floor.layout, name) for name in names]
    layout, step, known = floor.layout, order.step(operation), floor.work.get(operation.name)
    if named and layout._shop_of[machine] is None:
        raise InputError(f'"{operation.name}" runs on the clock, and holds no operator or tool')
    if not named and known and known.machine == machine:
        is_repeated = known.stage == Stage.STARTED and known.start == time
        if is_repeated or known.stage == Stage.FINISHED:
            return known.crew
    if not named and not step.ways:
        return ()
    if len(named) > MAX_NEEDS or not can_meet(named):
        raise InputError(f"name each operator or tool once, and at most {MAX_NEEDS} in all")
    plant, planned = floor.availability(), known.crew if known else ()
    wanted = {one for units in named for one in units}
    busy, taken = _engaged(floor, order, operation, machine, time)

    def rank(one: int) -> tuple[bool, ...]:
        is_in = plant.hours(machine, (one,), "pause").working.between(time, time + 1)
        absent = outage_at(floor, ~one, time) is not None
        return one not in wanted, absent, not is_in, one in taken, one not in planned, one in busy

    def cost(crew: Crew) -> tuple[object, ...]:
        lacks = not can_meet([[one for one in crew if one in units] for units in named])
        _, *doubts, strangers, others = (sum(rank(one)[i] for one in crew) for i in range(6))
        return lacks, *doubts, set(crew) != set(planned), strangers, others

    ways = ways_of(operation, step)
    ways = tuple(way for way in ways if way.machine == machine) or ways
    best = min(_crews(floor, ways, rank), key=cost)
    if not cost(best)[0]:
        return best
    # The floor has departed from the routing. Those named stand in for all of their kind.
    given = next(crews([sorted(units, key=rank) for units in named]))
    kinds = {layout.resources[one].kind for one in given}
    return (*given, *(one for one in best if layout.resources[one].kind not in kinds))[:MAX_NEEDS]


def pinned_work(
    floor: Floor, order: Order, operation: Operation, pin: Pin, lacking: Container[int]
) -> Work | None:
    """With a crew that can start then, if any can: the planned one, if nothing fixed has it."""
    plant, step, known = floor.availability(), order.step(operation), floor.work.get(operation.name)
    if pin.machine in lacking:
        return None
    planned = known.crew if known else ()
    ways = [way for way in ways_of(operation, step) if way.machine == pin.machine]
    options = []
    for crew in _crews(floor, ways, lambda one: (~one in lacking, one not in planned)):
        way = quickest_way(floor.layout, operation, step, pin.machine, crew)
        if all(~one not in lacking for one in crew) and (
            (end := end_from(plant, step.at_break, way, crew, pin.start)) is not None
        ):
            options.append(Work(pin.machine, pin.start, end, Stage.PLANNED, crew))

    def cost(option: Work) -> tuple[object, ...]:
        rivals = [
            (work.begun or name in floor.pins, work.stage == Stage.DISPATCHED)
            for name, work in _others(floor, operation, option.start, option.end)
            if not set(work.crew).isdisjoint(option.crew)
        ]
        return max(rivals, default=(False, False)), set(option.crew) != set(planned), option.end

    return min(options, key=cost) if len(options) > 1 else next(iter(options), None)


def _crews(
    floor: Floor, ways: Sequence[Way], rank: Callable[[int], tuple[bool, ...]]
) -> Iterator[Crew]:
    """Quick ways first, and for each its likeliest crews."""
    for way in sorted(ways, key=lambda way: way.duration):
        pools = [sorted(pool, key=rank) for pool in floor.layout._pools(way)]
        yield from islice(crews(pools), CREWS_TRIED)


def _engaged(
    floor: Floor, order: Order, operation: Operation, machine: int, time: int
) -> tuple[set[int], set[int]]:
    """The resources in work that this one does not end, and those of them that are surely so."""
    feeding = {before.name for before, _ in floor.overlapped(order, operation)}
    ended = {order.names[index] for index in operation.predecessors} - feeding
    busy: set[int] = set()
    keepers = floor.unavailable().items()
    taken = {~holder for holder, name in keepers if name not in (None, operation.name)}
    for name, work in _others(floor, operation, time, time + 1):
        if work.begun and work.machine != machine and name not in ended:
            busy.update(work.crew)
            if work.stage >= Stage.STARTED or name in feeding:
                taken.update(work.crew)
    return busy, taken


def _others(floor: Floor, operation: Operation, start: int, end: int) -> Iterator[tuple[str, Work]]:
    for name, work in floor.work.items():
        if work.start < end and start < work.end and name != operation.name:
            yield name, work
