"""New terms for an order: its due date, weight, quantity or the date of its material."""

from typing import Annotated

from misa.floor.events.arguments import Amount, Argument, Kind, OrderName
from misa.floor.events.event import Event
from misa.floor.events.holds import overrule_export
from misa.floor.events.preconditions import changeable
from misa.floor.events.quantities import set_quantity
from misa.floor.refusals import missing_argument, wrong_state
from misa.floor.state.floor import Floor, Stage
from misa.model import validation
from misa.model.errors import about
from misa.model.order import Order
from misa.model.wording import due_text, listed


class Amendment(Event, frozen=True, tag="change"):
    """Give an order a new due date, weight, quantity or material date."""

    order: OrderName
    due: Annotated[
        int | None, Argument(Kind.DAY_END, "A day alone means its end.", "the due date")
    ] = None
    weight: Annotated[
        Amount | None, Argument(Kind.AMOUNT, "How much its lateness counts.", "the weight", "W")
    ] = None
    quantity: Annotated[
        Amount | None,
        Argument(Kind.AMOUNT, "The whole ordered quantity.", "the quantity", delays=True),
    ] = None
    material: Annotated[
        int | None,
        Argument(Kind.MOMENT, "When its material is there.", "the material", delays=True),
    ] = None

    def disturbs(self) -> bool:
        return self.quantity is not None or self.material is not None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, parts = changeable(floor, self.order), []
        if self.due is not None:
            order = order.replace(due=self.due)
            parts.append(f"is due {due_text(floor.plant.clock, self.due)}")
        if self.weight is not None:
            order = order.replace(weight=self.weight)
            parts.append(f"has weight {self.weight}")
        validation.terms(order, len(floor.plant.shops))
        floor.orders[self.order] = order
        if self.quantity is not None:
            with about("quantity"):
                parts.append(set_quantity(floor, order, self.quantity, notes))
        if self.material is not None:
            parts.append(_deliver(floor, changeable(floor, self.order), self.material, notes))
        if not parts:
            raise missing_argument(
                f'nothing to change in "{self.order}". Give a due date or a weight, '
                "a quantity or a date for its material."
            )
        return f"{self.order} {' and '.join(parts)}"


def _deliver(floor: Floor, order: Order, time: int, notes: list[str]) -> str:
    """All that the order still waits for is there at `time`.

    A later time puts off the steps that wait for the last delivery. If none waits for one, it puts
    off all that have not begun.
    """
    time = max(0, time)
    if time > floor.now and all(map(floor.begun, order.by_name)):
        # The planner knows better than the forecast.
        for name in order.by_name:
            if floor.stage(name) == Stage.PRESUMED:
                floor.work[name] = floor.work[name].at(Stage.PLANNED)
                floor.pins.pop(name, None)
    waiting = [step for step in order.operations if not floor.begun(step.name)]
    if not waiting:
        raise wrong_state(
            f'all the work of order "{order.name}" has begun, so none waits for material. '
            "If an operation has not, reopen it first."
        )
    last = max(step.release for step in waiting)
    if is_short := bool(floor.withheld.get(order.name)):
        # The export does not tell which step takes the missing parts.
        moved = {step.name for step in waiting}
    elif time < last:
        moved = {step.name for step in waiting if step.release > time}
    else:
        moved = {step.name for step in waiting if step.release == last or last <= floor.now}
    operations = tuple(
        step.replace(release=time) if step.name in moved else step for step in order.operations
    )
    floor.orders[order.name] = order.replace(operations=operations)
    if len(moved) < len(waiting):
        names = [step.name for step in waiting if step.name in moved]
        notes.append(f"the date holds for the steps that wait for a delivery: {listed(names)}")
    if is_short:
        notes.append(overrule_export(floor, order.name))
    elif time <= floor.now and last <= floor.now:
        notes.append(f'"{order.name}" was not waiting for material')
    if order.arrival > max(time, floor.now):
        notes.append(f'"{order.name}" arrives only at {floor.when(order.arrival)}')
    presumed = [name for name in order.by_name if floor.stage(name) == Stage.PRESUMED]
    if presumed and time > floor.now:
        notes.append(
            f"taken to have begun as planned, and so to have material: {listed(presumed)}. "
            "Reopen any that has not, and give the date again."
        )
    return f"has its material from {floor.when(time)}"
