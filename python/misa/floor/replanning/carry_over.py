"""Makes a previewed change on a floor that has had reports or refinements since."""

from collections.abc import Iterable, Iterator

from misa.floor.events.event import Event
from misa.floor.replanning import right_shift
from misa.floor.replanning.rescheduler import Rescheduler, Response
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Stage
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
    """Floors that have the change, which turned `then` into `shown`, the steadiest one first.

    The first takes over only the places that the preview changed, and the second all of them.
    """
    moved = [name for name, work in shown.work.items() if then.work.get(name) != work]
    for names in (moved, shown.work):
        floor = present.copy()
        windows.advance(floor, now)
        rescheduler = Rescheduler(floor)
        response, _ = rescheduler.take_in([event])
        floor.new_work = shown.new_work
        if _take_places(floor, shown, names):
            response.released.extend(right_shift.delay_the_future(floor))
        try:
            response.released.extend(rescheduler.complete(is_wish=event.is_wish))
        except NoScheduleError:
            continue
        yield floor, response


def _take_places(floor: Floor, shown: Floor, names: Iterable[str]) -> bool:
    """For the work that is still free to move. Tells whether any has moved."""
    blocked, has_moved = floor.blocked(), False
    plannable = {
        name
        for order in floor.orders.values()
        if not order.cancelled and order.name not in blocked
        for name in order.by_name
    }
    for name in plannable.intersection(names) - floor.pins.keys():
        place = shown.work[name]
        if floor.stage(name) == Stage.PLANNED and not place.begun:
            has_moved |= floor.work.get(name) != place.at(Stage.PLANNED)
            floor.work[name] = place.at(Stage.PLANNED)
    return has_moved


def _is_reported_anew(name: str, then: Floor, present: Floor) -> bool:
    stages = then.stage(name), present.stage(name)
    is_counted = then.pieces.get(name) != present.pieces.get(name)
    return is_counted or (stages[0] != stages[1] and max(stages) >= Stage.STARTED)
