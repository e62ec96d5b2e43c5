"""A residual problem as flat arrays: what the compiled core and the CP model read.

Started work is folded away, into the machines' ready times and families, the parts that lie in
shops, and the products' finishes so far. So are the steps on the clock. The other operations are
numbered in `instance._order`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from math import ceil, gcd
from typing import NamedTuple

import numpy as np

from misa import _core
from misa.model.calendar import Calendar, open_intervals
from misa.model.crews import Crew
from misa.model.instance import Instance
from misa.model.limits import WEIGHT_SCALE
from misa.model.master_data import Objective
from misa.model.residual import Residual
from misa.model.running import ways_with
from misa.model.schedule import UNPLANNED, Schedule, unscaled
from misa.model.setups import ANY_FAMILY, Setup
from misa.solvers.arcs import Arcs, open_positions, with_clock_steps
from misa.solvers.choices import choices
from misa.solvers.rule_arrays import RuleArrays, calendars_of, rule_arrays
from misa.solvers.tables import NONE, Array, array, distinct, offsets, table
from misa.solvers.thousandths import as_bound


class SetupArrays(NamedTuple):
    """`times[row_of_family[a], row_of_family[b]]`; a family whose row is NONE has no setups."""

    row_of_family: Array
    times: Array


@dataclass(frozen=True)
class ProblemArrays:
    """The tables mirror the structs of `cpp/model/problem.hpp`, which says what they mean.

    The list of operation i in a table with offsets is `table[offsets[i] : offsets[i + 1]]`.
    """

    residual: Residual
    positions: Array  # each operation's position in the instance
    objective: Objective
    unit: int  # one unit of the core's objective, in thousandths of the user's
    now: int
    horizon: int  # calendars are unrolled this far, and are open from there on
    move_cost: int
    open_ended: bool
    tidy: bool
    transport: Array
    calendars: list[Array]  # each: opens, closes, opens, ..., opens for good
    setups: list[SetupArrays]
    machines: Array  # shop, ready, initial family, calendar, setup table
    products: Array  # due (`_core.NEVER` for none), weight, finished
    operations: Array  # product, job, family, release, pinned start, published machine and start
    alternative_offsets: Array
    alternatives: Array  # machine, duration; with rules, a machine may come more than once
    predecessor_offsets: Array
    predecessors: Array
    supply_offsets: Array
    supplies: Array  # shop, time
    rules: RuleArrays | None = None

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
        return array(schedule.machines)[self.positions], array(schedule.starts)[self.positions]

    def crews(self, schedule: Schedule | None) -> Array:
        """For each operation a row of its resources in the order of its needs, filled with NONE."""
        width = int(np.diff(self.rules.need_offsets).max(initial=0)) if self.rules else 0
        rows = np.full((len(self.positions), width), NONE, dtype=np.int64)
        if schedule is None or not width:
            return rows
        for row, index in enumerate(self.positions.tolist()):
            own = schedule.machines[index], schedule._crew(index)
            if fitting := list(ways_with(schedule.instance, index, *own)):
                crew = min(fitting, key=lambda pair: pair[0].duration)[1][:width]
                rows[row, : len(crew)] = crew
        return rows

    def schedule(
        self, machines: Array, starts: Array, ends: Array, crews: Array | None = None
    ) -> Schedule:
        """The whole instance's schedule, from a plan of the operations here."""
        residual = self.residual
        instance, started = residual.instance, residual.started
        columns = np.zeros((3, len(instance.operations)), dtype=np.int64)
        columns[:, self.positions] = machines, starts, ends
        columns[:, list(started)] = table(started.values(), 3).T
        staff: dict[int, Crew] = {index: residual.crews.get(index, ()) for index in started}
        if crews is not None and crews.size:
            for index, row in zip(self.positions.tolist(), crews.tolist(), strict=True):
                staff[index] = tuple(one for one in row if one != NONE)
        indices = range(len(instance.operations) if instance.resources else 0)
        chosen, begins, finishes = map(tuple, columns.tolist())
        schedule = Schedule(
            instance, chosen, begins, finishes, tuple(staff.get(index, ()) for index in indices)
        )
        return with_clock_steps(residual, schedule) if instance.vendors else schedule


def to_arrays(residual: Residual, horizon: int) -> ProblemArrays:
    instance, positions = residual.instance, open_positions(residual)
    families = _families(instance)
    unit, weights, move_cost = _weights(residual)
    calendars = _calendars(instance)
    setups = distinct(machine.setups for machine in instance.plant.machines if machine.setups)
    arcs, rules = Arcs(residual, positions), None
    if instance.steps or instance.vendors:
        ways = choices(residual, positions)
        rules = rule_arrays(residual, positions, ways, arcs, calendars)
        alternatives: list[Sequence[tuple[int, int]]] = [
            [(way.machine, way.duration) for way, _ in row] for row in ways
        ]
    else:
        alternatives = _alternatives(residual, positions)
    number = {index: place for place, index in enumerate(positions)}
    machines = (
        (
            m.shop,
            ready,
            families[family],
            calendars.get(m.calendar, NONE),
            setups.get(m.setups, NONE),
        )
        for m, (ready, family) in zip(
            instance.plant.machines, _machine_states(residual), strict=True
        )
    )
    return ProblemArrays(
        residual=residual,
        positions=array(positions),
        objective=residual.objective,
        unit=unit,
        now=residual.now,
        horizon=horizon,
        move_cost=move_cost,
        open_ended=residual.open_ended,
        tidy=residual.tidy,
        transport=table(instance.transport, len(instance.shops)),
        calendars=[_edges(instance, calendar, horizon) for calendar in calendars],
        setups=[_setup_arrays(own, families) for own in setups],
        machines=table(machines, 5),
        products=_products(residual, weights, arcs.finished),
        operations=_operations(residual, positions, families, arcs),
        alternative_offsets=offsets(alternatives),
        alternatives=table(chain.from_iterable(alternatives), 2),
        predecessor_offsets=offsets(inputs.arcs for inputs in arcs.inputs),
        predecessors=array(number[before] for inputs in arcs.inputs for before in inputs.arcs),
        supply_offsets=offsets(inputs.supplies for inputs in arcs.inputs),
        supplies=table((supply[:2] for inputs in arcs.inputs for supply in inputs.supplies), 2),
        rules=rules,
    )


