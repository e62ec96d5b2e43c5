"""Changes to one order that are made together, as one event."""

from collections.abc import Sequence
from dataclasses import dataclass

from misa.floor.events.decisions import Amendment, Event
from misa.floor.events.material import Material
from misa.floor.events.quantities import Quantity
from misa.floor.state.floor import Floor


@dataclass(frozen=True)
class Changes(Event):
    order: str
    events: Sequence[Event]

    def apply(self, floor: Floor, notes: list[str]) -> str:
        parts = [event.apply(floor, notes).removeprefix(f"{self.order} ") for event in self.events]
        return f"{self.order} {' and '.join(parts)}"


def change_of(
    order: str, due: int | None, weight: float | None, quantity: float | None, material: int | None
) -> Event:
    """None keeps what is there."""
    events: list[Event] = [] if quantity is None else [Quantity(order, quantity)]
    if material is not None:
        events.append(Material(order, material))
    if due is not None or weight is not None or not events:
        events.insert(0, Amendment(order, due, weight))
    return events[0] if len(events) == 1 else Changes(order, events)
