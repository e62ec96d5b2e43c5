"""A floor's plant and orders, cut down to what a search may use and has to know."""

from dataclasses import replace

from misa.floor.state.floor import Floor, Work
from misa.floor.state.modes import by_name, once_begun, real_way, with_ways
from misa.floor.state.order import Order, joined, ways_of
from misa.model.instance import Instance
from misa.model.parts import Operation
from misa.model.steps import PLAIN, Resource, Step, Way, alternatives_of


def remains_of(floor: Floor) -> Instance:
    """The working set. Of cancelled and blocked orders it has only the work that has begun."""
    remains, blocked = _Remains(floor), floor.blocked()
    orders = (
        order.cut_to(floor.work) if order.cancelled or order.name in blocked else order
        for order in floor.working_set()
    )
    return joined(remains.layout, map(remains.order, orders))


class _Remains:
    def __init__(self, floor: Floor) -> None:
        self.floor, self.plant = floor, floor.availability()
        self.lacking = frozenset(floor.unavailable())
        self.layout = self.plant.instance
        if any(holder < 0 for holder in self.lacking):
            resources = (
                _withdrawn(one) if ~index in self.lacking else one
                for index, one in enumerate(self.layout.resources)
            )
            self.layout = replace(self.layout, resources=tuple(resources))
        # Orders of one item share their routings, and validation is quick if they go on doing so.
        self._usable: dict[Step, tuple[Step, tuple[tuple[int, int], ...]]] = {}

    def order(self, order: Order) -> Order:
        if self.lacking or (order.steps and any(map(self.floor.begun, order.names))):
            return order.rerouted(self._operation)
        return order

    def _operation(self, operation: Operation, step: Step) -> tuple[Operation, Step]:
        if self.floor.begun(operation.name):
            return self._fact(operation, step, self.floor.work[operation.name])
        if not self.lacking:
            return operation, step
        if not step.ways:
            return operation._replace(
                alternatives=alternatives_of(self._left(operation, step))
            ), step
        if (usable := self._usable.get(step)) is None:
            ways = self._left(operation, step)
            usable = self._usable[step] = replace(step, ways=ways), alternatives_of(ways)
        return operation._replace(alternatives=usable[1]), usable[0]

    def _left(self, operation: Operation, step: Step) -> tuple[Way, ...]:
        ways = ways_of(operation, step)
        return tuple(way for way in ways if self.plant.is_usable(way, step.at_break, self.lacking))

    def _fact(self, operation: Operation, step: Step, work: Work) -> tuple[Operation, Step]:
        """Of work that has begun, all that still matters is when its parts move on."""
        if step.transfer is None:
            return operation, Step(wait_after=step.wait_after) if step.wait_after else PLAIN
        real = by_name(self.layout, real_way(self.plant, operation, step, work), work.crew)
        # The operation stays valid whatever was reported, as its machines stay and need nobody.
        spare = [Way(*pair) for pair in operation.alternatives]
        step = replace(step, at_break=once_begun(step.at_break))
        return with_ways(operation, step, (real, *spare))


def _withdrawn(resource: Resource) -> Resource:
    """It keeps its position, but no need means it any longer."""
    return replace(resource, name=f"{resource.name} (unavailable)", skills=())
