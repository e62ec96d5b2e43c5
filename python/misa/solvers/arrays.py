"""A residual problem as flat arrays: what the compiled core and the CP model read.

Started work is folded away, into the machines' ready times and families, the parts that lie in
shops, and the orders' finishes so far. So are the steps on the clock. The other operations are
numbered in `instance._topological`.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from math import ceil, gcd
from typing import cast

import numpy as np

from misa import _core
from misa.model.crews import Crew
from misa.model.duties import Duties, Duty
from misa.model.errors import past_limit
from misa.model.limits import WEIGHT_SCALE
from misa.model.master_data import Objective
from misa.model.modes import Mode
from misa.model.residual import Residual
from misa.model.running import modes_with
from misa.model.schedule import UNPLANNED, Placement, Schedule, unscaled
from misa.solvers.arcs import Arcs
from misa.solvers.choices import choices, needs_roster
from misa.solvers.int_arrays import NONE, Array, array, offsets, table
from misa.solvers.plant_arrays import PlantArrays, SetupArrays
from misa.solvers.roster_arrays import by_operation, duty_rows, whole
from misa.solvers.rule_arrays import RuleArrays, rule_arrays
from misa.solvers.thousandths import as_bound


@dataclass(frozen=True, kw_only=True)
class CoreArrays:
    """The tables mirror the structs of `cpp/model/problem.hpp`, which says what they mean.

    The list of operation i in a table with offsets is `table[offsets[i] : offsets[i + 1]]`.
    """

    objective: Objective = "makespan"
    now: int
    horizon: int = 0  # calendars are unrolled this far, and are open from there on
    move_cost: int = 0
    open_ended: bool = False
    tidy: bool = False
    transport: Array
    calendars: Sequence[Array] = ()  # each: opens, closes, opens, ..., opens for good
    setups: list[SetupArrays]
    machines: Array  # shop, ready, initial family, calendar, setup table
    orders: Array  # of each order: due (`_core.NEVER` for none), weight, finished
    operations: Array  # order, job, family, release, pinned start, published machine and start
    mode_offsets: Array
    modes: Array  # of each mode: machine, duration
    predecessor_offsets: Array
    predecessors: Array
    supply_offsets: Array
    supplies: Array  # shop, time
    rules: RuleArrays | None = None


def compile_arrays(arrays: CoreArrays) -> _core.Problem:
    with refusing_overflow():
        return _core.Problem(arrays)


@contextmanager
def refusing_overflow() -> Iterator[None]:
    try:
        yield
    except OverflowError as error:
        raise past_limit(str(error)) from None


@dataclass(frozen=True, kw_only=True)
class ProblemArrays(CoreArrays):
    """The arrays of a residual problem, and the way back from the core's answers."""

    residual: Residual
    plant: PlantArrays
    positions: Array  # each operation's position in the instance
    unit: int  # one unit of the core's objective, in thousandths of the user's
    arcs: Arcs

    def with_horizon(self, horizon: int) -> "ProblemArrays":
        return replace(self, horizon=horizon, calendars=self.plant.edges(horizon))

    def value(self, objective: int) -> float:
        """An objective of the core, in the user's units."""
        return unscaled(objective * self.unit)

    def bound(self, bound: int) -> float:
        """A bound of the core, in the user's units."""
        return as_bound(bound * self.unit)

    def plan(self, schedule: Schedule | None) -> tuple[Array, Array]:
        """The machine and start of each operation here, from a schedule of the same instance."""
        if schedule is None:
            return np.full_like(self.positions, UNPLANNED), np.zeros_like(self.positions)
        machines, starts = array(schedule.machines), array(schedule.starts)
        for step in self.arcs.stand_ins:
            machines[step], starts[step], _ = self.placement(schedule, step)
        return machines[self.positions], starts[self.positions]

    def placement(self, schedule: Schedule, index: int) -> Placement:
        """Where a schedule has the operation at a position, or its stand-in."""
        own = schedule._placement(index)
        if index not in self.arcs.stand_ins or own.machine == UNPLANNED:
            return own
        return Placement(self.arcs.stand_ins[index], own.end, own.end)

    def crews(self, schedule: Schedule | None) -> Array:
        """For each operation a row of its resources in the order of its needs, filled with NONE."""
        width = int(np.diff(self.rules.need_offsets).max(initial=0)) if self.rules else 0
        if schedule is None or not width:
            return np.full((len(self.positions), width), NONE, dtype=np.int64)
        instance, nobody, rows = schedule.instance, (NONE,) * width, []
        known = instance._worked_out.setdefault("seats", {})
        for index in self.positions.tolist():
            own = schedule.machines[index], schedule._crew(index)
            if (last := known.get(index)) is None or last[0] != own:
                fitting = modes_with(instance, index, *own)
                quickest = min(fitting, key=lambda pair: pair[0].duration, default=(None, ()))
                last = known[index] = own, quickest[1]
            rows.append((last[1] + nobody)[:width])
        return table(rows, width)

    def duties(self, schedule: Schedule | None) -> Array | None:
        """Under roster rules, all duties of the operations here. A pin must be at its place."""
        if schedule is None or self.rules is None or self.rules.roster is None:
            return None
        pins, rows = self.residual.pins(), []
        for number, index in enumerate(self.positions.tolist()):
            machine, start, end = schedule._placement(index)
            crew, duties = schedule._crew(index), schedule._duties(index)
            if (
                (crew or duties)
                and machine != UNPLANNED
                and pins.get(index, (machine, start)) == (machine, start)
            ):
                rows += duty_rows(number, crew, start, end, duties, whole)
        return table(rows, 6)

    def schedule(
        self,
        machines: Array,
        starts: Array,
        ends: Array,
        crews: Array | None = None,
        duties: Iterable[tuple[int, Duty]] = (),
    ) -> Schedule:
        """The whole instance's schedule, from a plan of the operations here.

        Each of the `duties` comes with the number that its operation has here.
        """
        residual = self.residual
        instance, started = residual.instance, residual.started
        columns = np.zeros((3, len(instance._operations)), dtype=np.int64)
        columns[:, self.positions] = machines, starts, ends
        columns[:, list(started)] = table(started.values(), 3).T
        staff: dict[int, Crew] = {index: residual.crews.get(index, ()) for index in started}
        if crews is not None and crews.size:
            for index, row in zip(self.positions.tolist(), crews.tolist(), strict=True):
                staff[index] = tuple(one for one in row if one != NONE)
        chosen, begins, finishes = columns.tolist()
        for step, placement in self.arcs.clock_steps(finishes).items():
            chosen[step], begins[step], finishes[step] = placement
        indices = range(len(chosen) if instance.resources else 0)
        staffed = tuple(staff.get(index, ()) for index in indices)
        return Schedule(
            instance, tuple(chosen), tuple(begins), tuple(finishes), staffed, self._listed(duties)
        )

    def _listed(self, duties: Iterable[tuple[int, Duty]]) -> tuple[Duties, ...]:
        residual, positions = self.residual, self.positions.tolist()
        known = {index: own for index, own in residual.duties.items() if index in residual.started}
        known |= {positions[number]: own for number, own in by_operation(duties).items()}
        count = len(residual.instance._operations) if known else 0
        return tuple([known.get(index, ()) for index in range(count)])


