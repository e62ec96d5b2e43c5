"""A machine, a start and an end for each operation of an instance."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from misa.model.carried import OWNER_WORDS, told_apart
from misa.model.crews import Crew
from misa.model.duties import TASKS, Duties, Duty, in_full
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.limits import WEIGHT_SCALE
from misa.model.master_data import Objective
from misa.model.working_days import wait_end

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

# The machine of an operation that a schedule leaves out.
UNPLANNED = -1


class Placement(NamedTuple):
    """Where and when one operation runs."""

    machine: int
    start: int
    end: int


class Row(NamedTuple):
    """One operation of a schedule, by name. Times are ticks. A step on the clock has shop ""."""

    product: str
    job: str
    operation: str
    shop: str
    machine: str
    start: int
    end: int


class DutyRow(NamedTuple):
    """One duty of a schedule, by name."""

    resource: str
    task: str
    operation: str
    machine: str
    start: int
    end: int


@dataclass(frozen=True, repr=False)
class Schedule:
    """The tuples follow `instance.operations`; machine -1 marks an operation left out.

    `resources` has the positions of each operation's operators and tools in `instance.resources`.
    It is empty where the instance has none. These are the ones that begin it. `duties` says who
    works when, for each operation that has a hand-over, a setter or a changeover by an operator.
    It is empty where none has.

    A schedule may break the rules, as one that a planner has edited can: `misa.check` tells.
    """

    instance: Instance
    machines: tuple[int, ...]
    starts: tuple[int, ...]
    ends: tuple[int, ...]
    resources: tuple[Crew, ...] = ()
    duties: tuple[Duties, ...] = ()
    # The present of a live plant or a simulation: work that starts before it is no longer a plan.
    _now: int | None = field(default=None, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        count = len(self.instance._operations)
        for name in ("machines", "starts", "ends"):
            values = getattr(self, name)
            if type(values) is not tuple or len(values) != count or set(map(type, values)) - {int}:
                raise _wrong_type(name, f"{count} integers")
        if not set(self.machines) <= set(range(UNPLANNED, len(self.instance.plant.machines))):
            raise _unknown_number("machine")
        crews, known = self.resources, set(range(len(self.instance.resources)))
        if (
            type(crews) is not tuple
            or len(crews) not in (0, count)
            or {*map(type, crews)} - {tuple}
        ):
            raise _wrong_type("resources", f"{count} tuples")
        if not all(type(one) is int and one in known for crew in set(crews) for one in crew):
            raise _unknown_number("resource")
        object.__setattr__(self, "resources", (crews or ((),) * count) if known else ())
        self._check_duties(count, known)

    def _check_duties(self, count: int, known: set[int]) -> None:
        duties = self.duties
        if type(duties) is not tuple or len(duties) not in (0, count):
            raise _wrong_type("duties", f"{count} tuples")
        for own in filter(None, duties):
            if type(own) is not tuple or not all(map(_is_duty, own)):
                raise _wrong_type("duties", "tuples of `Duty`")
            if not known.issuperset([duty.resource for duty in own]):
                raise _unknown_number("resource")
        if not any(duties):
            object.__setattr__(self, "duties", ())

    def __repr__(self) -> str:
        return f"Schedule({len(self)} operations, makespan {self.makespan})"

    def __len__(self) -> int:
        return len(self.machines) - self.machines.count(UNPLANNED)

    def __iter__(self) -> Iterator[Row]:
        """The planned operations, in the instance's order."""
        instance, plant = self.instance, self.instance.plant
        shops = ["" if shop is None else plant.shops[shop] for shop in plant.shop_of]
        columns = instance._operations, instance._order_of, self.machines, self.starts, self.ends
        for operation, order, machine, start, end in zip(*columns, strict=True):
            if machine != UNPLANNED:
                names = instance.orders[order].name, operation.job, operation.name
                yield Row(*names, shops[machine], plant.machines[machine].name, start, end)

    @cached_property
    def finishes(self) -> tuple[int, ...]:
        """The end of each order's last operation, and of the wait after it."""
        finishes = [0] * len(self.instance.orders)
        for order, machine, end in zip(
            self.instance._order_of, self.machines, self.ends, strict=True
        ):
            if end > finishes[order] and machine != UNPLANNED:
                finishes[order] = end
        for index, rules in self.instance._last_waits.items():
            if self.machines[index] != UNPLANNED:
                order = self.instance._order_of[index]
                over = wait_end(self.instance.plant, rules, self.ends[index])
                finishes[order] = max(finishes[order], over)
        return tuple(finishes)

    @cached_property
    def tardiness(self) -> tuple[int, ...]:
        """How late each order is, before weights."""
        return tuple(
            0 if order.due is None else max(0, finish - order.due)
            for order, finish in zip(self.instance.orders, self.finishes, strict=True)
        )

    @property
    def total_tardiness(self) -> float:
        """Tardiness times weight, summed. An `int` wherever the sum is whole."""
        return unscaled(self._thousandths("tardiness"))

    @property
    def makespan(self) -> int:
        """When all work is done. A wait after an order's last step is no work."""
        if not self.instance._last_waits:
            return self._last_finish
        ends = zip(self.machines, self.ends, strict=True)
        return max([0, *(end for machine, end in ends if machine != UNPLANNED)])

    @property
    def late_products(self) -> int:
        return sum(late > 0 for late in self.tardiness)

    @cached_property
    def setup_time(self) -> int:
        """The setups between neighbours on each machine, and from its initial family, summed."""
        instance, machines = self.instance, self.machines
        families = [machine.initial_family for machine in instance.plant.machines]
        changing = {
            index for index, machine in enumerate(instance.plant.machines) if machine.setups
        }
        operations = [index for index in instance._topological if machines[index] in changing]
        total = 0
        # A load has one setup.
        if riders := {index for own in self.loads for index in own[1:]}:
            operations = [index for index in operations if index not in riders]
        for index in sorted(operations, key=lambda index: (self.starts[index], self.ends[index])):
            machine, family = machines[index], instance._operations[index].family
            total += instance.plant.setup_time(machine, families[machine], family)
            families[machine] = family
        return total

    @cached_property
    def shop_moves(self) -> int:
        """How many precedences join different shops, whatever steps on the clock lie between."""
        return self._traffic().total()

    @cached_property
    def loads(self) -> tuple[tuple[int, ...], ...]:
        """The operations of each load that several share in an oven, from the earliest load on."""
        ovens, together = self.instance.plant.ovens, defaultdict(list)
        for index, machine in enumerate(self.machines if ovens else ()):
            if machine in ovens and self.starts[index] < self.ends[index]:
                together[self.starts[index], machine, self.ends[index]].append(index)
        return tuple(tuple(own) for _, own in sorted(together.items()) if len(own) > 1)

    def to_numpy(self) -> "dict[str, NDArray[np.int64]]":
        """`product`, `job`, `shop` and `machine` as positions, and `start` and `end` in ticks."""
        import numpy as np

        columns = {
            "product": self.instance._order_of,
            "job": self.instance._job_of,
            "shop": self._shops(),
            "machine": self.machines,
            "start": self.starts,
            "end": self.ends,
        }
        return {name: np.array(values, dtype=np.int64) for name, values in columns.items()}

    def to_pandas(self) -> "pd.DataFrame":
        """A row for each planned operation, with dates where the instance has a start date.

        The instance's carried columns come last, as text.
        """
        import pandas as pd

        frame: Any = pd.DataFrame(list(self), columns=list(Row._fields))
        planned = [index for index, machine in enumerate(self.machines) if machine != UNPLANNED]
        if self.resources:
            frame["resources"] = [self._crew_text(index) for index in planned]
        if self.loads:
            frame["load"] = pd.array([self._load_numbers.get(index) for index in planned], "Int64")
        if titles := self._carried_titles():
            texts = [self.instance._carried_by(index) for index in planned]
            frame = frame.join(pd.DataFrame(texts, columns=titles))
        return self._with_dates(frame)

    def duties_to_pandas(self) -> "pd.DataFrame":
        """Who works when: a row for each duty, also of a crew that stays from start to end."""
        import pandas as pd

        return self._with_dates(pd.DataFrame(self._duty_rows(), columns=list(DutyRow._fields)))

    def _with_dates(self, frame: Any) -> "pd.DataFrame":
        import pandas as pd

        if clock := self.instance.clock:
            for column in ("start", "end"):
                frame[column] = pd.to_datetime([clock.date(int(tick)) for tick in frame[column]])
        return frame  # type: ignore[no-any-return]

    # The members below are shared within the package, and are no part of the public interface.

    @property
    def _last_finish(self) -> int:
        return max(self.finishes, default=0)

    def _value(self, objective: Objective) -> float:
        return self.makespan if objective == "makespan" else self.total_tardiness

    def _thousandths(self, objective: Objective) -> int:
        """As `_value`, but exact however large it is."""
        if objective == "makespan":
            return self.makespan * WEIGHT_SCALE
        orders = zip(self.instance.orders, self.tardiness, strict=True)
        return sum(round(order.weight * WEIGHT_SCALE) * late for order, late in orders)

    def _traffic(self) -> Counter[tuple[int, int]]:
        """How many parts move from each shop to each other one."""
        instance, shops = self.instance, self._shops()
        sources: list[Collection[int]] = list(instance._predecessors)
        outside = instance._on_the_clock
        for index in instance._topological if outside else ():
            sources[index] = {
                source
                for before in sources[index]
                for source in (sources[before] if before in outside else (before,))
            }
        return Counter(
            (shops[before], shop)
            for row, shop in zip(sources, shops, strict=True)
            for before in row
            if UNPLANNED != shops[before] != shop != UNPLANNED
        )

    def _shops(self) -> list[int]:
        """Each operation's shop; UNPLANNED also for a step on the clock."""
        shops = [
            UNPLANNED if shop is None else shop for shop in (*self.instance.plant.shop_of, None)
        ]
        return [shops[machine] for machine in self.machines]

    def _placement(self, operation: int) -> Placement:
        return Placement(self.machines[operation], self.starts[operation], self.ends[operation])

    def _crew(self, operation: int) -> Crew:
        return self.resources[operation] if self.resources else ()

    def _duties(self, operation: int) -> Duties:
        return self.duties[operation] if self.duties else ()

    def _all_duties(self, operation: int) -> Duties:
        """Also those of a crew that stays throughout."""
        times = self.starts[operation], self.ends[operation]
        return in_full(self._crew(operation), *times, self._duties(operation))

    def _duty_rows(self) -> list[DutyRow]:
        """By operator or tool, and then by time."""
        resources, operations = self.instance.resources, self.instance._operations
        machines = self.instance.plant.machines
        found = sorted(
            (*duty, index, machine)
            for index, machine in enumerate(self.machines)
            if machine != UNPLANNED
            for duty in self._all_duties(index)
        )
        return [
            DutyRow(
                resources[who].name, task, operations[index].name, machines[at].name, start, end
            )
            for who, start, end, task, index, at in found
        ]

    @cached_property
    def _load_numbers(self) -> dict[int, int]:
        """For each operation that shares a load. They count from 1."""
        return {index: number for number, own in enumerate(self.loads, 1) for index in own}

    def _held(self, operation: int) -> tuple[int, ...]:
        """Its machine and each of its crew once, in `all_resources`. At a vendor, nothing."""
        crew = tuple(dict.fromkeys(self._crew(operation)))
        return self.instance.plant.held(self.machines[operation], crew)

    def _crew_text(self, operation: int) -> str:
        return "; ".join(self.instance.resources[one].name for one in self._crew(operation))

    def _carried_titles(self, is_taken: Callable[[str], bool] = lambda _: False) -> list[str]:
        """Such that none can be mistaken for one of a schedule's own columns."""
        further = {"load": self.loads, "duties": self.duties}
        own = {*Row._fields, "resources", *[title for title, used in further.items() if used]}
        return told_apart(
            [(OWNER_WORDS[column.of], column.title) for column in self.instance.carried],
            lambda title: re.sub(r"[\W_]+", "", title.casefold()) in own or is_taken(title),
        )

    def _carried_to(self, instance: Instance) -> "Schedule":
        """This schedule for another instance, matched by name. What has no match is left out."""
        if instance is self.instance:
            return self
        positions = {machine.name: index for index, machine in enumerate(instance.plant.machines)}
        machines = [positions.get(one.name, UNPLANNED) for one in self.instance.plant.machines]
        machines.append(UNPLANNED)
        placed = {
            operation.name: (machines[machine], start, end)
            for operation, machine, start, end in zip(
                self.instance._operations, self.machines, self.starts, self.ends, strict=True
            )
        }
        rows = [placed.get(operation.name, (UNPLANNED, 0, 0)) for operation in instance._operations]
        chosen, starts, ends = (tuple(row[column] for row in rows) for column in range(3))
        return Schedule(
            instance, chosen, starts, ends, self._crews_in(instance), self._duties_in(instance)
        )

    def _duties_in(self, instance: Instance) -> tuple[Duties, ...]:
        if not self.duties:
            return ()
        positions = {resource.name: index for index, resource in enumerate(instance.resources)}
        numbers = [positions.get(resource.name) for resource in self.instance.resources]
        duties = {
            operation.name: tuple(
                Duty(number, *one[1:])
                for one in own
                if (number := numbers[one.resource]) is not None
            )
            for operation, own in zip(self.instance._operations, self.duties, strict=True)
        }
        return tuple(duties.get(operation.name, ()) for operation in instance._operations)

    def _crews_in(self, instance: Instance) -> tuple[Crew, ...]:
        if not self.resources:
            return ()
        positions = {resource.name: index for index, resource in enumerate(instance.resources)}
        names = [resource.name for resource in self.instance.resources]
        crews = {
            operation.name: tuple(positions[names[one]] for one in crew if names[one] in positions)
            for operation, crew in zip(self.instance._operations, self.resources, strict=True)
        }
        return tuple(crews.get(operation.name, ()) for operation in instance._operations)


def _is_duty(one: object) -> bool:
    return type(one) is Duty and {*map(type, one[:3])} == {int} and one.task in TASKS


def _wrong_type(field: str, items: str) -> InputError:
    cause = f"a schedule's {field} must be a tuple of {items}"
    return InputError(cause, code="wrong-type", field=field)


def _unknown_number(kind: str) -> InputError:
    cause = f"a schedule names a {kind} number that the instance does not have"
    return InputError(cause, code="unknown-number", field=f"{kind}s")


def unscaled(value: int) -> float:
    """A weighted sum, from thousandths to the user's units. An `int` wherever it is whole."""
    whole, rest = divmod(value, WEIGHT_SCALE)
    return value / WEIGHT_SCALE if rest else whole
