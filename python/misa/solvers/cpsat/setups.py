"""The setup rule: a circuit through the operations of each machine that has setups.

Only neighbours in the circuit are kept apart, so the setup times may break the triangle inequality.
A shared load is one node. Changeovers by an operator are only noted here, for their own rule.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise, product

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT, LiteralT

from misa.model.errors import past_limit
from misa.model.setups import Setup
from misa.solvers.cpsat.variables import Activity, Change, Variables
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


def first_changeover(variables: Variables, activity: Activity) -> int:
    """A setup may lie in the past only before pinned work, or before a load with any."""
    return variables.arrays.now if activity.pin == NONE and not activity.pinned_riders else 0


def limit_changeover(
    variables: Variables,
    activity: Activity,
    begins: LinearExpr,
    row: Setup | None,
    free: LinearExprT,
    literal: IntVar,
) -> None:
    """If the literal holds, it waits for the machine, any parts that it needs, and the present."""
    model = variables.model
    model.add(begins >= free).only_enforce_if(literal)
    if row and row.needs_parts:
        model.add(begins >= activity.ready).only_enforce_if(literal)
    if activity.riders and activity.pin == NONE and (pinned := activity.pinned_riders):
        unpinned = [~one for one in pinned]
        model.add(begins >= variables.arrays.now).only_enforce_if([literal, *unpinned])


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
        self.rows: dict[tuple[int, int], Setup | None] = {}

    def add(self, activities: Sequence[Activity]) -> None:
        families = {activity.family for activity in activities}
        times = {
            pair: self._time(*pair)
            for pair in product(families | {self.data.initial_family}, families)
        }
        if not any(times.values()):
            return
        if self.variables.has_roster:
            self.rows = self._rows(times)
        self.instants = {activity.number: self._instants(activity) for activity in activities}
        hinted, is_free = self._hinted_arcs(activities), self.variables.margin != 0
        arcs: list[tuple[int, int, LiteralT]] = []

        def arc(tail: int, head: int) -> IntVar:
            literal = self.variables.flag((tail, head) in hinted)
            arcs.append((tail, head, literal))
            return literal

        idle = arc(_DEPOT, _DEPOT)
        for head, activity in enumerate(activities, 1):
            self.variables.breathe()
            arcs.append((head, head, ~activity.takes[self.machine]))
            self.model.add_implication(idle, ~activity.takes[self.machine])
            arc(head, _DEPOT)
            self._opens(
                activity, times[self.data.initial_family, activity.family], arc(_DEPOT, head)
            )
            for tail, before in enumerate(activities, 1):
                if before is not activity and (is_free or (tail, head) in hinted):
                    self._follows(
                        before, activity, times[before.family, activity.family], arc(tail, head)
                    )
        self.model.add_circuit(arcs)

    def _hinted_arcs(self, activities: Sequence[Activity]) -> set[tuple[int, int]]:
        here = [
            (one.hint, node)
            for node, one in enumerate(activities, 1)
            if one.hint.machine == self.machine and one.roster_hint.leader is None
        ]
        return set(pairwise([_DEPOT, *(node for _, node in sorted(here)), _DEPOT]))

    def _opens(self, activity: Activity, time: int, literal: IntVar) -> None:
        if time:
            self._sets_up(self.data.initial_family, activity, time, self.data.ready, literal)

    def _follows(self, before: Activity, activity: Activity, time: int, literal: IntVar) -> None:
        if time:
            self._sets_up(before.family, activity, time, before.end, literal)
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

    def _sets_up(
        self, family: int, activity: Activity, time: int, free: LinearExprT, literal: IntVar
    ) -> None:
        row = self.rows.get((family, activity.family))
        if row and row.operator:
            changes = activity.changes.setdefault((self.machine, time, row.operator), [])
            changes.append(Change(row, free, literal))
            return
        if (activity.number, time) not in self.changeovers:
            self.changeovers[activity.number, time] = self._changeover(activity, time)
        begins, possible = self.changeovers[activity.number, time]
        limit_changeover(self.variables, activity, begins, row, free, literal)
        if possible is not None:
            self.model.add_implication(literal, possible)

    def _changeover(self, activity: Activity, time: int) -> tuple[LinearExpr, IntVar | None]:
        """When a setup begins that is done by the operation's start, and whether there is one."""
        variables, model = self.variables, self.model
        earliest = first_changeover(variables, activity)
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

    def _rows(self, pairs: Iterable[tuple[int, int]]) -> dict[tuple[int, int], Setup | None]:
        arrays = self.variables.arrays
        names = {number: name for name, number in arrays.plant.families.items() if number != NONE}
        rows = arrays.residual.instance.plant.setup_times[self.machine]
        return {(a, b): rows.row(names.get(a), names.get(b)) for a, b in pairs}

    def _time(self, before: int, after: int) -> int:
        if NONE in (before, after):
            return 0
        row, column = self.table.row_of_family[[before, after]]
        return 0 if NONE in (row, column) else int(self.table.times[row, column])
