"""An order leaves the plan, for good or for the time being."""

from misa.floor.events.arguments import OrderName
from misa.floor.events.event import Event
from misa.floor.events.preconditions import changeable, open_children
from misa.floor.refusals import wrong_state
from misa.floor.state.floor import Floor
from misa.model.order import Order
from misa.model.wording import listed


class Cancellation(Event, frozen=True, tag="cancel"):
    """Cancel an order."""

    order: OrderName

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = changeable(floor, self.order)
        floor.orders[self.order] = order.replace(cancelled=True)
        floor.withheld.pop(self.order, None)
        notes += _still_running(floor, order)
        if parents := [parent.name for parent in floor.parents(self.order)]:
            notes.append(f'no longer waiting for "{self.order}": {listed(parents)}')
        if children := open_children(floor, order):
            notes.append(f'the orders that go into "{self.order}" stay open: {listed(children)}')
        return f"{self.order} cancelled"


class OrderHold(Event, frozen=True, tag="hold"):
    """Put an order on hold."""

    order: OrderName

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = changeable(floor, self.order)
        if order.held:
            raise wrong_state(f'order "{self.order}" is on hold already')
        floor.orders[self.order] = order.replace(held=True)
        notes += _still_running(floor, order)
        if all(map(floor.begun, order.by_name)):
            notes.append(
                f'all the work of "{self.order}" has begun, as reported or presumed, so none '
                "leaves the plan. Reopen any operation that has not."
            )
        return f"{self.order} put on hold"


class Resumption(Event, frozen=True, tag="resume"):
    """Take an order off hold."""

    order: OrderName

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = floor.order(self.order)
        if order.cancelled or not floor.is_held(order):
            state = "cancelled" if order.cancelled else "not on hold"
            if reason := floor.blocked().get(self.order):
                state += f", but {reason}"
            raise wrong_state(f'order "{self.order}" is {state}')
        if order.held:
            floor.orders[self.order] = order.replace(held=False)
            if self.order in floor.withheld:
                notes.append(
                    f'the export keeps "{self.order}" out of the plan too. '
                    "Resume it once more to overrule that."
                )
        else:
            notes.append(overrule_export(floor, self.order))
        return f"{self.order} released from hold"


def overrule_export(floor: Floor, order: str) -> str:
    """Plans an order that an export has withheld. Gives a note."""
    parts = floor.withheld.pop(order)
    cause = f"lacks {listed(parts)}" if parts else "has it on hold"
    return f'"{order}" stays in the plan though the export {cause}, until it gives another reason'


def _still_running(floor: Floor, order: Order) -> list[str]:
    """Notes on the work that goes on though its order leaves the plan."""
    return [
        f'"{name}" is running, and keeps its {"machine and crew" if work.crew else "machine"} '
        "until it ends or is reported finished"
        for name in order.by_name
        if floor.begun(name) and (work := floor.work[name]).end > floor.now
        if floor.held_by(work)
    ]
