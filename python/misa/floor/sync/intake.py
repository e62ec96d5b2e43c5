"""Orders from another file, in the names and the ticks of a plant."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from misa.floor.learning.corrections import corrected_orders
from misa.floor.sync.conversion import Conversion, within
from misa.floor.sync.known_steps import Precedents, with_known_steps
from misa.floor.sync.master_data import common_kind
from misa.floor.sync.refitting import Refit, in_loads_of, slowed
from misa.floor.sync.spreads import as_overruled
from misa.model.calendar import Calendar
from misa.model.entered import REMOVED, Entered, unit_key
from misa.model.errors import InputError, unknown_name
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.lots import pieces_per_load
from misa.model.master_data import ONLY_SHOP, Machine, MasterData, Resource, group_name
from misa.model.modes import Mode
from misa.model.order import Operation, Order
from misa.model.withheld_orders import lacking_parts
from misa.model.wording import duration_text


class Intake(NamedTuple):
    """`plant` is the plant's own, unless the source brings operators, tools or vendors."""

    orders: list[Order]
    plant: MasterData
    notes: list[Issue]


def orders_for(
    plant: MasterData, source: Instance, prefix: str = "", precedents: Precedents = lambda _: ()
) -> Intake:
    """The source's orders. Its transport times, calendars and setups give way to the plant's."""
    source = as_overruled(plant, source)
    translation = _Translation(plant, source, prefix)
    orders = []
    for order in source.orders:
        with within(f'order "{order.name}"'):
            orders.append(translation.order(order))
    grown, notes = translation.grown(), translation.notes()
    orders, assumed = with_known_steps(orders, source, grown, precedents)
    if grown.entered != Entered():
        refit = Refit(grown, _as_read(grown, source), grown.entered.likes)
        orders = list(map(refit.order, orders))
        for order in orders:
            if why := refit.fault(order, lambda _: False):
                raise InputError(why, code="wrong-state", location=f'order "{order.name}"')
    orders = corrected_orders(grown, orders)
    notes += assumed
    try:
        Instance(grown, tuple(orders))  # validates the converted times, and the needs
    except InputError as error:
        hints = (replace(note, location="Note") for note in notes)
        raise InputError(*error.issues, *hints) from None
    return Intake(orders, grown, notes)


def withheld_by(source: Instance, prefix: str = "") -> dict[str, tuple[str, ...]]:
    """For `Floor.withheld`. The floor itself finds the orders that only wait for these."""
    return {
        prefix + one.order.name: parts
        for one in source.export.withheld
        for parts in [() if one.reason == "held" else lacking_parts(one)]
        if parts or one.reason == "held"
    }


