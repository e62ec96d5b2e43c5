"""An order and its operations, as readers, solvers, the floor and the store all hold them.

Operations refer to each other and to their jobs by name, so an order can join or leave a plan as it
is. Machines and shops are positions in the plant's master data, and times are whole ticks.
"""

from collections.abc import Callable, Container, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from heapq import heappop, heappush
from typing import Literal, NamedTuple

from misa.model.limits import FULL_ATTENTION
from misa.model.modes import Modes
from misa.model.record import Record

AtBreak = Literal["pause", "never", "runs on"]
# How far an export says that a step is. One that is part done and does not run is open.
StepStage = Literal["open", "running", "done", "cancelled"]
# Why nothing is to be made of an order or a job. A job is "built in" once its parent has begun.
Reason = Literal["done", "closed", "cancelled", "in stock", "built in"]
# Pairs of a title and a text, which go into the outputs and have no say in any plan. "" is a blank.
Texts = tuple[tuple[str, str], ...]


class Pin(NamedTuple):
    """The machine and start that an operation must keep."""

    machine: int
    start: int


class Rules(Record, frozen=True, gc=False):
    """What an operation asks whichever mode it runs in. The defaults ask nothing.

    `wait_after` is time on the clock before its successors, and before its order is finished.
    `transfer` is the share of its pieces that the next operations of its job can start with.

    The duration of a step on the clock, and the wait after any step, may be in working days. Such
    time passes only on the plant's `working_days`, each of which counts with all its hours.

    With `hand_over`, another operator who meets the same need can take it over, at a moment when
    the one who has it is away and the work goes on. `longest_wait` is the most time on the clock
    from its end to the start of each successor in its order. `load_per_piece` is how much of an
    oven's load capacity each piece takes; without a size, the operation is one piece.
    """

    wait_after: int = 0
    at_break: AtBreak = "pause"
    transfer: Fraction | None = None
    lead_in_working_days: bool = False
    wait_in_working_days: bool = False
    hand_over: bool = True
    longest_wait: int | None = None
    load_per_piece: float = 1


NO_RULES = Rules()
# What messages call the uses of each field, and its value if that is a length of time. A field has
# no uses of its own if it only qualifies one of the `roster_rules`.
RULE_WORDS = {
    "wait_after": ("waits after a step", "the wait after it"),
    "transfer": ("overlapping lots", None),
    "at_break": ("steps that do not pause at a break", None),
    "lead_in_working_days": ("lead times in working days", None),
    "wait_in_working_days": ("waits in working days", None),
    "hand_over": (None, None),
    "longest_wait": (None, "the longest wait"),
    "load_per_piece": (None, None),
}
# A field that `RULE_WORDS` lacks fails here, on import.
RULE_LENGTHS = {name: words for name in Rules.__struct_fields__ if (words := RULE_WORDS[name][1])}


class Size(Record, frozen=True, gc=False):
    """The pieces that an operation has to make.

    Operations with the same `part` and `step` do the same work on different lots. `usage` is how
    many of the part go into one ordered piece, and `largest` is its largest lot, or 0 for no limit.
    `good` is the step's yield: the share of `pieces` that comes out good.
    """

    pieces: float
    part: str
    step: str
    usage: float = 1
    largest: float = 0
    good: float = 1

    @property
    def work(self) -> tuple[str, str]:
        """What all lots of one step have in common."""
        return self.part, self.step


class StepProgress(Record, frozen=True, gc=False):
    """What an export says of a step that has begun or is cancelled. `lot` is its whole quantity.

    With `machine_guessed`, a running step was left with one machine, though its row allows others.
    """

    stage: StepStage
    done: float
    lot: float
    machine_guessed: bool = False


class Operation(Record, frozen=True, gc=False):
    """One step of a job. Its name is unique within the plant, and its job's within the order.

    `after` names its predecessors. `release` is a start limit beside the order's arrival, such as
    the delivery of a bought part. With `release_from_start`, that delivery is a lead time which,
    for want of an arrival, counts from the start of the export.

    `after_orders` names other orders that must be finished before it starts, with their last waits
    and their transport. A name that is not among the orders of the instance asks nothing.

    `size` is None where the order has no quantity. Else each mode has a rate.

    `spread` holds for its time on any machine. With None, that of the machine holds.

    `same_machine_as` names another operation of its job, on whose machine it must run.
    """

    name: str
    job: str
    modes: Modes
    after: tuple[str, ...] = ()
    family: str | None = None
    release: int = 0
    pin: Pin | None = None
    rules: Rules = NO_RULES
    size: Size | None = None
    progress: StepProgress | None = None
    release_from_start: bool = False
    texts: Texts = ()
    after_orders: tuple[str, ...] = ()
    spread: float | None = None
    same_machine_as: str | None = None

    def attention_on(self, machine: int) -> int:
        """What it takes of each operator there, out of `FULL_ATTENTION`: the most of its modes."""
        share = max([mode.attention for mode in self.modes if mode.machine == machine], default=1)
        return max(1, int(round(share * FULL_ATTENTION, 6)))

    def duration_on(self, machine: int) -> int | None:
        """That of its quickest mode there. None if the machine cannot run it."""
        return min([mode.duration for mode in self.modes if mode.machine == machine], default=None)

    def without_size(self) -> "Operation":
        return self.replace(size=None, modes=tuple([m.replace(rate=None) for m in self.modes]))

    @property
    def machines(self) -> list[int]:
        """Those that can run it, each once."""
        return list(dict.fromkeys([mode.machine for mode in self.modes]))

    @property
    def shortest_duration(self) -> int:
        return min([mode.duration for mode in self.modes])


