"""Orders from another file, in the names and the ticks of a plant."""

from dataclasses import replace

from misa.dynamic.order import Order, joined, split
from misa.model.clock import Clock
from misa.model.errors import InputError, unknown
from misa.model.instance import Instance
from misa.model.parts import Operation, Pin
from misa.model.wording import duration_text, moment_text


def orders_for(layout: Instance, source: Instance, prefix: str = "") -> list[Order]:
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
    joined(layout, orders)  # validates the converted times
    return orders


class _Translation:
    def __init__(self, layout: Instance, source: Instance, prefix: str) -> None:
        self.layout, self.source, self.prefix = layout, source, prefix
        self.machines = {machine.name: index for index, machine in enumerate(layout.machines)}
        self.clocks = _clocks(source.clock, layout.clock)

    def order(self, order: Order) -> Order:
        product = order.product
        product = product._replace(
            name=self.prefix + product.name,
            arrival=max(0, self._moment(product.arrival)),
            due=None if product.due is None else self._moment(product.due),
            output_shop=None if product.output_shop is None else self._shop(product.output_shop),
        )
        return replace(order, product=product, operations=tuple(map(self._step, order.operations)))

    def _step(self, step: Operation) -> Operation:
        return step._replace(
            name=self.prefix + step.name,
            alternatives=tuple((self._machine(m), self._length(t)) for m, t in step.alternatives),
            release=step.release and max(0, self._moment(step.release)),
            pin=step.pin and Pin(self._machine(step.pin.machine), self._moment(step.pin.start)),
        )

    def _shop(self, index: int) -> int:
        name = self.source.shops[index]
        if name not in self.layout.shops:
            raise InputError(unknown("shop", name, self.layout.shops))
        return self.layout.shops.index(name)

    def _machine(self, index: int) -> int:
        machine = self.source.machines[index]
        if (match := self.machines.get(machine.name)) is None:
            raise InputError(unknown("machine", machine.name, self.machines))
        theirs = self.source.shops[machine.shop]
        if (ours := self.layout.shops[self.layout.machines[match].shop]) != theirs:
            raise InputError(f'the plant has machine "{machine.name}" in "{ours}", not "{theirs}"')
        return match

    def _length(self, ticks: int) -> int:
        if self.clocks is None:
            return ticks
        theirs, ours = self.clocks
        seconds = ticks * int(theirs.tick.total_seconds())
        whole, rest = divmod(seconds, int(ours.tick.total_seconds()))
        if rest:
            raise self._between_ticks(f"the duration {duration_text(theirs, ticks)}")
        return whole

    def _moment(self, ticks: int) -> int:
        if self.clocks is None:
            return ticks
        theirs, ours = self.clocks
        whole, rest = divmod(ours.elapsed(theirs.date(ticks)), ours.tick)
        if rest:
            raise self._between_ticks(moment_text(theirs, ticks))
        return whole

    def _between_ticks(self, what: str) -> InputError:
        tick = duration_text(self.layout.clock, 1)
        return InputError(f"{what} falls between two ticks of the plant, which are {tick} apart")


def _clocks(theirs: Clock | None, ours: Clock | None) -> tuple[Clock, Clock] | None:
    """None where ticks mean the same. Dates without a time zone are read in the plant's."""
    if theirs == ours:
        return None
    if theirs is None:
        raise InputError("the plant has real dates, but the orders have no start date")
    if ours is None:
        raise InputError("the orders have real dates, but the plant counts plain ticks")
    if theirs.timezone and not ours.timezone:
        raise InputError(f'the orders are in time zone "{theirs.timezone}", but the plant has none')
    return theirs, ours
