"""An order leaves the plan, for good or for the time being."""

from misa.floor.events.arguments import OrderName
from misa.floor.events.event import Event
from misa.floor.events.preconditions import changeable
from misa.floor.refusals import wrong_state
from misa.floor.state.floor import Floor
from misa.model.order import Order


class Cancellation(Event, frozen=True, tag="cancel"):
    """Cancel an order."""

    order: OrderName

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = changeable(floor, self.order)
        floor.orders[self.order] = order.replace(cancelled=True)
        notes += _still_running(floor, order)
        return f"{self.order} cancelled"


class OrderHold(Event, frozen=True, tag="hold"):
    """Put an order on hold."""

    order: OrderName

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = changeable(floor, self.order)
        if order.held:
            raise wrong_state(f'order "{self.order}" is on hold already')
        if all(map(floor.begun, order.by_name)):
            raise wrong_state(
                f'all the work of order "{self.order}" has begun, so there is nothing to hold. '
                "If an operation has not, reopen it first."
            )
        floor.orders[self.order] = order.replace(held=True)
        notes += _still_running(floor, order)
        return f"{self.order} put on hold"


class Resumption(Event, frozen=True, tag="resume"):
    """Take an order off hold."""

    order: OrderName

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = floor.order(self.order)
        if order.cancelled or not order.held:
            state = "cancelled" if order.cancelled else "not on hold"
            raise wrong_state(f'order "{self.order}" is {state}')
        floor.orders[self.order] = order.replace(held=False)
        return f"{self.order} released from hold"


def _still_running(floor: Floor, order: Order) -> list[str]:
    """Notes on the work that goes on though its order leaves the plan."""
    return [
        f'"{name}" is running, and keeps its {"machine and crew" if work.crew else "machine"} '
        "until it ends or is reported finished"
        for name in order.by_name
        if floor.begun(name) and (work := floor.work[name]).end > floor.now
        if floor.held_by(work)
    ]
