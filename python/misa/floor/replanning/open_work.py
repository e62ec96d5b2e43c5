"""A floor's plant and orders, cut down to what a search may use and has to know."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import replace

from misa.floor.state.choices import Choices
from misa.floor.state.floor import Floor, Work
from misa.floor.state.longest_waits import waived_waits, with_possible_waits, without_wait
from misa.floor.state.modes import by_name, fitting_its_ovens, once_begun, real_mode
from misa.floor.state.same_machine import groups_of, unbound
from misa.model.instance import Instance
from misa.model.limits import FULL_ATTENTION
from misa.model.master_data import Machine, Resource
from misa.model.modes import Mode, are_plain, shortest_durations
from misa.model.order import NO_RULES, Operation, Order
from misa.model.order_links import unlinked


def remains_of(floor: Floor) -> Instance:
    """The working set. Of cancelled and blocked orders it has only the work that has begun."""
    remains = _Remains(floor)
    orders = in_the_plan(floor, floor.working_set())
    parts = remains.plant, tuple(map(remains.order, orders))
    # Most events change no order, and an instance has much in it that was dear to work out.
    return floor.recall.get("remains", parts, lambda: Instance(*parts))


def in_the_plan(floor: Floor, orders: Iterable[Order]) -> Iterator[Order]:
    """What an instance has of orders: of a cancelled or blocked one, any work that has begun.

    Nothing waits for such remains.
    """
    blocked = floor.blocked()
    halted = {*blocked, *(name for name, order in floor.orders.items() if order.cancelled)}
    for order in orders:
        order = unlinked(order, halted.intersection(order.awaited))
        if order.cancelled or order.name in blocked:
            order = order.cut_to(floor.work)
        if order.held or order.cancelled:
            order = order.replace(held=False, cancelled=False)
        if order.operations:
            yield order


class _Remains:
    def __init__(self, floor: Floor) -> None:
        self.floor, self.availability = floor, floor.availability()
        self.lacking = frozenset(floor.unavailable())
        self._choices, self._waived = Choices(floor, self.lacking), waived_waits(floor)
        self.plant = plant = self.availability.with_outages
        if not all(map(plant.is_machine, self.lacking)):
            resources = (
                _withdrawn(one) if plant.number_of(index) in self.lacking else one
                for index, one in enumerate(plant.resources)
            )
            needs = self._choices.unstaffed
            machines = (_unstaffed(one, needs.get(at, ())) for at, one in enumerate(plant.machines))
            self.plant = replace(plant, machines=tuple(machines), resources=tuple(resources))

    def order(self, order: Order) -> Order:
        """Work that has begun binds the steps that share its machine by the modes left to them."""
        floor = self.floor
        if not (self.lacking or self._waived or any(map(floor.begun, order.by_name))):
            return order
        common, order = self._choices.common_machines(order), order.with_each(self._operation)
        if groups_of(order):
            order = unbound(order, set(filter(floor.begun, order.by_name)))
            order = order.with_each(lambda one: _only_on(one, common.get(one.name)))
        return with_possible_waits(self.plant, order) if self.lacking or common else order

    def _operation(self, operation: Operation) -> Operation:
        if self.floor.begun(operation.name):
            return self._fact(operation, self.floor.work[operation.name])
        if operation.name in self._waived:
            operation = without_wait(operation)
        if not self.lacking:
            return operation
        modes = self._choices.usable(operation)
        if any(mode.setters != mode.setting for mode in modes):
            modes = tuple(mode.replace(setters=mode.setting) for mode in modes)
        if any(mode.attention < 1 for mode in modes):
            # The attention on a machine is the most of its modes, the lacking ones too.
            shares = (operation.attention_on(mode.machine) / FULL_ATTENTION for mode in modes)
            modes = tuple(m.replace(attention=s) for m, s in zip(modes, shares, strict=True))
        return operation.replace(modes=modes)

    def _fact(self, operation: Operation, work: Work) -> Operation:
        """Of work that has begun, all that still matters is when its parts move on, and how much
        attention it takes."""
        rules, modes = operation.rules, operation.modes
        if rules == NO_RULES and are_plain(modes):
            return operation
        share = operation.attention_on(work.machine) / FULL_ATTENTION
        # The operation stays valid whatever was reported, as its machines stay and need nobody.
        spare = tuple(
            Mode(machine, duration, rate=modes[0].rate, attention=share)
            for machine, duration in shortest_durations(modes).items()
        )
        if rules.transfer is None:
            return operation.replace(modes=spare, rules=rules.replace(at_break="pause"))
        real = by_name(self.plant, real_mode(self.availability, operation, work), work.crew)
        real = real.replace(setters=(), attention=share)
        operation = operation.replace(modes=(real, *spare), rules=once_begun(rules))
        return fitting_its_ovens(self.plant, operation)


def _only_on(operation: Operation, machines: Container[int] | None) -> Operation:
    if machines is None:
        return operation
    return operation.replace(modes=tuple(m for m in operation.modes if m.machine in machines))


def _unstaffed(machine: Machine, needs: Container[str]) -> Machine:
    """The work that would need these changeovers has no mode here."""
    if not needs:
        return machine
    rows = (row._replace(operator=None) if row.operator in needs else row for row in machine.setups)
    return machine._replace(setups=tuple(rows))


def _withdrawn(resource: Resource) -> Resource:
    """It keeps its position, but no need means it any longer."""
    return replace(resource, name=f"{resource.name} (unavailable)", skills=())
