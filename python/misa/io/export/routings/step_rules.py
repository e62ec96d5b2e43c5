"""The columns of the routings that hold for a step as a whole, whichever of its rows fills them."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial

from misa.io.export.notes import Notes
from misa.io.export.routings.routing_step import Routing, RoutingStep
from misa.io.export.routings.step_sequence import step_keys
from misa.io.export.shares import Shares, read_spread
from misa.io.export.times.timescale import Timescale
from misa.io.export.titles import RULE_COLUMNS
from misa.io.tables.durations import in_working_days
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, cell_text, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError
from misa.model.names import name_key
from misa.model.order import AtBreak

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

    def __init__(self, table: Table, name: str, scale: Timescale) -> None:
        """`name` is that of the table in a map."""
        self._scale, self._yields = scale, Shares(table, name, "yield", scale.notation)
        meanings: dict[str, Callable[[TableRow], object]] = {
            "setup family": lambda row: row.text("setup family"),
            "plan name": lambda row: name_key(row.text("plan name") or ""),
            "after": lambda row: step_keys(row.text("after") or ""),
            **{column: partial(scale.seconds, column=column) for column in RULE_COLUMNS},
            "transfer quantity": self._transfer,
            "at a break": at_break,
            "yield": self._yields.read,
            "spread": partial(read_spread, notation=scale.notation),
        }
        self._meanings = {column: read for column, read in meanings.items() if column in table}
        self.apply = bool(self._meanings) or "load size" in table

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
            for column in RULE_COLUMNS:
                if (row := stated.get(column)) and (seconds := self._scale.seconds(row, column)):
                    step.lengths[column] = seconds
                    step.in_working_days += (column,) * in_working_days(seconds)
            if row := stated.get("yield"):
                step.good = self._yields.read(row)
            if row := stated.get("spread"):
                step.spread = read_spread(row, self._scale.notation)
            if (row := stated.get("at a break")) and (rule := at_break(row)) != "pause":
                if step.outside:
                    notes.no_effect(row, "at a break", "a step on the clock has no breaks")
                else:
                    step.at_break = rule
            if step.loads:
                _share_load(step, notes)
            if (row := stated.get("transfer quantity")) and (transfer := self._transfer(row)):
                step.transfer = transfer
                _check_transfer(step, routing, notes)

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
    takers, cause = [at for at in step.following if not routing[at].outside], None
    if not step.following:
        cause = "a transfer quantity has no effect on the last step of an item"
    elif step.outside or len(takers) < len(step.following):
        cause = "a transfer quantity has no effect into or out of a step on the clock"
    elif not step.loads and not any(times.piece for _, times in step.choices):
        cause = "a transfer quantity has no effect on a step without a time per piece"
    if cause:
        notes.no_effect(step.stated["transfer quantity"], "transfer quantity", cause)
    if step.outside or not takers:
        step.transfer = None
