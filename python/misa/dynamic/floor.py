"""The state of a shop floor at one moment: its orders, its plan and how far the work has got."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from misa.dynamic.order import Order
from misa.dynamic.settings import Settings
from misa.io.names import Names
from misa.model.calendar import WorkingTime
from misa.model.errors import InputError, unknown
from misa.model.instance import Instance
from misa.model.parts import Operation, Pin
from misa.model.wording import moment_text


class Stage(IntEnum):
    """How far an operation has got. The numbers are stored in plant files."""

    PLANNED = 0
    DISPATCHED = 1
    # Its planned start has passed and nothing has been reported, so it is taken to run as planned.
    PRESUMED = 2
    # Reported as running. Its end is the expected one.
    STARTED = 3
    FINISHED = 4


class Work(NamedTuple):
    """Where and when an operation runs, or is planned to."""

    machine: int
    start: int
    end: int
    stage: Stage = Stage.PLANNED

    @property
    def begun(self) -> bool:
        return self.stage >= Stage.PRESUMED

    def at(self, stage: Stage) -> "Work":
        return Work(self.machine, self.start, self.end, stage)


class _Plant(NamedTuple):
    """What follows from a floor's outages, kept until they change."""

    outages: dict[tuple[int, int], int | None]
    instance: Instance
    working: list[WorkingTime]


@dataclass
class Floor:
    """`layout` has the shops and machines and no orders. Orders and operations go by name.

    `outages` maps a machine and the moment that it went down to the moment that it is back, or to
    None until further notice. `new_work` tells that the last event brought work into the plan.
    Finished orders may be absent: nothing here needs any outside the `working_set`.
    """

    layout: Instance
    settings: Settings
    now: int = 0
    orders: dict[str, Order] = field(default_factory=dict)
    work: dict[str, Work] = field(default_factory=dict)
    pins: dict[str, Pin] = field(default_factory=dict)
    outages: dict[tuple[int, int], int | None] = field(default_factory=dict)
    new_work: bool = False
    _known: "_Plant | None" = field(default=None, compare=False, repr=False)

    @classmethod
    def empty(cls, instance: Instance, settings: Settings) -> "Floor":
        return cls(replace(instance, products=(), jobs=(), operations=()), settings)

    def copy(self) -> "Floor":
        return replace(
            self,
            orders=dict(self.orders),
            work=dict(self.work),
            pins=dict(self.pins),
            outages=dict(self.outages),
        )

    @property
    def windows(self) -> tuple[int, int]:
        return self.settings.windows(self.layout.clock)

    def down(self) -> dict[int, int]:
        """The machines that are down until further notice, and since when."""
        return {machine: since for (machine, since), end in self.outages.items() if end is None}

    def plant(self) -> Instance:
        """The layout, with each outage whose end is known as downtime."""
        return self._plant().instance

    def working_times(self) -> list[WorkingTime]:
        """The calendar arithmetic of `plant`, for each machine."""
        return self._plant().working

    def _plant(self) -> _Plant:
        if self._known and self._known.outages == self.outages:
            return self._known
        machines = list(self.layout.machines)
        for (index, since), end in sorted(self.outages.items()):
            if end is not None:
                calendar = machines[index].calendar
                calendar = replace(calendar, downtime=(*calendar.downtime, (since, end)))
                machines[index] = machines[index]._replace(calendar=calendar)
        instance = replace(self.layout, machines=tuple(machines))
        self._known = _Plant(dict(self.outages), instance, instance._working_times())
        return self._known

    def begun(self, operation: str) -> bool:
        work = self.work.get(operation)
        return work is not None and work.stage >= Stage.PRESUMED

    def placed(self) -> Iterator[tuple[Order, Operation, Work]]:
        """The operations that have a place, order by order, predecessors first."""
        for order in self.orders.values():
            for operation in order.operations:
                if work := self.work.get(operation.name):
                    yield order, operation, work

    def suspended(self) -> set[str]:
        """The operations that were running when their machine went down until further notice."""
        down = self.down()
        return {
            name
            for name, work in (self.work.items() if down else ())
            if work.stage in (Stage.PRESUMED, Stage.STARTED)
            and work.end > down.get(work.machine, work.end)
        }

    def open_orders(self) -> list[Order]:
        """The orders with work that is still to do or still running."""
        suspended, works, now = self.suspended(), self.work, self.now

        def is_open(order: Order) -> bool:
            for name in reversed(order.names):
                if (work := works.get(name)) is None:
                    if not order.cancelled:
                        return True
                elif work.end > now or not work.begun or name in suspended:
                    return True
            return False

        return [order for order in self.orders.values() if is_open(order)]

    def working_set(self) -> list[Order]:
        """The open orders, and the finished ones that a machine is still set up for."""
        needed = {order.name for order in self.open_orders()}
        machines = self.layout.machines
        if any(machine.setups for machine in machines):
            last: dict[int, tuple[int, int, str]] = {}
            for order, _, work in self.placed():
                if work.begun and machines[work.machine].setups:
                    known = last.get(work.machine)
                    if known is None or (work.end, work.start) >= known[:2]:
                        last[work.machine] = work.end, work.start, order.name
            needed.update(name for _, _, name in last.values())
        return [order for order in self.orders.values() if order.name in needed]

    def blocked(self) -> dict[str, str]:
        """The orders that cannot be finished until some machine is back, and why."""
        down, suspended, machines = self.down(), self.suspended(), self.layout.machines
        reasons = {}
        for order in self.orders.values() if down else ():
            for operation in () if order.cancelled else order.operations:
                if operation.name in suspended:
                    needed = [self.work[operation.name].machine]
                elif self.begun(operation.name):
                    continue
                else:
                    shop = order.required_shop(operation)
                    choices = (machine for machine, _ in operation.alternatives)
                    needed = [m for m in choices if shop is None or machines[m].shop == shop]
                if all(machine in down for machine in needed):
                    names = " or ".join(f'"{machines[machine].name}"' for machine in needed)
                    reasons[order.name] = f'"{operation.name}" waits for {names} to be back'
                    break
        return reasons

    def finishes(self) -> dict[str, int]:
        """The planned or real finish of each order that is neither cancelled nor blocked."""
        blocked = self.blocked()
        return {
            order.name: max(self.work[name].end for name in order.names)
            for order in self.orders.values()
            if not order.cancelled and order.name not in blocked
        }

    def tardiness(self) -> dict[str, int]:
        """How late each order with a finish is, before weights."""
        return {
            name: 0 if (due := self.orders[name].product.due) is None else max(0, finish - due)
            for name, finish in self.finishes().items()
        }

    def order(self, name: str) -> Order:
        if name not in self.orders:
            raise InputError(unknown("order", name, self.orders))
        return self.orders[name]

    def operation(self, name: str) -> tuple[Order, Operation]:
        for order in self.orders.values():
            if name in order.names:
                return order, order.operations[order.names.index(name)]
        known = (known for order in self.orders.values() for known in order.names)
        raise InputError(unknown("operation", name, known))

    def machine(self, name: str) -> int:
        """Case and spacing do not matter, where that leaves one machine."""
        names = Names(machine.name for machine in self.layout.machines)
        if (found := names.find(str(name))) is None:
            raise InputError(unknown("machine", name, names))
        return names.positions[found]

    def when(self, moment: int) -> str:
        return moment_text(self.layout.clock, moment)
