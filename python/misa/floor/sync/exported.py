"""Orders in the form in which a plant remembers what an export said of them."""

from misa.floor.state.floor import Floor, Stage
from misa.floor.state.last_export import (
    ExportedOrder,
    ExportedPlant,
    ExportedStep,
    LastExport,
    amount_of,
)
from misa.model.order import Operation, Order

OVER = ExportedOrder("over")


def exported(
    order: Order, withheld: tuple[str, ...] | None, last: ExportedOrder | None, edge: int
) -> ExportedOrder:
    """An open order of an export. A moment that means the same as in `last` keeps that value, so
    that the same tables with a later start say nothing new."""
    arrival, known = order.arrival, last.steps if last else {}
    if last and max(arrival, last.arrival) <= edge:
        arrival = last.arrival

    def step(one: Operation) -> ExportedStep:
        release, pin, running_on = one.release, one.pin, None
        old = known.get(one.name)
        if old and same_release(old.release, one, edge):
            release = old.release
        if one.progress and one.progress.stage == "running":
            running_on = pin.machine if pin else one.modes[0].machine
        if one.progress or withheld is not None:
            pin = None
        return ExportedStep(amount_of(one), tuple(sorted(one.after)), release, pin, running_on)

    steps = {one.name: step(one) for one in order.operations}
    return ExportedOrder("open", arrival, order.due, order.weight, order.quantity, withheld, steps)


def closed(floor: Floor, order: Order) -> ExportedOrder:
    """An order that an export is about to close, with the steps that nothing else has finished."""
    left = (one for one in order.operations if floor.stage(one.name) != Stage.FINISHED)
    return OVER.replace(steps={one.name: ExportedStep(amount_of(one)) for one in left})


def same_release(old: int, theirs: Operation, edge: int) -> bool:
    """Both have passed, or the new one is only the same lead time from a later start."""
    new = theirs.release
    return old == new or max(old, new) <= edge or bool(old and theirs.release_from_start)


def as_entered(floor: Floor) -> LastExport:
    """For a floor that has just taken in an export, where the export itself is not at hand.

    Its pins and its running work may be the planner's and the floor's, and count as theirs.
    """

    def step(one: Operation) -> ExportedStep:
        return ExportedStep(amount_of(one), tuple(sorted(one.after)), one.release)

    def entry(order: Order) -> ExportedOrder:
        if order.cancelled:
            return OVER
        return ExportedOrder(
            "open",
            order.arrival,
            order.due,
            order.weight,
            order.quantity,
            floor.withheld.get(order.name),
            {o.name: step(o) for o in order.operations if floor.stage(o.name) != Stage.FINISHED},
        )

    plant = ExportedPlant(resources=tuple(one.name for one in floor.plant.resources))
    return LastExport(plant, {name: entry(order) for name, order in floor.orders.items()})
