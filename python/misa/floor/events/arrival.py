"""New orders join the floor: the first ones of a plant, or later ones."""

from misa.floor.events.event import Event
from misa.floor.events.master_data_edits import MasterDataEdits
from misa.floor.events.pins import work_as_pinned
from misa.floor.state.floor import Floor
from misa.floor.state.settings import Settings
from misa.model.master_data import MasterData
from misa.model.order import Order
from misa.model.wording import listed


class Arrival(Event, frozen=True, tag="add"):
    """New orders, whose names must not be in use. `plant` is what they add to the master data."""

    orders: list[Order]
    plant: MasterDataEdits | None = None

    is_wish = True

    def disturbs(self) -> bool:
        return False

    def apply(self, floor: Floor, notes: list[str]) -> str:
        known = floor.plant
        if self.plant:
            floor.set_plant(self.plant.applied_to(known))
        if joiners := _joiners(known, floor.plant):
            notes.append(f"new to the plant: {listed(joiners)}")
        for order in self.orders:
            pins = {step.name: step.pin for step in order.operations if step.pin}
            floor.orders[order.name] = order.admitted()
            for name, pin in pins.items():
                if order.arrival <= pin.start < floor.now:
                    notes.append(
                        f'"{name}" is not pinned, as {floor.when(pin.start)} has passed. '
                        "If it is running, report its start."
                    )
                else:
                    work_as_pinned(floor, name, pin)
                    floor.pins[name] = pin
        names = [order.name for order in self.orders] or joiners
        return f"{listed(names)} arrived" if names else "no orders yet"


class Opening(Arrival, frozen=True, kw_only=True, tag="init"):
    """A plant's first event. `map` is the text of the map that its orders were read with."""

    settings: Settings
    map: str = ""

    def apply(self, floor: Floor, notes: list[str]) -> str:
        floor.settings, floor.map = self.settings, self.map
        floor.listed_shifts = {
            one.name: one.calendar.extra for one in floor.plant.all_resources if one.calendar.extra
        }
        return f"plant opened: {super().apply(floor, notes)}"


def _joiners(plant: MasterData, grown: MasterData) -> list[str]:
    vendors = [machine.name for machine in grown.machines[len(plant.machines) :]]
    return [*(one.name for one in grown.resources[len(plant.resources) :]), *vendors]
