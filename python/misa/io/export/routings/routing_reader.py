"""The steps that make each item, or each order that has steps of its own."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

from misa.io.export.plant.all_resources import AllResources
from misa.io.export.routings.outside_steps import Vendors, supply_rows, time_away
from misa.io.export.routings.routing_step import Routing, RoutingStep, Times, step_key
from misa.io.export.routings.step_rules import StepRules
from misa.io.export.routings.step_sequence import linked
from misa.io.export.routings.step_times import NO_TIME, OrderTimes, RoutingTimes
from misa.io.export.times.row_units import unit_cell
from misa.io.export.times.timescale import Timescale
from misa.io.tables.column_cache import remembered
from misa.io.tables.names import loose
from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow

_ONE = Fraction(1)
_PARALLEL = 'set "same step number" to parallel in the settings'


class Routings:
    """`steps` has those of each made item. `listed` are the rows that are no steps.

    Nothing here depends on the tick.
    """

    def __init__(
        self, tables: Mapping[str, Table], resources: AllResources, scale: Timescale
    ) -> None:
        table, supplies = tables["routings"], supply_rows(tables)
        self.listed = list(supplies.values())
        machines = resources.machines.names
        taken = [*machines, *(one.name for one in resources.operators_and_tools.units)]
        self.vendors = Vendors(len(machines), taken)
        found: dict[str, list[TableRow]] = {}
        for row in table:
            if row.number not in supplies and (item := row.text("item", required=True)):
                found.setdefault(item, []).append(row)
        reader = RoutingReader(table, RoutingTimes(table, scale), resources, self.vendors, scale)
        self.steps = {item: reader.routing(rows) for item, rows in found.items()}


class RoutingReader:
    """Of the rows of the routings, or of those of the steps."""

    def __init__(
        self,
        table: Table,
        times: RoutingTimes | OrderTimes,
        resources: AllResources,
        vendors: Vendors,
        scale: Timescale,
    ) -> None:
        self._machines, self._resources = resources.machines, resources.operators_and_tools
        self._vendors = vendors
        self._times, self._scale, self._notes = times, scale, scale.notes
        self._rules = StepRules(table, scale)
        self._is_own = isinstance(times, OrderTimes)
        self._numbered, self._labelled = "step" in table, "step name" in table
        self._may_leave = "lead time" in table or "vendor" in table
        self._has_needs = "operator" in table or "tool" in table
        self._has_materials = "material from" in table
        self._columns = [one for one in table.header.positions if one != "material from"]
        self._number = remembered(table, "step", _number)
        self._named: dict[tuple[Cell, Cell], list[int]] = {}
        self._find_machines: Callable[[TableRow], list[int] | None] = self._machines_of
        if len(columns := [one for one in ("machine", "work centre") if one in table]) == 1:
            self._find_machines = remembered(table, columns[0], self._machines_of)

    def routing(self, rows: Iterable[TableRow], quantity: Fraction = _ONE) -> Routing:
        """`quantity` is the one that whole times are for."""
        groups = self._groups(rows)
        steps = linked([self._step(name, label, own, quantity) for name, label, own in groups])
        if self._rules.apply:
            self._rules.settle(steps)
        return steps

    def _groups(self, rows: Iterable[TableRow]) -> list[tuple[str, str, list[TableRow]]]:
        """The rows of each step, with its number as typed and its label."""
        if not self._numbered:
            return [(str(at), "", group) for at, group in enumerate(self._as_listed(rows), 1)]
        groups: dict[str, tuple[str, str, list[TableRow]]] = {}
        is_repeated = False
        for row in rows:
            if number := self._number(row):
                key, name = number
                if key in groups:
                    groups[key][2].append(row)
                    is_repeated = True
                else:
                    groups[key] = name, "", [row]
        if not (self._labelled and is_repeated):
            return list(groups.values())
        return [one for typed, _, group in groups.values() for one in self._by_label(typed, group)]

    def _as_listed(self, rows: Iterable[TableRow]) -> Iterable[list[TableRow]]:
        """An export of order steps repeats a row for each of its materials."""
        if not self._is_own:
            return ([row] for row in rows)
        groups: dict[tuple[object, ...], list[TableRow]] = {}
        for row in rows:
            units = (unit_cell(row, column) for column in row.table.header.unit_columns)
            (group := groups.setdefault((*map(row.text, self._columns), *units), [])).append(row)
            if len(group) > 1:
                cause = 'rows that are alike count as one step. For two, add a column "step".'
                self._notes.assumed(row, "order", cause)
        return groups.values()

    def _by_label(self, typed: str, rows: list[TableRow]) -> list[tuple[str, str, list[TableRow]]]:
        if len(rows) == 1:
            return [(typed, "", rows)]
        groups: dict[str, list[TableRow]] = {}
        for row in rows:
            groups.setdefault(loose(row.text("step name") or ""), []).append(row)
        if len(groups.keys() - {""}) < 2:
            return [(typed, "", rows)]
        settings = self._scale.settings
        if settings.parallel_steps:
            return [
                (typed, min(row.text("step name") or "" for row in group), group)
                for group in groups.values()
            ]
        if "same step number" not in settings.sheet:
            cause = (
                "rows with one step number and different step names count as alternatives, so "
                f"only one of them is done. If all are to be done, {_PARALLEL}."
            )
            for group in groups.values():
                self._notes.assumed(group[0], "step name", cause)
        return [(typed, "", rows)]

    def _step(self, name: str, label: str, rows: list[TableRow], quantity: Fraction) -> RoutingStep:
        step = RoutingStep(name, rows[0], step_key(name), label, rows)
        if self._has_materials:
            step.materials = [row for row in rows if row.has("material from")]
        for row in rows:
            self._add(step, row, quantity)
        return step

    def _add(self, step: RoutingStep, row: TableRow, quantity: Fraction) -> None:
        if self._rules.apply:
            self._rules.add(step, row)
        batch, piece, column = self._times.read(row, quantity)
        away = None
        if self._may_leave:
            away = time_away(row, bool(batch or piece), self._scale)
        if step.row is row:
            step.outside = away is not None
        if step.outside != (away is not None):
            row.fault(
                "step",
                f"with row {step.row.number}, step {step.name} has the choice of a machine and of "
                "a lead time on the clock. Keep one kind, or use another step number.",
            )
        elif away is None:
            self._on_machines(step, row, batch, piece, column)
        else:
            self._on_the_clock(step, row, away)

    def _on_machines(
        self, step: RoutingStep, row: TableRow, batch: Fraction, piece: Fraction, column: str
    ) -> None:
        named = self._find_machines(row) or ()
        if not (piece or batch or any(map(row.has, self._times.columns))):
            remedy = "Write 0 if it takes none."
            if row.has("vendor"):
                remedy = 'If it is done by its vendor, give it a "lead time".'
            row.fault(self._times.columns[0], f"the step needs a time. {remedy}")
        operators: tuple[str, ...] = ()
        tools: tuple[str, ...] = ()
        if self._has_needs:
            operators = self._resources.needs(row, "operator")
            tools = self._resources.needs(row, "tool")
        times = Times(batch, piece, row, len(named), operators, tools, column)
        for machine in named:
            if machine in step.times:
                self._offer(step, machine, self._machines.names[machine], times)
            else:
                step.times[machine] = [times]

    def _machines_of(self, row: TableRow) -> list[int] | None:
        """None after a mistake."""
        if (cells := (row.cell("machine"), row.cell("work centre"))) in self._named:
            return self._named[cells]
        faults = len(row.table.mistakes)
        named = self._machines.named(row, ("machine", "work centre"))
        if named is None:
            column = "machine" if "machine" in row.table else "work centre"
            cause = "the step needs a machine or a work centre"
            row.fault(column, f'{cause}, or a "lead time" if it runs on the clock')
        elif named and len(row.table.mistakes) == faults:
            self._named[cells] = named
        return self._named.get(cells)

    def _on_the_clock(self, step: RoutingStep, row: TableRow, seconds: Fraction) -> None:
        for kind in self._resources.kinds:
            if self._resources.needs(row, kind):
                row.fault(
                    kind,
                    f"a step on the clock holds no {kind}. Leave this blank, or give the step a "
                    "machine and a time in place of its lead time.",
                )
        vendor = self._vendors.number(row)
        name = self._vendors.names[vendor - len(self._machines.names)]
        self._offer(step, vendor, name, Times(seconds, NO_TIME, row, 1))

    def _offer(self, step: RoutingStep, machine: int, name: str, times: Times) -> None:
        """The rows for one machine override those for its work centre, whatever they need."""
        held = step.times.get(machine)
        if held is None or times.choices < held[0].choices:
            step.times[machine] = [times]
        elif times.choices == held[0].choices:
            if twin := next((other for other in held if _needs(other) == _needs(times)), None):
                self._repeat(step, name, twin, times)
            else:
                held.append(times)

    def _repeat(self, step: RoutingStep, machine: str, first: Times, again: Times) -> None:
        row, remedy = again.row, "use another step number"
        labels = {loose(one.row.text("step name") or "") for one in (first, again)} - {""}
        loads = {step.loads.get(one.row.number) for one in (first, again)}
        if len(labels) > 1:
            remedy += f", or {_PARALLEL}"
        elif (first.batch, first.piece) == (again.batch, again.piece) and len(loads) == 1:
            if not self._is_own and row.cells != first.row.cells:
                cause = "a row that repeats a step, its machine and its time counts only once"
                self._notes.assumed(row, "step", f"{cause}. For a second visit, {remedy}.")
            return
        row.fault(
            "step",
            f'row {first.row.number} has step {step.name} on "{machine}" already. '
            f"For a second visit to the machine, {remedy}.",
            "conflict",
        )


def _number(row: TableRow) -> tuple[str, str] | None:
    """The key of a row's step, and its name."""
    if (typed := row.text("step", required=True)) is None:
        return None
    return (key := step_key(typed)), key if key.isdigit() else typed


def _needs(times: Times) -> tuple[list[str], list[str]]:
    return sorted(times.operators), sorted(times.tools)