# Those of the plant, the offsets of the modes, the modes, and the further rules.
_Tables = tuple[PlantArrays, Array, Array, RuleArrays | None]


def to_arrays(residual: Residual, horizon: int) -> ProblemArrays:
    arcs = Arcs(residual)
    positions, (plant, mode_offsets, modes, rules) = arcs.positions, _tables(residual, arcs)
    unit, weights, move_cost = _weights(residual)
    number = {index: place for place, index in enumerate(positions)}
    return ProblemArrays(
        residual=residual,
        plant=plant,
        positions=array(positions),
        unit=unit,
        arcs=arcs,
        objective=residual.objective,
        now=residual.now,
        horizon=horizon,
        move_cost=move_cost,
        open_ended=residual.open_ended,
        tidy=residual.tidy,
        transport=plant.transport,
        calendars=plant.edges(horizon),
        setups=plant.setups,
        machines=plant.machines(_machine_states(residual)),
        orders=_orders(residual, weights, arcs),
        operations=_operations(residual, positions, plant.families, arcs),
        mode_offsets=mode_offsets,
        modes=modes,
        predecessor_offsets=offsets(inputs.arcs for inputs in arcs.inputs),
        predecessors=array(number[before] for inputs in arcs.inputs for before in inputs.arcs),
        supply_offsets=offsets(inputs.supplies for inputs in arcs.inputs),
        supplies=table((supply[:2] for inputs in arcs.inputs for supply in inputs.supplies), 2),
        rules=rules,
    )


