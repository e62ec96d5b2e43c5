"""New orders join the floor: the first ones of a plant, or later ones."""

from misa.floor.events.event import Event
from misa.floor.events.master_data_edits import MasterDataEdits
from misa.floor.events.pins import work_as_pinned
from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.settings import Settings
from misa.model.export_tables import ExportTables
from misa.model.master_data import MasterData
from misa.model.order import Order
from misa.model.wording import listed


class Arrival(Event, frozen=True, tag="add"):
    """New orders, whose names must not be in use. `plant` is what they add to the master data.

    `withheld` is as in a floor. `links` pairs operations of the plant with new orders to wait for.
    """

    orders: list[Order]
    plant: MasterDataEdits | None = None
    withheld: tuple[tuple[str, tuple[str, ...]], ...] = ()
    links: tuple[tuple[str, str], ...] = ()

    is_wish = True

    def disturbs(self) -> bool:
        return bool(self.links)

    def scope(self) -> Scope:
        """A child may be finished, and its parts still on the way."""
        children = {name for order in self.orders for name in order.awaited}
        return Scope(children, {operation for operation, _ in self.links})

    def apply(self, floor: Floor, notes: list[str]) -> str:
        known = floor.plant
        if self.plant:
            floor.set_plant(self.plant.applied_to(known))
        if joiners := _joiners(known, floor.plant):
            notes.append(f"new to the plant: {listed(joiners)}")
        floor.withheld.update(self.withheld)
        self.link(floor, notes)
        for order in self.orders:
            pins = {step.name: step.pin for step in order.operations if step.pin}
            floor.orders[order.name] = order.admitted()
            for name, pin in () if order.name in floor.withheld else pins.items():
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

    def link(self, floor: Floor, notes: list[str]) -> None:
        for name, child in self.links:
            _link(floor, name, child, notes)


class Opening(Arrival, frozen=True, kw_only=True, tag="init"):
    """A plant's first event. `map` is the text of the map that its orders were read with.

    The store keeps the export's `tables` apart.
    """

    settings: Settings
    map: str = ""
    tables: ExportTables | None = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        floor.settings, floor.map = self.settings, self.map
        floor.listed_shifts = {
            one.name: one.calendar.extra for one in floor.plant.all_resources if one.calendar.extra
        }
        return f"plant opened: {super().apply(floor, notes)}"


def _link(floor: Floor, name: str, child: str, notes: list[str]) -> None:
    order, operation = floor.operation(name)
    linked = operation.replace(after_orders=(*dict.fromkeys([*operation.after_orders, child]),))
    floor.orders[order.name] = order.with_each(lambda one: linked if one is operation else one)
    if floor.stage(name) >= Stage.STARTED:
        notes.append(f'"{name}" has been reported already, so it cannot wait for "{child}"')
    else:
        notes.append(f'"{name}" now waits for "{child}"')


def _joiners(plant: MasterData, grown: MasterData) -> list[str]:
    vendors = [machine.name for machine in grown.machines[len(plant.machines) :]]
    return [*(one.name for one in grown.resources[len(plant.resources) :]), *vendors]
