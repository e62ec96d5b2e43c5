"""What must hold of the rules that tie two operations together: same machine, and longest wait."""

from collections.abc import Sequence
from functools import cached_property

from misa.model.errors import ModelError, unknown
from misa.model.master_data import MasterData
from misa.model.order import Operation, Order, machine_groups
from misa.model.wording import duration_text


class _LinkError(Exception):
    def __init__(self, operation: Operation, field: str, cause: str) -> None:
        super().__init__(f'operation "{operation.name}": {cause}')
        self.name, self.field = operation.name, field


def check(plant: MasterData, orders: Sequence[Order], operations: Sequence[Operation]) -> None:
    """`operations` are those of all orders, by position. Their modes must be valid."""
    linked = {
        one.name
        for one in operations
        if one.same_machine_as is not None or one.rules.longest_wait is not None
    }
    try:
        for order in orders if linked else ():
            if not linked.isdisjoint(order.by_name):
                _OrderLinks(plant, order).check()
    except _LinkError as fault:
        index = [one.name for one in operations].index(fault.name)
        raise ModelError(str(fault), "operation", index, field=fault.field) from None


def with_possible_waits(plant: MasterData, order: Order) -> Order:
    """With each longest wait raised to the least that `check` accepts, where it is too short."""
    if all(one.rules.longest_wait is None for one in order.operations):
        return order
    links = _OrderLinks(plant, order)

    def possible(one: Operation) -> Operation:
        if (longest := one.rules.longest_wait) is None:
            return one
        trips = [links.least_transport(one, later) for later in links.following(one)]
        if not trips or longest >= (least := one.rules.wait_after + max(trips)):
            return one
        return one.replace(rules=one.rules.replace(longest_wait=least))

    raised = order.with_each(possible)
    return order if raised == order else raised


class _OrderLinks:
    def __init__(self, plant: MasterData, order: Order) -> None:
        self.plant, self.order = plant, order

    def check(self) -> None:
        operations = self.order.operations
        for operation in operations:
            if operation.same_machine_as is not None:
                self._partner(operation)
        for group in self._groups:
            self._group(group)
        for operation in operations:
            if operation.rules.longest_wait is not None:
                self._longest_wait(operation, operation.rules.longest_wait)

    def following(self, operation: Operation) -> list[Operation]:
        return [one for one in self.order.operations if operation.name in one.after]

    @cached_property
    def _groups(self) -> list[list[Operation]]:
        groups = machine_groups(self.order.operations)
        return [[one for one in group if not _runs(one)] for group in groups]

    @cached_property
    def _common(self) -> dict[str, set[int]]:
        """The machines that each operation of a group is left with."""
        return {
            one.name: common
            for group in filter(None, self._groups)
            for common in [set.intersection(*map(self._machines, group))]
            for one in group
        }

    def _partner(self, operation: Operation) -> None:
        name, job = operation.same_machine_as, operation.job
        if not isinstance(name, str) or name not in self.order.by_name:
            own = [one.name for one in self.order.operations if one.job == job]
            own.remove(operation.name)
            cause = f"{unknown('step', str(name), own)} Name another step of the same job."
        elif (other := self.order.by_name[name]) is operation:
            cause = "that is the step itself. Name another step of its job."
        elif other.job != job:
            cause = f'"{name}" is of job "{other.job}". Name a step of its own job, "{job}".'
        elif outside := [one for one in (operation, other) if self._is_outside(one)]:
            cause = (
                f'"{outside[0].name}" is an outside step, and runs on no machine. Drop the rule.'
            )
        else:
            return
        raise _LinkError(operation, "same_machine_as", f'in "same machine as", {cause}')

    def _group(self, group: Sequence[Operation]) -> None:
        common = set(range(len(self.plant.machines)))
        for count, operation in enumerate(group, 1):
            if not (common := common & self._machines(operation)):
                met = group[:count]
                blamed = next((one for one in reversed(met) if one.same_machine_as), operation)
                raise _LinkError(
                    blamed,
                    "same_machine_as",
                    "steps that must run on the same machine have none in common: "
                    f"{'; '.join(map(self._where, met))}. Give them a common machine, or drop "
                    '"same machine as".',
                )

    def _where(self, operation: Operation) -> str:
        own = sorted(self._machines(operation))
        names = " or ".join(f'"{self.plant.machines[machine].name}"' for machine in own)
        if operation.pin:
            return f'"{operation.name}" is pinned to {names}'
        why = " in the output shop" if len(own) < len(operation.machines) else ""
        return f'"{operation.name}" runs on {names}{why}'

    def _longest_wait(self, operation: Operation, longest: int) -> None:
        following = self.following(operation)
        if outside := [one for one in (operation, *following) if self._is_outside(one)]:
            which = "it" if outside[0] is operation else f'the next step, "{outside[0].name}",'
            raise _LinkError(
                operation,
                "longest_wait",
                f"a longest wait holds between two steps on machines, but {which} is an outside "
                "step. Drop the longest wait.",
            )
        clock, wait = self.plant.clock, operation.rules.wait_after
        for later in following:
            if longest < wait + (trip := self.least_transport(operation, later)):
                parts = {"the wait after it": wait, f'the transport to "{later.name}"': trip}
                needed = " plus ".join(
                    f"{what} ({duration_text(clock, time)})" for what, time in parts.items() if time
                )
                raise _LinkError(
                    operation,
                    "longest_wait",
                    f"its longest wait ({duration_text(clock, longest)}) is shorter than {needed}. "
                    f"Allow at least {duration_text(clock, wait + trip)}.",
                )

    def least_transport(self, earlier: Operation, later: Operation) -> int:
        """0 where the longest wait is not a hard rule, as one of the two is under way or fixed."""
        if earlier.pin or _runs(earlier) or _runs(later):
            return 0
        machines, transport = self.plant.machines, self.plant.transport
        origins, targets = (
            {machines[at].shop for at in self._common.get(one.name) or self._machines(one)}
            for one in (earlier, later)
        )
        return min((transport[a][b] for a in origins for b in targets), default=0)

    def _machines(self, operation: Operation) -> set[int]:
        """Those that its pin and its order's output shop leave."""
        shop = self.order.required_shop(operation)
        own = [operation.pin.machine] if operation.pin else operation.machines
        return {machine for machine in own if shop in (None, self.plant.shop_of[machine])}

    def _is_outside(self, operation: Operation) -> bool:
        return self.plant.shop_of[operation.modes[0].machine] is None


def _runs(operation: Operation) -> bool:
    """Where such a step runs is a fact, whatever the rules ask."""
    return operation.progress is not None and operation.progress.stage == "running"
