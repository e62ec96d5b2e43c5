"""A scheduling problem, validated when it is made and never changed."""

from dataclasses import dataclass, fields
from functools import cached_property
from heapq import heappop, heappush
from typing import Any

from misa.model import validation
from misa.model.calendar import WorkingTime
from misa.model.clock import Clock
from misa.model.parts import Job, Machine, Objective, Operation, Product


@dataclass(frozen=True, repr=False)
class Instance:
    """Shops, machines and orders. Make one with `misa.read` or `misa.Model`.

    `transport[a][b]` is the time from shop a to shop b. With a `clock`, ticks stand for dates.
    `objective` is the one that the instance asks for, if any.
    """

    shops: tuple[str, ...]
    transport: tuple[tuple[int, ...], ...]
    machines: tuple[Machine, ...]
    products: tuple[Product, ...]
    jobs: tuple[Job, ...]
    operations: tuple[Operation, ...]
    clock: Clock | None = None
    objective: Objective | None = None

    def __post_init__(self) -> None:
        validation.plant(self.shops, self.transport, self.machines, self.clock)
        validation.objective(self.objective)
        validation.products(self.products, self.jobs, len(self.shops))
        validation.operations(self.operations, self.jobs, self.products, self.machines)
        validation.acyclic(self.operations, self._order)
        validation.output_shops(self.operations, self._required_shops, self.machines, self.shops)

    def __repr__(self) -> str:
        return (
            f"Instance({len(self.products)} products, {len(self.operations)} operations, "
            f"{len(self.machines)} machines, {len(self.shops)} shops)"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    # The members below are shared within the package, and are no part of the public interface.

    @property
    def _default_objective(self) -> Objective:
        has_due_dates = any(product.due is not None for product in self.products)
        return self.objective or ("tardiness" if has_due_dates else "makespan")

    @cached_property
    def _product_of(self) -> tuple[int, ...]:
        """Each operation's product."""
        products = [job.product for job in self.jobs]
        return tuple(products[operation.job] for operation in self.operations)

    @cached_property
    def _successors(self) -> tuple[tuple[int, ...], ...]:
        successors: list[list[int]] = [[] for _ in self.operations]
        for index, operation in enumerate(self.operations):
            for predecessor in operation.predecessors:
                successors[predecessor].append(index)
        return tuple(map(tuple, successors))

    @cached_property
    def _order(self) -> tuple[int, ...]:
        """The operations product by product, each after its predecessors, else as listed.

        Operations of no duration that share a machine and a moment follow each other in this
        order, which decides the setups between them.
        """
        product_of, successors = self._product_of, self._successors
        waiting = [len(operation.predecessors) for operation in self.operations]
        sources: list[list[int]] = [[] for _ in self.products]
        for index, count in enumerate(waiting):
            if count == 0:
                sources[product_of[index]].append(index)
        order = []
        for ready in sources:
            while ready:
                order.append(index := heappop(ready))
                for successor in successors[index]:
                    waiting[successor] -= 1
                    if waiting[successor] == 0:
                        heappush(ready, successor)
        return tuple(order)

    @cached_property
    def _required_shops(self) -> dict[int, int]:
        """The output shop of each operation that is bound to one.

        A job is final if one of its operations has no successor.
        """
        final = {
            operation.job: shop
            for operation, successors, product in zip(
                self.operations, self._successors, self._product_of, strict=True
            )
            if not successors and (shop := self.products[product].output_shop) is not None
        }
        return {
            index: final[operation.job]
            for index, operation in enumerate(self.operations)
            if operation.job in final
        }

    def _working_times(self) -> list[WorkingTime]:
        """Calendar arithmetic for each machine, new on each call so that threads share none."""
        calendars = {machine.calendar for machine in self.machines}
        shared = {calendar: WorkingTime(calendar, self.clock) for calendar in calendars}
        return [shared[machine.calendar] for machine in self.machines]

    @cached_property
    def _setup_tables(self) -> tuple[dict[tuple[str | None, str | None], int], ...]:
        return tuple(
            {(before, after): time for before, after, time in machine.setups}
            for machine in self.machines
        )

    def _setup_time(self, machine: int, before: str | None, after: str | None) -> int:
        return self._setup_tables[machine].get((before, after), 0)
