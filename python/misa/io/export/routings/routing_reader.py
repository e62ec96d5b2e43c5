"""The steps that make each item, or each order that has steps of its own."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from misa.io.export.orders.quantities import BlankCells
from misa.io.export.plant.all_resources import AllResources
from misa.io.export.questions import answer, ask, word_line
from misa.io.export.routings.outside_steps import Vendors, supply_rows, time_away
from misa.io.export.routings.routing_step import Routing, RoutingStep, Times, step_key
from misa.io.export.routings.step_groups import SAME_NUMBER, Group, StepGroups
from misa.io.export.routings.step_rules import StepRules
from misa.io.export.routings.step_sequence import linked
from misa.io.export.routings.step_times import NO_TIME, OrderTimes, RoutingTimes
from misa.io.export.routings.versions import in_use, versions_of
from misa.io.export.routings.yields import worked_on
from misa.io.export.shares import Attentions
from misa.io.export.times.timescale import Timescale
from misa.io.tables.column_cache import remembered
from misa.io.tables.durations import in_working_days
from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow

_ONE = Fraction(1)


class Routings:
    """`steps` has those of each made item. `listed` are the rows that are no steps.

    `versions` has the routings of each item that has several, for orders that name theirs.
    Nothing here depends on the tick.
    """

    def __init__(
        self,
        tables: Mapping[str, Table],
        resources: AllResources,
        scale: Timescale,
        is_wanted: Callable[[str], bool] = lambda _: True,
    ) -> None:
        """An item that is not wanted is left without steps."""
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
        self.steps: dict[str, Routing] = {}
        self.versions: dict[str, dict[str, Routing]] = {}
        for item, rows in found.items():
            if not is_wanted(item):
                self.steps[item] = []
                continue
            versions = versions_of(rows)
            usual, question = in_use(versions, f'the routing of "{item}"', scale.settings)
            self.steps[item] = reader.routing(usual)
            if question:
                usual[0].fault("version", question)
            if len(versions) > 1:
                self.versions[item] = {key: reader.routing(own) for key, own in versions.items()}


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
        self._times, self._scale = times, scale
        self._is_own = isinstance(times, OrderTimes)
        self._name = "steps" if self._is_own else "routings"
        self._rules = StepRules(table, self._name, self._machines, scale)
        self._groups = StepGroups(table, scale.settings, is_own=self._is_own)
        self._blanks = BlankCells(table, scale.notation) if "base quantity" in table else None
        self._may_leave = "lead time" in table or "vendor" in table
        self._has_needs = "operator" in table or "tool" in table
        self._has_people = "setter" in table or "attention" in table
        self._attentions = Attentions(table, self._name, "attention", scale.notation)
        self._has_lot_times = "time per lot" in table
        self._has_materials = "material from" in table
        self._named: dict[tuple[Cell, Cell], list[int]] = {}
        self._find_machines: Callable[[TableRow], list[int] | None] = self._machines_of
        if len(columns := [one for one in ("machine", "work centre") if one in table]) == 1:
            self._find_machines = remembered(table, columns[0], self._machines_of)

    def routing(self, rows: Sequence[TableRow], quantity: Fraction = _ONE) -> Routing:
        """`quantity` is the one that whole times are for."""
        steps = [self._step(group, quantity) for group in self._groups.of(rows)]
        steps = linked(steps, in_turn=self._groups.same_number == "sequence")
        if self._rules.apply:
            self._rules.settle(steps)
            if self._is_own and any(step.good != 1 for step in steps):
                self._spread_whole_times(steps, quantity)
        return steps

    def _spread_whole_times(self, steps: Routing, quantity: Fraction) -> None:
        """A whole time includes the pieces that a step makes to allow for scrap."""
        for step, pieces in zip(steps, worked_on(steps, quantity), strict=True):
            for rows in step.times.values() if not step.outside else ():
                rows[:] = (one.replace(piece=self._times.read(one.row, pieces)[1]) for one in rows)

    def _step(self, group: Group, quantity: Fraction) -> RoutingStep:
        rows = group.rows
        step = RoutingStep(group.name, rows[0], step_key(group.name), group.label, rows)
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
            self._ask_of_blank_time(row)
        if self._blanks and column == "time per piece" and piece:
            self._blanks.check_base(row, self._name)
        operators: tuple[str, ...] = ()
        tools: tuple[str, ...] = ()
        if self._has_needs:
            operators = self._resources.needs(row, "operator")
            tools = self._resources.needs(row, "tool")
        once = self._scale.seconds(row, "time per lot") if self._has_lot_times else None
        times = Times(batch, piece, row, len(named), operators, tools, column, once or 0)
        if self._has_people:
            times = times.replace(setters=self._setters(times), attention=self._attention(times))
        for machine in named:
            if machine in step.times:
                self._offer(step, machine, self._machines.names[machine], times)
            else:
                step.times[machine] = [times]

    def _setters(self, times: Times) -> tuple[str, ...]:
        row = times.row
        setters = self._resources.needs(row, "operator", "setter")
        if not setters or times.batch or times.once:
            return setters
        cause = "a setter is held for the time per batch, and this row has none"
        if row.has("time per batch"):
            self._scale.notes.no_effect(row, "setter", cause)
        else:
            remedy = 'Fill in "time per batch", or name an "operator" for the whole step.'
            row.fault("setter", f"{cause}. {remedy}")
        return ()

    def _attention(self, times: Times) -> float:
        row = times.row
        if (share := self._attentions.read(row)) == 1:
            return 1
        if not row.has("operator"):
            cause = "attention is a share of the step's operator, and this row has none"
            remedy = 'Name one of the table "operators" under "operator", or leave this blank.'
            row.fault("attention", f"{cause}. {remedy}")
        return float(share) if times.operators else 1

    def _ask_of_blank_time(self, row: TableRow) -> None:
        columns = self._times.columns
        if row.has("vendor"):
            remedy = 'If it is done by its vendor, give it a "lead time".'
            row.fault(columns[0], f"the step needs a time. {remedy}")
            return
        # In the steps, a 0 in the first column would override the others.
        column = columns[-1 if self._is_own else 0]
        none = answer(
            "If a step with a blank time takes none", word_line(self._name, column, "", 0)
        )
        cause = "the step needs a time, and has none. Fill in the cell, unless it takes none"
        row.fault(column, ask("blank-cell", cause, none))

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
        held: list[str] = [one for one in self._resources.kinds if self._resources.needs(row, one)]
        if self._has_people:
            held += ["setter"] * bool(self._resources.needs(row, "operator", "setter"))
            held += ["attention"] * (self._attentions.read(row) != 1)
        for column in held:
            row.fault(
                column,
                f"a step on the clock holds no {column}. Leave this blank, or give the step a "
                "machine and a time in place of its lead time.",
            )
        if step.row is row and in_working_days(seconds):
            step.in_working_days += ("lead time",)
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
        """A row that says the same again counts once."""
        loads = {step.loads.get(one.row.number) for one in (first, again)}
        is_as_long = (first.batch, first.piece) == (again.batch, again.piece) and len(loads) == 1
        if is_as_long and first.attention == again.attention:
            return
        cause = f'row {first.row.number} has step {step.name} on "{machine}" already'
        if is_as_long:
            again.row.fault("attention", f"{cause}, with another attention. Keep one.", "conflict")
        elif self._groups.same_number is None:
            cause += ", with the same step number and another time"
            again.row.fault("step", SAME_NUMBER.asked(cause, without="alternatives"))
        else:
            remedy = "For a second visit to the machine, use another step number."
            again.row.fault("step", f"{cause}. {remedy}", "conflict")


def _needs(times: Times) -> tuple[list[str], ...]:
    return sorted(times.operators), sorted(times.tools), sorted(times.setters)
