"""An order leaves the plan for the time being, and comes back."""

from dataclasses import dataclass

from misa.floor.events.decisions import Event, Unpinning, changeable, still_running
from misa.floor.state.floor import Floor
from misa.model.errors import InputError


@dataclass(frozen=True)
class Hold(Event):
    order: str

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = changeable(floor, self.order)
        if order.held:
            raise InputError(f'order "{self.order}" is on hold already')
        if all(map(floor.begun, order.by_name)):
            raise InputError(
                f'all the work of order "{self.order}" has begun, so there is nothing to hold. '
                "If an operation has not, reopen it first."
            )
        floor.orders[self.order] = order.replace(held=True)
        notes += still_running(floor, order)
        return f"{self.order} put on hold"


@dataclass(frozen=True)
class Resumption(Event):
    order: str

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = floor.order(self.order)
        if order.cancelled or not order.held:
            state = "cancelled" if order.cancelled else "not on hold"
            raise InputError(f'order "{self.order}" is {state}')
        floor.orders[self.order] = order.replace(held=False)
        return f"{self.order} released from hold"


@dataclass(frozen=True)
class Releasing(Event):
    """Of a held order, or of a pinned or dispatched operation. A name that both have means the
    order while that is held."""

    name: str

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = floor.orders.get(self.name)
        is_operation = any(self.name in other.by_name for other in floor.orders.values())
        if order and (order.held or not is_operation):
            return Resumption(self.name).apply(floor, notes)
        return Unpinning(self.name).apply(floor, notes)