class _Translation:
    def __init__(self, plant: MasterData, source: Instance, prefix: str) -> None:
        self.plant, self.source, self.prefix = plant, source, prefix
        self.machines = {_as_exported(plant, one.name): at for at, one in enumerate(plant.machines)}
        self.renamed = {order.name: prefix + order.name for order in source.orders}
        self.convert = Conversion(source.clock, plant.clock)
        self._machines = cache(self._stands_for)
        # One of a kind, and the first of several alike, are the same.
        self.resources = {
            name: one
            for one in plant.resources
            for name in (f"{one.name} #1", one.name.removesuffix(" #1"))
        } | {_as_exported(plant, one.name): one for one in plant.resources}

    def order(self, order: Order) -> Order:
        order, prefix = self.convert.order(order, int).with_each(self._placed), self.prefix
        if order.output_shop is not None:
            order = order.replace(output_shop=self._shop(order.output_shop))
        if not prefix:
            return order
        return order.replace(name=prefix + order.name).with_each(
            lambda one: one.replace(
                name=prefix + one.name,
                after=tuple(prefix + name for name in one.after),
                same_machine_as=one.same_machine_as and prefix + one.same_machine_as,
                after_orders=tuple(self.renamed.get(name, name) for name in one.after_orders),
            )
        )

    def _placed(self, operation: Operation) -> Operation:
        """On the plant's machines. A mode for one machine beats that of its work centre."""
        own = {self._machines(m)[0] for m in operation.machines if len(self._machines(m)) == 1}
        modes = [
            self._on(machine, mode)
            for mode in operation.modes
            for members in [self._machines(mode.machine)]
            for machine in members
            if len(members) == 1 or machine not in own
        ]
        if self.plant.ovens:
            modes = _for_its_ovens(self.plant, operation, modes)
        pin = operation.pin and operation.pin._replace(
            machine=self._machines(operation.pin.machine)[0]
        )
        return operation.replace(modes=tuple(dict.fromkeys(modes)), pin=pin)

    def _on(self, machine: int, mode: Mode) -> Mode:
        """The time for a work centre allows for the efficiency of none of its machines."""
        theirs = self.source.plant.machines[mode.machine]
        ours = theirs if theirs.vendor else self.plant.machines[machine]
        if (
            not ours.efficiency
            or theirs.efficiency
            or group_name(ours.name) == group_name(theirs.name)
        ):
            return mode.replace(machine=machine)
        return slowed(mode.replace(machine=machine), 1 / ours.efficiency)

    def grown(self) -> MasterData:
        """The plant with the source's new operators and tools, and the vendors of its orders.

        A plant that knows no working days gets those of the source.
        """
        plant, first = self.plant, len(self.plant.machines)
        if plant.working_days is None and (days := self.source.plant.working_days):
            with within("the working days"):
                plant = replace(plant, working_days=self.convert.calendar(days))
        spreads = {one.name: one.spread for one in self.source.plant.machines}
        vendors = [
            Machine(name, 0, vendor=True, spread=spreads[name])
            for name in list(self.machines)[first:]
        ]
        new = [
            self._resource(one) for one in self.source.resources if one.name not in self.resources
        ]
        if not vendors and not new:
            return plant
        machines, resources = (*plant.machines, *vendors), (*plant.resources, *new)
        return replace(plant, machines=machines, resources=resources)

    def notes(self) -> list[Issue]:
        """What the source says otherwise than the plant."""
        plant, source, notes = self.plant, self.source, []
        for theirs in source.resources:
            if (ours := self.resources.get(theirs.name)) is None or ours.name.endswith(REMOVED):
                continue
            common_kind(ours, theirs)
            differences = {"skills": set(theirs.skills) != set(ours.skills)}
            differences["hours"] = not self._has_hours(theirs, ours.calendar)
            decided = {
                one.what for one in plant.entered.decisions if one.name == unit_key(ours.name)
            }
            told = (
                what for what, differs in differences.items() if differs and what not in decided
            )
            if kept := " and ".join(told):
                name = group_name(ours.name)
                text = f'"{name}" keeps the {kept} that the plant knows, not those of the file'
                notes.append(Issue("not-taken-on", text))
        return list(dict.fromkeys([*notes, *timing_notes(plant, source, self.convert)]))

    def _has_hours(self, resource: Resource, calendar: Calendar) -> bool:
        """Whether a calendar has all that the source says of a resource's hours."""
        with suppress(InputError):
            own = self.convert.calendar(resource.calendar)
            same = (set(own.shifts), own.period) == (set(calendar.shifts), calendar.period)
            return (
                (same or not own.shifts)
                and set(own.downtime) <= set(calendar.downtime)
                and set(own.extra) <= set(calendar.extra)
            )
        return False

    def _resource(self, resource: Resource) -> Resource:
        with within(f'the new {resource.kind} "{resource.name}"'):
            return replace(resource, calendar=self.convert.calendar(resource.calendar))

    def _shop(self, index: int) -> int:
        name = self.source.shops[index]
        if name not in self.plant.shops:
            raise unknown_name("shop", name, self.plant.shops)
        return self.plant.shops.index(name)

    def _stands_for(self, index: int) -> list[int]:
        """A machine of the source may be a work centre of the plant, or have several places."""
        machine = self.source.plant.machines[index]
        if machine.vendor:
            self.machines.setdefault(machine.name, len(self.machines))
        if (match := self.machines.get(machine.name)) is None:
            members = self.plant.machines_called(machine.name)
            if found := [at for at in members if not self.plant.name_of(at).endswith(REMOVED)]:
                return found
            raise unknown_name("machine", machine.name, self.machines)
        is_new = match >= len(self.plant.machines)
        if is_new or common_kind(self.plant.machines[match], machine) == "vendor":
            return [match]
        theirs = self.source.shops[machine.shop]
        ours = self.plant.shops[self.plant.machines[match].shop]
        is_moved = self.plant.entered.decision("shop", machine.name)
        if ours != theirs and self.source.shops != (ONLY_SHOP,) and not is_moved:
            raise InputError(
                f'the plant has machine "{machine.name}" in "{ours}", not "{theirs}"',
                code="name-clash",
            )
        return [match]


def _as_read(plant: MasterData, source: Instance) -> list[Machine]:
    """The plant's machines, but with what the file says of all that the planner has changed."""
    theirs, known = {one.name: one for one in source.plant.machines}, []
    for one in plant.machines:
        read = theirs.get(one.name, one)
        if plant.entered.decision("work centre", one.name):
            one = one._replace(centres=read.centres)
        if plant.entered.decision("load capacity", one.name):
            one = one._replace(load_capacity=read.load_capacity)
        known.append(one)
    return known


def _as_exported(plant: MasterData, name: str) -> str:
    """A file may still name what the planner has retired."""
    return name.removesuffix(REMOVED) if unit_key(name) in plant.entered.retired else name


def _for_its_ovens(plant: MasterData, operation: Operation, modes: list[Mode]) -> list[Mode]:
    """A file need not know the plant's load capacities, or which ovens a work centre has.

    An oven that cannot hold one piece is left out, and a lot takes as many loads as it needs.
    """
    room, pieces = operation.rules.load_per_piece, operation.size.pieces if operation.size else 0
    capacities = {at: plant.machines[at].load_capacity or room for at in plant.ovens}

    def in_loads(mode: Mode) -> Mode:
        if mode.machine not in capacities or not (pieces and (rate := mode.rate)):
            return mode
        load = float(pieces_per_load(capacities[mode.machine], room, Fraction(pieces)))
        if not load or 0 < rate.load <= load:
            return mode
        return in_loads_of(mode, load, pieces)

    fitting = [in_loads(mode) for mode in modes if capacities.get(mode.machine, room) >= room]
    return fitting or modes


def timing_notes(plant: MasterData, source: Instance, convert: Conversion) -> list[Issue]:
    if source.timing != "late":
        return []
    with suppress(InputError):
        if (plant.timing, plant.buffer) == ("late", convert.length(source.buffer)):
            return []
    timing: str = plant.timing
    if timing == "late":
        timing += f", with a buffer of {duration_text(plant.clock, plant.buffer)}"
    return [Issue("not-taken-on", f"the timing stays that of the plant: {timing}")]
