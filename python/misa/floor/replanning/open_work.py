"""A floor's plant and orders, cut down to what a search may use and has to know."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from misa.floor.state.floor import Floor, Work
from misa.floor.state.modes import by_name, once_begun, real_mode
from misa.model.instance import Instance
from misa.model.master_data import Resource
from misa.model.modes import Mode, Modes, are_plain, shortest_durations
from misa.model.order import NO_RULES, AtBreak, Operation, Order
from misa.model.order_links import unlinked


def remains_of(floor: Floor) -> Instance:
    """The working set. Of cancelled and blocked orders it has only the work that has begun."""
    remains = _Remains(floor)
    orders = in_the_plan(floor, floor.working_set())
    return Instance(remains.plant, tuple(map(remains.order, orders)))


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
        self.plant = plant = self.availability.with_outages
        if not all(map(plant.is_machine, self.lacking)):
            resources = (
                _withdrawn(one) if plant.number_of(index) in self.lacking else one
                for index, one in enumerate(plant.resources)
            )
            self.plant = replace(plant, resources=tuple(resources))
        # Orders of one item share their modes, and validation is quick if they go on doing so.
        self._usable: dict[tuple[Modes, AtBreak], Modes] = {}

    def order(self, order: Order) -> Order:
        if self.lacking or any(map(self.floor.begun, order.by_name)):
            return order.with_each(self._operation)
        return order

    def _operation(self, operation: Operation) -> Operation:
        if self.floor.begun(operation.name):
            return self._fact(operation, self.floor.work[operation.name])
        if not self.lacking:
            return operation
        modes, at_break = key = operation.modes, operation.rules.at_break
        if key not in self._usable:
            is_usable = self.availability.is_usable
            self._usable[key] = tuple(m for m in modes if is_usable(m, at_break, self.lacking))
        return operation.replace(modes=self._usable[key])

    def _fact(self, operation: Operation, work: Work) -> Operation:
        """Of work that has begun, all that still matters is when its parts move on."""
        rules, modes = operation.rules, operation.modes
        if rules == NO_RULES and are_plain(modes):
            return operation
        # The operation stays valid whatever was reported, as its machines stay and need nobody.
        spare = tuple(
            Mode(machine, duration, rate=modes[0].rate)
            for machine, duration in shortest_durations(modes).items()
        )
        if rules.transfer is None:
            return operation.replace(modes=spare, rules=rules.replace(at_break="pause"))
        real = by_name(self.plant, real_mode(self.availability, operation, work), work.crew)
        return operation.replace(modes=(real, *spare), rules=once_begun(rules))


def _withdrawn(resource: Resource) -> Resource:
    """It keeps its position, but no need means it any longer."""
    return replace(resource, name=f"{resource.name} (unavailable)", skills=())
