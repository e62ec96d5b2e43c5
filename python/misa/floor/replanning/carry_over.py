"""Makes a previewed change on a floor that has had reports or refinements since."""

from collections.abc import Iterator, Mapping
from functools import partial

from misa.floor.events.event import Event
from misa.floor.replanning.rescheduler import Rescheduler, Response
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Stage, Work
from misa.model.errors import NoScheduleError


def changed_subject(event: Event, then: Floor, shown: Floor, present: Floor) -> str | None:
    """An order or an operation of the event that is no longer as the preview found it.

    A report on a step of its order counts only if the preview changed that step.
    """
    scope = event.scope()
    for name in scope.operations:
        if _is_reported_anew(name, then, present):
            return name
    for name in scope.orders:
        if (order := then.orders.get(name)) is None or name not in present.orders:
            continue
        if order != present.orders[name]:
            return name
        steps = shown.orders.get(name, order).by_name
        for step, operation in order.by_name.items():
            is_touched = step not in shown.work or steps.get(step) != operation
            if is_touched and _is_reported_anew(step, then, present):
                return step
    return None


def carried_over(
    event: Event, then: Floor, shown: Floor, present: Floor, now: int
) -> Iterator[tuple[Floor, Response]]:
    """Floors that have the change which turned `then` into `shown`, the most faithful one first.

    The first has the preview's machines and sequences, and the second its very times too. In the
    last, the present plan only makes room. One that is late already is not worth completing.
    """
    late, foreseen = present.tardiness(), shown.tardiness()
    punctual = [name for name, ticks in late.items() if not ticks and foreseen.get(name) == 0]
    for arrange in (partial(_take_sequences, then, shown), partial(_take_places, shown), None):
        floor = present.copy()
        windows.advance(floor, now)
        rescheduler = Rescheduler(floor)
        response, _ = rescheduler.take_in([event], arrange)
        if arrange and any(_ends_late(floor, name) for name in punctual):
            continue
        floor.new_work = shown.new_work
        try:
            response.released.extend(rescheduler.complete(is_wish=event.is_wish))
        except NoScheduleError:
            continue
        yield floor, response


def _ends_late(floor: Floor, name: str) -> bool:
    order = floor.orders[name]
    if order.due is None or order.cancelled:
        return False
    return any(floor.work[step].end > order.due for step in order.by_name if step in floor.work)


def _take_sequences(then: Floor, shown: Floor, floor: Floor) -> bool:
    """Work that the preview put behind other work goes there. The rest keeps its present time,
    which has the reports in it."""
    free, has_moved = _free_work(floor, shown), False
    followed = _forerunners({name: then.work[name] for name in free if name in then.work})
    for name, before in _forerunners({name: shown.work[name] for name in free}).items():
        place, old, own = shown.work[name], then.work.get(name), floor.work.get(name)
        if before and shown.share_a_load(place, shown.work[before]):
            has_moved |= floor.work[before] != own
            floor.work[name] = floor.work[before]
            continue
        start = place.start
        if own and old and own.machine == place.machine and followed[name] == before:
            if old.crew == place.crew and old.machine == place.machine:
                start, place = own.start, own
        elif before:
            start += min(0, floor.work[before].end - shown.work[before].end)
        if before and floor.held_by(place):
            start = max(start, floor.work[before].start + 1)
        new = place.later_by(start - place.start).at(Stage.PLANNED)
        has_moved |= new != own
        floor.work[name] = new
    return has_moved


def _take_places(shown: Floor, floor: Floor) -> bool:
    free = _free_work(floor, shown)
    floor.work.update((name, shown.work[name].at(Stage.PLANNED)) for name in free)
    return bool(free)


def _free_work(floor: Floor, shown: Floor) -> list[str]:
    """The operations that the preview has planned, and that may still move."""
    blocked = floor.blocked()
    return [
        name
        for order in floor.orders.values()
        if not order.cancelled and order.name not in blocked
        for name in order.by_name
        if name in shown.work and not shown.begun(name)
        if floor.stage(name) == Stage.PLANNED and name not in floor.pins
    ]


def _forerunners(places: Mapping[str, Work]) -> dict[str, str | None]:
    """What comes before each on its machine, in the order of their starts."""
    last: dict[int, str] = {}
    before = {}
    for name, work in sorted(places.items(), key=lambda item: item[1][1:3]):
        before[name], last[work.machine] = last.get(work.machine), name
    return before


def _is_reported_anew(name: str, then: Floor, present: Floor) -> bool:
    stages = then.stage(name), present.stage(name)
    is_counted = then.pieces.get(name) != present.pieces.get(name)
    return is_counted or (stages[0] != stages[1] and max(stages) >= Stage.STARTED)
