"""Orders from another file, in the names and the ticks of a plant."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from misa.floor.state.order import Order, joined, split
from misa.floor.sync.conversion import Conversion
from misa.model.calendar import Calendar
from misa.model.errors import InputError, unknown
from misa.model.instance import Instance
from misa.model.parts import Machine, Operation
from misa.model.steps import Resource, group_name
from misa.model.wording import duration_text


class Intake(NamedTuple):
    """`layout` is the plant's own, unless the source brings operators, tools or vendors."""

    orders: list[Order]
    layout: Instance
    notes: list[str]


def orders_for(layout: Instance, source: Instance, prefix: str = "") -> Intake:
    """The source's products. Its transport times, calendars and setups give way to the plant's."""
    if not isinstance(source, Instance):
        raise InputError(f"the orders must be an Instance, as from misa.read, not {source!r}")
    translation = _Translation(layout, source, prefix)
    orders = []
    for order in split(source):
        try:
            orders.append(translation.order(order))
        except InputError as error:
            raise InputError(f'order "{order.name}": {error}') from None
    grown, notes = translation.grown(), translation.notes()
    try:
        joined(grown, orders)  # validates the converted times, and the needs
    except InputError as error:
        raise InputError("\n".join([str(error), *(f"Note: {note}" for note in notes)])) from None
    return Intake(orders, grown, notes)


class _Translation:
    def __init__(self, layout: Instance, source: Instance, prefix: str) -> None:
        self.layout, self.source, self.prefix = layout, source, prefix
        self.machines = {machine.name: index for index, machine in enumerate(layout.machines)}
        self.convert = Conversion(source.clock, layout.clock)
        # One of a kind, and the first of several alike, are the same.
        self.resources = {
            name: one
            for one in layout.resources
            for name in (f"{one.name} #1", one.name.removesuffix(" #1"))
        } | {one.name: one for one in layout.resources}

    def order(self, order: Order) -> Order:
        product = order.product
        product = product._replace(
            name=self.prefix + product.name,
            arrival=max(0, self.convert.moment(product.arrival)),
            due=None if product.due is None else self.convert.moment(product.due),
            output_shop=None if product.output_shop is None else self._shop(product.output_shop),
        )
        operations = tuple(map(self._operation, order.operations))
        steps = tuple(self.convert.step(step, self._machine) for step in order.steps)
        return replace(order, product=product, operations=operations, steps=steps)

    def grown(self) -> Instance:
        """The plant with the source's new operators and tools, and the vendors of its orders."""
        layout, first = self.layout, len(self.layout.machines)
        vendors = [Machine(name, 0) for name in list(self.machines)[first:]]
        new = [
            self._resource(one) for one in self.source.resources if one.name not in self.resources
        ]
        if not vendors and not new:
            return layout
        return replace(
            layout,
            machines=(*layout.machines, *vendors),
            resources=(*layout.resources, *new),
            vendors=(*layout.vendors, *range(first, len(self.machines))),
        )

    def notes(self) -> list[str]:
        """What the source says otherwise than the plant."""
        layout, source, notes = self.layout, self.source, []
        for theirs in source.resources:
            if (ours := self.resources.get(theirs.name)) is None:
                continue
            if ours.kind != theirs.kind:
                raise InputError(
                    f'the plant has the {ours.kind} "{ours.name}", and the orders have the '
                    f"{theirs.kind} of that name. Rename it there."
                )
            differences = {"skills": set(theirs.skills) != set(ours.skills)}
            differences["hours"] = not self._has_hours(theirs, ours.calendar)
            if kept := " and ".join(what for what, differs in differences.items() if differs):
                name = group_name(ours.name)
                notes.append(
                    f'"{name}" keeps the {kept} that the plant knows, not those of the file'
                )
        return list(dict.fromkeys([*notes, *timing_notes(layout, source, self.convert)]))

    def _has_hours(self, resource: Resource, calendar: Calendar) -> bool:
        """Whether a calendar has all that the source says of a resource's hours."""
        with suppress(InputError):
            own = self.convert.calendar(resource.calendar)
            return (
                (set(own.shifts), own.period) == (set(calendar.shifts), calendar.period)
                and set(own.downtime) <= set(calendar.downtime)
                and set(own.extra) <= set(calendar.extra)
            )
        return False

    def _operation(self, operation: Operation) -> Operation:
        operation = self.convert.operation(operation, self._machine)
        return operation._replace(name=self.prefix + operation.name) if self.prefix else operation

    def _resource(self, resource: Resource) -> Resource:
        try:
            return replace(resource, calendar=self.convert.calendar(resource.calendar))
        except InputError as error:
            raise InputError(f'the new {resource.kind} "{resource.name}": {error}') from None

    def _shop(self, index: int) -> int:
        name = self.source.shops[index]
        if name not in self.layout.shops:
            raise InputError(unknown("shop", name, self.layout.shops))
        return self.layout.shops.index(name)

    def _machine(self, index: int) -> int:
        machine = self.source.machines[index]
        outside = index in self.source.vendors
        if outside:
            self.machines.setdefault(machine.name, len(self.machines))
        if (match := self.machines.get(machine.name)) is None:
            raise InputError(unknown("machine", machine.name, self.machines))
        if outside != (match in self.layout.vendors or match >= len(self.layout.machines)):
            kinds = ("machine", "vendor") if outside else ("vendor", "machine")
            raise InputError(f'the plant has "{machine.name}" as a {kinds[0]}, not a {kinds[1]}')
        if outside:
            return match
        theirs = self.source.shops[machine.shop]
        if (ours := self.layout.shops[self.layout.machines[match].shop]) != theirs:
            raise InputError(f'the plant has machine "{machine.name}" in "{ours}", not "{theirs}"')
        return match


def timing_notes(layout: Instance, source: Instance, convert: Conversion) -> list[str]:
    if source.timing != "late":
        return []
    with suppress(InputError):
        if (layout.timing, layout.buffer) == ("late", convert.length(source.buffer)):
            return []
    timing: str = layout.timing
    if timing == "late":
        timing += f", with a buffer of {duration_text(layout.clock, layout.buffer)}"
    return [f"the timing stays that of the plant: {timing}"]
