"""The setup rule: a circuit through the operations of each machine that has setups.

Only neighbours in the circuit are kept apart, so the setup times may break the triangle inequality.
"""

from collections.abc import Sequence
from itertools import pairwise, product

from ortools.sat.python.cp_model import IntVar, LinearExprT, LiteralT

from misa.model.errors import InputError
from misa.solvers.arrays import NONE
from misa.solvers.cpsat.variables import Task, Variables

# Each arc takes some kilobytes in the solver, and long before this many it finds no plan.
MAX_ARCS = 2_000_000
# The node that stands for the machine's start and end. Operation i is node i + 1.
_DEPOT = 0


def setup(variables: Variables) -> None:
    visitors: dict[int, list[Task]] = {}
    for task in variables:
        for machine in task.on_machine:
            if variables.machines[machine].setups != NONE:
                visitors.setdefault(machine, []).append(task)
    if (arcs := sum(len(tasks) ** 2 for tasks in visitors.values())) > MAX_ARCS:
        raise InputError(
            f"the CP model would need {arcs:,} arcs for the setups, and takes at most "
            f"{MAX_ARCS:,}. Use the default algorithm."
        )
    clocks: dict[tuple[int, int], IntVar] = {}
    for machine, tasks in visitors.items():
        _Circuit(variables, machine, clocks).add(tasks)


class _Circuit:
    """`clocks` has the working time before a start, by calendar and operation."""

    def __init__(
        self, variables: Variables, machine: int, clocks: dict[tuple[int, int], IntVar]
    ) -> None:
        self.variables = variables
        self.model = variables.model
        self.machine = machine
        self.data = variables.machines[machine]
        self.hours = None if self.data.calendar == NONE else variables.hours[self.data.calendar]
        self.clocks = clocks
        self.table = variables.arrays.setups[self.data.setups]

    def add(self, tasks: Sequence[Task]) -> None:
        families = {task.family for task in tasks}
        times = {
            pair: self._time(*pair)
            for pair in product(families | {self.data.initial_family}, families)
        }
        if not any(times.values()):
            return
        hinted = self._hinted_arcs(tasks)
        arcs: list[tuple[int, int, LiteralT]] = []

        def arc(tail: int, head: int) -> IntVar:
            literal = self.variables.flag((tail, head) in hinted)
            arcs.append((tail, head, literal))
            return literal

        idle = arc(_DEPOT, _DEPOT)
        for head, task in enumerate(tasks, 1):
            self.variables.breathe()
            arcs.append((head, head, ~task.on_machine[self.machine]))
            self.model.add_implication(idle, ~task.on_machine[self.machine])
            arc(head, _DEPOT)
            self._opens(task, times[self.data.initial_family, task.family], arc(_DEPOT, head))
            for tail, before in enumerate(tasks, 1):
                if before is not task:
                    self._follows(before, task, times[before.family, task.family], arc(tail, head))
        self.model.add_circuit(arcs)

    def _hinted_arcs(self, tasks: Sequence[Task]) -> set[tuple[int, int]]:
        here = [(t.hint, node) for node, t in enumerate(tasks, 1) if t.hint.machine == self.machine]
        return set(pairwise([_DEPOT, *(node for _, node in sorted(here)), _DEPOT]))

    def _opens(self, task: Task, time: int, literal: IntVar) -> None:
        if time:
            self._set_up_from(self.data.ready, task, time, literal)

    def _follows(self, before: Task, task: Task, time: int, literal: IntVar) -> None:
        if time:
            done = self._clock(before) + self._duration(before) if self.hours else before.end
            self.model.add(self._clock(task) >= done + time).only_enforce_if(literal)
            if self.variables.arrays.now > before.release:
                self._set_up_from(0, task, time, literal)
        else:
            # Operations of no duration at one moment follow each other by number.
            instant = self._duration(before) == self._duration(task) == 0
            gap = int(instant and task.number < before.number)
            self.model.add(task.start >= before.end + gap).only_enforce_if(literal)

    def _set_up_from(self, moment: int, task: Task, time: int, literal: IntVar) -> None:
        if task.pin == NONE:
            moment = max(moment, self.variables.arrays.now)
        begins = self.hours.work_before(moment) if self.hours else moment
        self.model.add(self._clock(task) >= begins + time).only_enforce_if(literal)

    def _clock(self, task: Task) -> LinearExprT:
        """The machine's working time before the operation starts."""
        if (hours := self.hours) is None:
            return task.start
        if (key := (self.data.calendar, task.number)) in self.clocks:
            return self.clocks[key]
        integer, model = self.variables.integer, self.model
        first, last = hours.interval_at(task.release), hours.interval_at(task.latest)
        hinted = min(max(hours.interval_at(task.hint.start), first), last)
        shift = integer(0, last - first, hinted - first)

        def of_shift(values: Sequence[int]) -> IntVar:
            own = values[first : last + 1]
            value = integer(min(own), max(own), values[hinted])
            model.add_element(shift, own, value)
            return value

        opens, work, length = map(of_shift, (hours.opens, hours.work, hours.lengths))
        model.add(task.start >= of_shift([0, *hours.opens[1:]]))
        model.add(task.start < of_shift([*hours.opens[1:], task.latest + 1]))
        elapsed = integer(0, task.latest, task.hint.start - hours.opens[hinted])
        model.add_max_equality(elapsed, [0, task.start - opens])
        low, high, hint = map(hours.work_before, (task.release, task.latest, task.hint.start))
        clock = self.clocks[key] = integer(low, high, hint)
        model.add_min_equality(clock, [work + elapsed, work + length])
        return clock

    def _duration(self, task: Task) -> int:
        return next(mode.duration for mode in task.modes if mode.machine == self.machine)

    def _time(self, before: int, after: int) -> int:
        if NONE in (before, after):
            return 0
        row, column = self.table.row_of_family[[before, after]]
        return 0 if NONE in (row, column) else int(self.table.times[row, column])