def _tables(residual: Residual, arcs: Arcs) -> _Tables:
    """The dearest part. The searches and forecasts of one event mostly share it."""
    fixed = residual.started, residual.frozen, residual.crews, residual.duties, residual.queues
    source, known = (residual.now, *map(dict, fixed)), residual.instance._worked_out
    if (last := known.get("tables")) is None or last[0] != source:
        last = known["tables"] = source, _new_tables(residual, arcs)
    return cast(_Tables, last[1])


def _new_tables(residual: Residual, arcs: Arcs) -> _Tables:
    instance, positions, stand_ins, rules = residual.instance, arcs.positions, arcs.stand_ins, None
    plant = PlantArrays(instance.plant, instance._operations, _visits(residual), len(stand_ins))
    has_arcs = instance.vendors or instance._has_parents or residual.queues
    if instance._has_rules or has_arcs or needs_roster(residual):
        allowed = choices(residual, positions, stand_ins)
        rules = rule_arrays(residual, allowed, arcs, plant)
        modes: list[Sequence[Mode]] = [[choice.mode for choice in row] for row in allowed]
    else:
        modes = _plain_modes(residual, positions)
    flat = list(chain.from_iterable(modes))
    columns = array([mode.machine for mode in flat]), array([mode.duration for mode in flat])
    return plant, offsets(modes), np.column_stack(columns), rules


def _visits(residual: Residual) -> Iterator[tuple[int, str | None]]:
    """Started work may be on a machine that none of its modes has."""
    operations = residual.instance._operations
    for operation in {(id(one.modes), one.family): one for one in operations}.values():
        for mode in operation.modes:
            yield mode.machine, operation.family
    for index, placement in residual.started.items():
        yield placement.machine, operations[index].family


def _weights(residual: Residual) -> tuple[int, list[int], int]:
    """The unit, and the weights and the cost of a move as the smallest whole multiples of it."""
    orders = residual.instance.orders
    move_cost = residual.move_cost if residual.published else 0
    if residual.objective == "makespan":
        return WEIGHT_SCALE, [1] * len(orders), ceil(move_cost)
    weights = [round(order.weight * WEIGHT_SCALE) for order in orders]
    scaled_move = ceil(round(move_cost * WEIGHT_SCALE, 6))
    unit = gcd(*weights, scaled_move) or WEIGHT_SCALE
    return unit, [weight // unit for weight in weights], scaled_move // unit


def _machine_states(residual: Residual) -> dict[int, tuple[int, str | None]]:
    """When each machine with started work is free, and what it is set up for then."""
    instance, started = residual.instance, residual.started
    states = {}
    in_order = (index for index in instance._topological if index in started) if started else ()
    for index in sorted(in_order, key=lambda index: (started[index].end, started[index].start)):
        states[started[index].machine] = started[index].end, instance._operations[index].family
    return states


def _orders(residual: Residual, weights: Sequence[int], arcs: Arcs) -> Array:
    instance = residual.instance
    dues = (_core.NEVER if order.due is None else order.due for order in instance.orders)
    return table(
        chain(
            zip(dues, weights, arcs.finished, strict=True), [(_core.NEVER, 0, 0)] * len(arcs.stages)
        ),
        3,
    )


def _operations(
    residual: Residual, positions: Sequence[int], families: dict[str | None, int], arcs: Arcs
) -> Array:
    instance, pins = residual.instance, residual.pins()
    # A schedule's truth takes a pass over all its operations.
    published = residual.published if residual.move_cost and residual.published else None
    rows, operations, jobs = [], instance._operations, instance._job_of
    for index, order, (release, _, _) in zip(positions, arcs.orders, arcs.inputs, strict=True):
        known = order, jobs[index], families[operations[index].family]
        if index in pins:
            rows.append((*known, release, pins[index].start, NONE, 0))
        else:
            place = NONE, 0
            if published is not None and index not in arcs.stand_ins:
                place = published.machines[index], published.starts[index]
            rows.append((*known, max(release, residual.now), NONE, *place))
    return table(rows, 7)


def _plain_modes(residual: Residual, positions: Sequence[int]) -> list[Sequence[Mode]]:
    """As `choices`, but quicker, where no mode needs a crew."""
    instance = residual.instance
    operations, shops = instance._operations, instance.plant.shop_of
    allowed: list[Sequence[Mode]] = [operation.modes for operation in operations]
    for index, shop in instance._required_shops.items():
        allowed[index] = [mode for mode in allowed[index] if shops[mode.machine] == shop]
    for index, pin in residual.pins().items():
        allowed[index] = [mode for mode in operations[index].modes if mode.machine == pin.machine]
    return [allowed[index] for index in positions]
