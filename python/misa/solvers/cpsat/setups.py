"""The setup rule: a circuit through the operations of each machine that has setups.

Only neighbours in the circuit are kept apart, so the setup times may break the triangle inequality.
"""

from collections.abc import Sequence
from itertools import pairwise, product

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT, LiteralT

from misa.model.errors import past_limit
from misa.solvers.cpsat.variables import Activity, Variables
from misa.solvers.int_arrays import NONE

# Each arc takes some kilobytes in the solver, and long before this many it finds no plan.
MAX_ARCS = 2_000_000
# The node that stands for the machine's start and end. Operation i is node i + 1.
_DEPOT = 0


def setup(variables: Variables) -> None:
    visitors: dict[int, list[Activity]] = {}
    for activity in variables:
        for machine in activity.on_machine:
            if variables.machines[machine].setups != NONE:
                visitors.setdefault(machine, []).append(activity)
    if (arcs := sum(len(activities) ** 2 for activities in visitors.values())) > MAX_ARCS:
        raise past_limit(
            f"the CP model would need {arcs:,} arcs for the setups, and takes at most "
            f"{MAX_ARCS:,}. Use the default algorithm."
        )
    for machine, activities in visitors.items():
        _Circuit(variables, machine).add(activities)


class _Circuit:
    def __init__(self, variables: Variables, machine: int) -> None:
        self.variables = variables
        self.model = variables.model
        self.machine = machine
        self.data = variables.machines[machine]
        self.hours = variables.options.hours(self.data.calendar)
        self.changeovers: dict[tuple[int, int], tuple[LinearExpr, IntVar | None]] = {}
        self.instants: dict[int, list[tuple[IntVar, ...]]] = {}
        self.table = variables.arrays.setups[self.data.setups]

    def add(self, activities: Sequence[Activity]) -> None:
        families = {activity.family for activity in activities}
        times = {
            pair: self._time(*pair)
            for pair in product(families | {self.data.initial_family}, families)
        }
        if not any(times.values()):
            return
        self.instants = {activity.number: self._instants(activity) for activity in activities}
        hinted = self._hinted_arcs(activities)
        arcs: list[tuple[int, int, LiteralT]] = []

        def arc(tail: int, head: int) -> IntVar:
            literal = self.variables.flag((tail, head) in hinted)
            arcs.append((tail, head, literal))
            return literal

        idle = arc(_DEPOT, _DEPOT)
        for head, activity in enumerate(activities, 1):
            self.variables.breathe()
            arcs.append((head, head, ~activity.on_machine[self.machine]))
            self.model.add_implication(idle, ~activity.on_machine[self.machine])
            arc(head, _DEPOT)
            self._opens(
                activity, times[self.data.initial_family, activity.family], arc(_DEPOT, head)
            )
            for tail, before in enumerate(activities, 1):
                if before is not activity:
                    self._follows(
                        before, activity, times[before.family, activity.family], arc(tail, head)
                    )
        self.model.add_circuit(arcs)

    def _hinted_arcs(self, activities: Sequence[Activity]) -> set[tuple[int, int]]:
        here = [
            (t.hint, node) for node, t in enumerate(activities, 1) if t.hint.machine == self.machine
        ]
        return set(pairwise([_DEPOT, *(node for _, node in sorted(here)), _DEPOT]))

    def _opens(self, activity: Activity, time: int, literal: IntVar) -> None:
        if time:
            self._sets_up(activity, time, self.data.ready, literal)

    def _follows(self, before: Activity, activity: Activity, time: int, literal: IntVar) -> None:
        if time:
            self._sets_up(activity, time, before.end, literal)
            return
        # Operations of no duration at one moment follow each other by number.
        own, other = self.instants[activity.number], self.instants[before.number]
        clashes = list(product(own, other)) if activity.number < before.number else []
        if clashes != [((), ())]:
            self.model.add(activity.start >= before.end).only_enforce_if(literal)
        for one, another in clashes:
            self.model.add(activity.start >= before.end + 1).only_enforce_if(
                [literal, *one, *another]
            )

    def _sets_up(self, activity: Activity, time: int, free: LinearExprT, literal: IntVar) -> None:
        if (activity.number, time) not in self.changeovers:
            self.changeovers[activity.number, time] = self._changeover(activity, time)
        begins, possible = self.changeovers[activity.number, time]
        self.model.add(begins >= free).only_enforce_if(literal)
        if possible is not None:
            self.model.add_implication(literal, possible)

    def _changeover(self, activity: Activity, time: int) -> tuple[LinearExpr, IntVar | None]:
        """When a setup begins that is done by the operation's start, and whether there is one."""
        variables, model = self.variables, self.model
        earliest = variables.arrays.now if activity.pin == NONE else 0
        if self.hours is None:
            if earliest + time <= activity.release or earliest == 0:
                return activity.start - time, None
            possible = variables.flag(activity.hint.start - time >= earliest)
            model.add(activity.start - time >= earliest).only_enforce_if(possible)
            return activity.start - time, possible
        hint = self.hours.last_start(activity.hint.start, time)
        begins = variables.integer(earliest, max(earliest, activity.latest), hint)
        possible = variables.flag(hint >= earliest)
        choices: list[LiteralT] = [~possible]
        for span, starts in self.hours.spans(time).items():
            choices.append(chosen := variables.flag(hint >= earliest and starts.contains(hint)))
            model.add_linear_expression_in_domain(begins, starts).only_enforce_if(chosen)
            model.add(begins + span <= activity.start).only_enforce_if(chosen)
        model.add_exactly_one(choices)
        return begins, possible

    def _instants(self, activity: Activity) -> list[tuple[IntVar, ...]]:
        """The conditions under which it takes no time here; an empty one if it never takes any."""
        here = [variant for variant in activity.variants if variant.machine == self.machine]
        instants: list[tuple[IntVar, ...]] = [
            (variant.chosen,) for variant in here if not variant.duration
        ]
        return [()] if len(instants) == len(here) else instants

    def _time(self, before: int, after: int) -> int:
        if NONE in (before, after):
            return 0
        row, column = self.table.row_of_family[[before, after]]
        return 0 if NONE in (row, column) else int(self.table.times[row, column])