class Order(Record, frozen=True, dict=True):
    """A due date before tick 0 is an order that is already overdue.

    `quantity` is the ordered one, or None if it is not known. Of these pieces, `covered` were done
    or in stock when the order was read. `steps_left_out` and `jobs_left_out` name the work that an
    export shows as over or not needed, and that has no operation here.

    Only a live plant has orders that are `held` or `cancelled`.
    """

    name: str
    operations: tuple[Operation, ...] = ()
    arrival: int = 0
    due: int | None = None
    weight: float = 1
    output_shop: int | None = None
    quantity: float | None = None
    covered: float = 0
    texts: Texts = ()
    steps_left_out: tuple[tuple[str, StepProgress], ...] = ()
    jobs_left_out: tuple[tuple[str, Reason], ...] = ()
    held: bool = False
    cancelled: bool = False

    @cached_property
    def by_name(self) -> dict[str, Operation]:
        """Its operations, as listed. Do not change it."""
        return {operation.name: operation for operation in self.operations}

    @property
    def jobs(self) -> list[str]:
        """The nodes of its bill of materials, in the order of their first operations."""
        return list(dict.fromkeys([operation.job for operation in self.operations]))

    @cached_property
    def last_operations(self) -> tuple[Operation, ...]:
        """Those without a successor in this order."""
        inner = {name for operation in self.operations for name in operation.after}
        return tuple([one for one in self.operations if one.name not in inner])

    @property
    def final_part(self) -> str:
        """The part that it delivers. Blank if it has no quantities."""
        return next((one.size.part for one in reversed(self.last_operations) if one.size), "")

    @cached_property
    def awaited(self) -> tuple[str, ...]:
        """The orders that any of its operations waits for, each once."""
        return tuple(dict.fromkeys([name for one in self.operations for name in one.after_orders]))

    def predecessors(self, operation: Operation) -> list[Operation]:
        return [self.by_name[name] for name in operation.after]

    def required_shop(self, operation: Operation) -> int | None:
        """The output shop binds each job that has an operation without a successor."""
        if self.output_shop is None or operation.job not in self._final_jobs:
            return None
        return self.output_shop

    def in_sequence(self) -> tuple[Operation, ...]:
        """Its operations, each after its predecessors and else as listed.

        It lacks those that lie on or behind a cycle.
        """
        operations, seen = self.operations, set[str]()
        for operation in operations:
            if not seen.issuperset(operation.after):
                break
            seen.add(operation.name)
        else:
            return operations
        waiting = [len(operation.after) for operation in operations]
        successors: dict[str, list[int]] = {operation.name: [] for operation in operations}
        for index, operation in enumerate(operations):
            for name in operation.after:
                successors[name].append(index)
        ready, order = [index for index, count in enumerate(waiting) if not count], []
        while ready:
            order.append(index := heappop(ready))
            for successor in successors[operations[index].name]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    heappush(ready, successor)
        return tuple([operations[index] for index in order])

    def predecessors_first(self) -> "Order":
        """The same order, with each operation listed after its predecessors."""
        return self.replace(operations=self.in_sequence())

    def with_each(self, change: Callable[[Operation], Operation]) -> "Order":
        return self.replace(operations=tuple([change(one) for one in self.operations]))

    def admitted(self) -> "Order":
        """As a floor holds it. A floor keeps pins and progress beside its plan, so they go here.

        It keeps the steps that are done and have no operation, to show them with the others.
        """
        absent = (one for one in self.steps_left_out if one[0] not in self.by_name)
        done = tuple([one for one in absent if one[1].stage == "done"])
        order = self.replace(steps_left_out=done, jobs_left_out=()).predecessors_first()
        return order.with_each(
            lambda one: one.replace(pin=None, progress=None) if one.pin or one.progress else one
        )

    def cut_to(self, kept: Container[str]) -> "Order":
        """Some operations alone, as the remains of an order that is not going to be delivered."""
        operations = tuple(
            one.replace(after=tuple(name for name in one.after if name in kept))
            for one in relinked(self.operations, kept)
        )
        return self.replace(operations=operations, due=None, output_shop=None)

    @cached_property
    def _final_jobs(self) -> set[str]:
        return {operation.job for operation in self.last_operations}


def machine_groups(operations: Sequence[Operation]) -> Iterator[list[Operation]]:
    """Those of one order that `same_machine_as` joins, directly or through others. As listed."""
    groups: dict[str, set[str]] = {}
    for one in operations:
        if (other := one.same_machine_as) is not None:
            joined = groups.get(one.name, {one.name}) | groups.get(other, {other})
            groups |= dict.fromkeys(joined, joined)
    for group in {id(group): group for group in groups.values()}.values():
        yield [one for one in operations if one.name in group]


def relinked(operations: Sequence[Operation], kept: Container[str]) -> list[Operation]:
    """Some operations of an order. Those that shared a machine through a dropped one still do."""
    links: dict[str, str | None] = {}
    for group in machine_groups(operations):
        staying = [one for one in group if one.name in kept]
        if len(staying) < len(group):
            links |= {one.name: None if one is staying[0] else staying[0].name for one in staying}
    return [
        one.replace(same_machine_as=links[one.name]) if one.name in links else one
        for one in operations
        if one.name in kept
    ]


class Withheld(Record, frozen=True):
    """A whole order that is not planned, because it is on hold or cannot run yet.

    `causes` are the parts that it is short of, or the withheld orders that it waits for.
    """

    order: Order
    reason: Literal["held", "blocked"]
    causes: tuple[str, ...] = ()