def with_horizon(arrays: ProblemArrays, horizon: int) -> ProblemArrays:
    instance = arrays.residual.instance
    calendars = [_edges(instance, calendar, horizon) for calendar in _calendars(instance)]
    return replace(arrays, horizon=horizon, calendars=calendars)


def _calendars(instance: Instance) -> dict[Calendar, int]:
    own = chain((machine.calendar for machine in instance.plant.machines), calendars_of(instance))
    return distinct(calendar for calendar in own if not calendar.always_open)


def _families(instance: Instance) -> dict[str | None, int]:
    names = dict.fromkeys(
        chain(
            (operation.family for operation in instance.operations),
            (machine.initial_family for machine in instance.plant.machines),
        )
    )
    names.pop(None, None)
    return {None: NONE} | {name: index for index, name in enumerate(names)}


def _weights(residual: Residual) -> tuple[int, list[int], int]:
    """The unit, and the weights and the cost of a move as the smallest whole multiples of it."""
    products = residual.instance.products
    move_cost = residual.move_cost if residual.published else 0
    if residual.objective == "makespan":
        return WEIGHT_SCALE, [1] * len(products), ceil(move_cost)
    weights = [round(product.weight * WEIGHT_SCALE) for product in products]
    scaled_move = ceil(round(move_cost * WEIGHT_SCALE, 6))
    unit = gcd(*weights, scaled_move) or WEIGHT_SCALE
    return unit, [weight // unit for weight in weights], scaled_move // unit


def _edges(instance: Instance, calendar: Calendar, horizon: int) -> Array:
    edges = list(chain.from_iterable(open_intervals(calendar, instance.clock, horizon)))
    return array(edges[:-1] if edges and edges[-1] == horizon else [*edges, horizon])


def _setup_arrays(setups: Sequence[Setup], families: dict[str | None, int]) -> SetupArrays:
    """As `SetupTimes` reads the rows: those that hold first are written last."""
    known = {ANY_FAMILY, *families}
    used = [row for row in setups if row.before in known and row.after in known]
    general = [row for row in used if row.is_general]
    timed = (name for row in used if row.time for name in (row.before, row.after))
    names = filter(None, families) if general else dict.fromkeys(timed)
    rows: dict[str, int] = {name: row for row, name in enumerate(names)}
    row_of_family = np.full(len(families) - 1, NONE, dtype=np.int64)
    row_of_family[[families[name] for name in rows]] = range(len(rows))
    times = np.zeros((len(rows), len(rows)), dtype=np.int64)
    for before, after, time in reversed(general):
        times[rows.get(before, slice(None)), rows.get(after, slice(None))] = time
    np.fill_diagonal(times, 0)
    for before, after, time in used:
        if before in rows and after in rows:
            times[rows[before], rows[after]] = time
    return SetupArrays(row_of_family, times)


def _machine_states(residual: Residual) -> list[tuple[int, str | None]]:
    """When each machine is free of started work, and what it is set up for then."""
    instance, started = residual.instance, residual.started
    states = [(0, machine.initial_family) for machine in instance.plant.machines]
    in_order = (index for index in instance._order if index in started) if started else ()
    for index in sorted(in_order, key=lambda index: (started[index].end, started[index].start)):
        states[started[index].machine] = started[index].end, instance.operations[index].family
    return states


def _products(residual: Residual, weights: Sequence[int], finished: Sequence[int]) -> Array:
    instance = residual.instance
    dues = (_core.NEVER if product.due is None else product.due for product in instance.products)
    return table(zip(dues, weights, finished, strict=True), 3)


def _operations(
    residual: Residual, positions: Sequence[int], families: dict[str | None, int], arcs: Arcs
) -> Array:
    instance, pins = residual.instance, residual.pins()
    # A schedule's truth takes a pass over all its operations.
    published = residual.published if residual.move_cost and residual.published else None
    rows = []
    for index, (release, _, _) in zip(positions, arcs.inputs, strict=True):
        operation, product = instance.operations[index], instance._order_of[index]
        known = product, operation.job, families[operation.family]
        if index in pins:
            rows.append((*known, release, pins[index].start, NONE, 0))
        else:
            place = NONE, 0
            if published is not None:
                place = published.machines[index], published.starts[index]
            rows.append((*known, max(release, residual.now), NONE, *place))
    return table(rows, 7)


def _alternatives(residual: Residual, positions: Sequence[int]) -> list[Sequence[tuple[int, int]]]:
    """Each operation's alternatives, less those that its output shop or its pin rules out."""
    instance = residual.instance
    allowed: list[Sequence[tuple[int, int]]] = [op.alternatives for op in instance.operations]
    for index, shop in instance._required_shops.items():
        allowed[index] = [
            pair for pair in allowed[index] if instance.plant.machines[pair[0]].shop == shop
        ]
    for index, pin in residual.pins().items():
        alternatives = instance.operations[index].alternatives
        allowed[index] = [pair for pair in alternatives if pair[0] == pin.machine]
    return [allowed[index] for index in positions]
