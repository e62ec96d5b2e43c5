"""The columns of the routings that hold for a step as a whole, whichever of its rows fills them."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial

from misa.io.export.notes import Notes
from misa.io.export.plant.machines import Machines
from misa.io.export.routings.oven_steps import settle_ovens
from misa.io.export.routings.routing_step import Routing, RoutingStep, step_key
from misa.io.export.routings.step_sequence import SAME_MACHINE, same_machine, step_keys
from misa.io.export.shares import Shares, read_spread
from misa.io.export.times.timescale import Timescale
from misa.io.export.titles import RULE_COLUMNS
from misa.io.tables.durations import in_working_days
from misa.io.tables.notation import Notation
from misa.io.tables.settings_sheet import yes_or_no
from misa.io.tables.sheet import Cell, cell_text, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError
from misa.model.limits import FULL_LOAD
from misa.model.names import name_key
from misa.model.order import NO_RULES, AtBreak

_AT_BREAK: Mapping[str, AtBreak] = {
    **dict.fromkeys(("pause", "pauses"), "pause"),
    **dict.fromkeys(("never", "neverpause", "neverpauses", "nopause"), "never"),
    **dict.fromkeys(("runson", "runon", "continue", "continues", "unattended"), "runs on"),
}
_IF_BLANK = {
    "transfer quantity": "to pass on the whole lot",
    "load size": "for one load",
    "largest lot": "for no limit",
}


class StepRules:
    """Rows of one step must agree in the columns that they fill. `apply` tells of any such."""

    def __init__(self, table: Table, name: str, machines: Machines, scale: Timescale) -> None:
        """`name` is that of the table in a map."""
        self._scale, self._yields = scale, Shares(table, name, "yield", scale.notation)
        self._machines = machines
        meanings: dict[str, Callable[[TableRow], object]] = {
            "setup family": lambda row: row.text("setup family"),
            "plan name": lambda row: name_key(row.text("plan name") or ""),
            "after": lambda row: step_keys(row.text("after") or ""),
            **{column: partial(scale.seconds, column=column) for column in RULE_COLUMNS},
            "transfer quantity": self._transfer,
            "at a break": at_break,
            "yield": self._yields.read,
            "spread": partial(read_spread, notation=scale.notation),
            "hand over": _hand_over,
            "load per piece": self._load_per_piece,
            SAME_MACHINE: lambda row: step_key(row.text(SAME_MACHINE) or ""),
        }
        self._meanings = {column: read for column, read in meanings.items() if column in table}
        self.apply = bool(self._meanings) or "load size" in table or machines.has_ovens

    def add(self, step: RoutingStep, row: TableRow) -> None:
        for column, meaning in self._meanings.items():
            if not row.has(column):
                continue
            first = step.stated.setdefault(column, row)
            if first is not row and meaning(first) != meaning(row):
                row.fault(
                    column,
                    f'row {first.number} has "{first.text(column)}" for step {step.name}, and a '
                    "step has only one. Make them agree, or leave one blank.",
                    "conflict",
                )
        if "load size" in row.table and (load := pieces(row, "load size", self._scale.notation)):
            step.stated.setdefault("load size", row)
            step.loads[row.number] = load

    def settle(self, routing: Routing) -> None:
        """Once the steps are linked. What has no effect is noted."""
        notes = self._scale.notes
        for step in routing:
            stated = step.stated
            if row := stated.get("setup family"):
                step.family = row.text("setup family")
            if row := stated.get("plan name"):
                step.plan_name = row.text("plan name")
            for column, rule in RULE_COLUMNS.items():
                seconds = self._scale.seconds(stated[column], column) if column in stated else None
                if seconds is not None and seconds != getattr(NO_RULES, rule):
                    step.lengths[column] = seconds
                    step.in_working_days += (column,) * in_working_days(seconds)
            if "longest wait" in step.in_working_days:
                cause = "a longest wait passes on the clock, on days off too"
                remedy = "Give it in hours or in calendar days."
                stated["longest wait"].fault("longest wait", f"{cause}. {remedy}")
            if row := stated.get("yield"):
                step.good = self._yields.read(row)
            if row := stated.get("spread"):
                step.spread = read_spread(row, self._scale.notation)
            if (row := stated.get("at a break")) and (rule := at_break(row)) != "pause":
                if step.outside:
                    notes.no_effect(row, "at a break", "a step on the clock has no breaks")
                else:
                    step.at_break = rule
            if (row := stated.get("hand over")) and not _hand_over(row):
                _keep_operator(step, row, notes)
            if SAME_MACHINE in stated and (other := same_machine(step, routing)) is not None:
                step.same_machine = other
                step.is_tied = routing[other].is_tied = True
            if row := stated.get("load per piece"):
                step.load_per_piece = self._load_per_piece(row)
            if row or self._machines.has_ovens:
                settle_ovens(step, self._machines, notes)
            if step.loads:
                _share_load(step, notes)
        for step in routing:
            if (row := step.stated.get("transfer quantity")) and (transfer := self._transfer(row)):
                step.transfer = transfer
                _check_transfer(step, routing, notes)

    def _load_per_piece(self, row: TableRow) -> Fraction | int:
        return row.read("load per piece", partial(_room, self._scale.notation)) or 1

    def _transfer(self, row: TableRow) -> Fraction | None:
        return pieces(row, "transfer quantity", self._scale.notation)


def at_break(row: TableRow) -> AtBreak:
    return row.read("at a break", _at_break) or "pause"


def pieces(row: TableRow, column: str, notation: Notation) -> Fraction | None:
    """A transfer quantity, a load size or a largest lot. An ERP writes 0 where there is none."""
    return row.read(column, partial(_pieces, column, notation)) or None


def _pieces(column: str, notation: Notation, cell: Cell) -> Fraction:
    number = notation.number_or_none(cell)
    if number is None or number < 0:
        raise InputError(
            f'the {column} must be a number of pieces, not "{cell_text(cell)}". '
            f"Leave it blank {_IF_BLANK[column]}."
        )
    return number


def _room(notation: Notation, cell: Cell) -> Fraction:
    number = notation.number_or_none(cell)
    if number is None or not 0 < number <= FULL_LOAD:
        raise InputError(
            f'the load per piece must be a number above 0, not "{cell_text(cell)}". Give it in the '
            "unit of the machine's load capacity, or leave it blank for 1."
        )
    return number


def _hand_over(row: TableRow) -> bool:
    return row.read("hand over", yes_or_no) is not False


def _keep_operator(step: RoutingStep, row: TableRow, notes: Notes) -> None:
    """A "no" may be filled down a whole column, so it is a slip only if no row can name anybody."""
    if any(times.operators or times.setters for _, times in step.choices):
        step.hand_over = False
    elif "operator" in row.table or "setter" in row.table:
        notes.no_effect(row, "hand over", "a step without an operator is never handed over")
    else:
        cause = 'no step has an operator to hand over. Add a column "operator" and a table'
        row.fault("hand over", f'{cause} "operators", or leave this blank.')


def _at_break(cell: Cell) -> AtBreak:
    if (word := keyword(cell)) not in _AT_BREAK:
        raise InputError(f'"{cell_text(cell)}" is none of: pause, never, runs on')
    return _AT_BREAK[word]


def _share_load(step: RoutingStep, notes: Notes) -> None:
    """Machines differ in what they take, so rows may too. A single size holds for all."""
    first, sizes = step.stated["load size"], set(step.loads.values())
    rows = [times.row for _, times in step.choices if times.batch and not step.outside]
    if not rows:
        notes.no_effect(
            first, "load size", "a load size has no effect on a step without a time per batch"
        )
        step.loads.clear()
    for row in rows:
        if len(sizes) > 1 and not row.has("load size"):
            cause = f"the other rows of step {step.name} differ in their load sizes"
            row.fault("load size", f"{cause}. Give this row one too.")
        step.loads.setdefault(row.number, min(sizes))


def _check_transfer(step: RoutingStep, routing: Routing, notes: Notes) -> None:
    following, cause = [routing[at] for at in step.following], None
    takers = [one for one in following if not (one.outside or one.in_oven)]
    if not step.following:
        cause = "a transfer quantity has no effect on the last step of an item"
    elif step.outside or any(one.outside for one in following):
        cause = "a transfer quantity has no effect into or out of a step on the clock"
    elif step.in_oven or len(takers) < len(following):
        cause = "a transfer quantity has no effect into or out of a machine with a load capacity"
    elif not step.loads and not any(times.piece for _, times in step.choices):
        cause = "a transfer quantity has no effect on a step without a time per piece"
    if cause:
        notes.no_effect(step.stated["transfer quantity"], "transfer quantity", cause)
    if step.outside or step.in_oven or not takers:
        step.transfer = None
