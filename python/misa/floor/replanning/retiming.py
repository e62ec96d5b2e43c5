"""A floor's plan as `retime` takes it."""

from collections.abc import Mapping

from misa.floor.state.availability import Availability
from misa.floor.state.floor import Floor, Work
from misa.floor.state.longest_waits import waived_waits, without_wait
from misa.floor.state.modes import once_begun, real_mode, routed_mode
from misa.model.modes import Mode
from misa.model.order import Operation, Order
from misa.solvers.retime import PINNED, STARTED, Direction, Placed, Retimed, Terms, retime


def open_work(floor: Floor) -> list[tuple[Order, Operation, Work]]:
    """The work that has a place and may move: it has not begun, and is not pinned."""
    return [one for one in floor.placed() if not (one[2].begun or one[1].name in floor.pins)]


def shifted(floor: Floor, direction: Direction, terms: Mapping[str, Terms]) -> dict[str, Retimed]:
    """The times and people of all that keeps a place. Open work without `terms` is left out."""
    availability, plan = floor.availability(), []
    waived = waived_waits(floor)
    awaited = {name for order in floor.orders.values() for name in order.awaited}
    for order, operation, work in floor.placed():
        own = STARTED if work.begun else PINNED if operation.name in floor.pins else None
        if (own := own or terms.get(operation.name)) is None:
            continue
        if own is STARTED and operation.rules.transfer:
            mode = real_mode(availability, operation, work)
            operation = operation.replace(rules=once_begun(operation.rules))
        else:
            mode = _mode(availability, operation, work)
        if operation.name in waived:
            operation = without_wait(operation)
        if operation.after_orders:
            operation = operation.replace(after=floor.feeder_names(operation), after_orders=())
        if order.name in awaited and operation.name in (o.name for o in order.last_operations):
            # A parent takes whole lots, even if one of its jobs has the same name, and in its time.
            rules = operation.rules.replace(transfer=None, longest_wait=None)
            operation = operation.replace(rules=rules)
        span = max(0, work.start), work.end
        plan.append(Placed(operation, mode, work.crew, *span, own, work.duties))
    first = len(floor.plant.machines)
    away = [resource - first for resource in floor.unavailable() if resource >= first]
    times = retime(availability.with_outages, floor.now, plan, direction, away=away)
    return {one.operation.name: span for one, span in zip(plan, times, strict=True) if span}


def _mode(availability: Availability, operation: Operation, work: Work) -> Mode:
    """Mostly just one mode comes into question, and that is quick to see."""
    modes = [mode for mode in operation.modes if mode.machine == work.machine]
    if len(modes) > 1:
        crew, pools = set(work.crew), availability.plant.pools
        modes = [
            mode
            for mode in modes
            if len(own := pools(mode)) == len(crew) and not any(map(crew.isdisjoint, own))
        ]
    return modes[0] if len(modes) == 1 else routed_mode(availability, operation, work)
