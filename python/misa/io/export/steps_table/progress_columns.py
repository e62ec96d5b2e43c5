"""Whether a status or a quantity done in the steps table is that of the order or of the step."""

from collections.abc import Collection, Mapping, Sequence

from misa.io.export.maps.export_map import ExportMap
from misa.io.export.notes import Notes
from misa.io.export.orders.order_book import read_done
from misa.io.export.questions import answer, ask, column_line
from misa.io.export.routings.step_groups import is_numbered
from misa.io.export.routings.step_times import title_row
from misa.io.export.statuses import Statuses
from misa.io.export.steps_table.repeated_cells import sayings
from misa.io.tables.column_cache import remembered
from misa.io.tables.derived_table import DerivedTable
from misa.io.tables.notation import Notation
from misa.io.tables.table import Table, TableRow
from misa.model.issues import Issue

STATE = ("status", "quantity done")

_Orders = Collection[Sequence[TableRow]]


def state_columns(
    table: Table, listed: Table, orders: _Orders, map: ExportMap, notation: Notation, notes: Notes
) -> tuple[dict[str, str], dict[str, str]]:
    """The columns of the steps that stand for those of the orders, and of the progress.

    A plain title is the order's if each order has one value in all its rows.
    """
    of_order = {column: f"order {column}" for column in STATE}
    of_step = {column: f"step {column}" for column in STATE}
    for column in filter(table.__contains__, STATE):
        if of_order[column] in table and of_step[column] in table:
            cause = f'this has no effect beside "{of_order[column]}" and "{of_step[column]}"'
            notes.no_effect(title_row(table), column, cause)
        elif of_step[column] in table:
            of_order[column] = column
        elif of_order[column] in table or column in listed:
            of_step[column] = column
        else:
            is_own = _is_the_steps(table, column, orders, notation, map)
            (of_step if is_own else of_order)[column] = column
    return of_order, of_step


def _is_the_steps(
    table: Table, column: str, orders: _Orders, notation: Notation, map: ExportMap
) -> bool:
    if any(len(sayings(rows, column, notation)) > 1 for rows in orders):
        return True
    filled = [(rows, sum(row.has(column) for row in rows)) for rows in orders]
    has_blanks = any(0 < count < len(rows) for rows, count in filled)
    if column == "status" and column not in table.header.mapped:
        statuses = Statuses(map)
        firsts = [(statuses.stated(rows[0]), len(rows)) for rows, count in filled if count]
        if has_blanks:
            # An export may write what concerns an order into its first row only.
            is_doubtful = all(count == 1 and rows[0].has(column) for rows, count in filled) and (
                {"open", "done"} <= {stage for stage, _ in firsts}
                or any(stage in ("closed", "cancelled") for stage, _ in firsts)
            )
        else:
            # An order in work whose only step runs needs no setup, and goes first.
            is_doubtful = {steps for stage, steps in firsts if stage == "running"} == {1}
        if is_doubtful and "step" in table:
            _ask_whose_status(table)
    return has_blanks


def _ask_whose_status(table: Table) -> None:
    title = str(title_row(table).cell("status"))
    answers = (
        answer(f"If it is that of the {whose}", column_line("steps", f"{whose} status", title))
        for whose in ("order", "step")
    )
    cause = f'"{title}" may be the status of the whole order, or of the step in its row'
    title_row(table).fault("status", ask("ambiguous-title", cause, *answers))


def progress_of(
    table: Table, of_step: Mapping[str, str], orders: _Orders, map: ExportMap, notation: Notation
) -> DerivedTable:
    """The rows with a status or a quantity done of their step, of the orders that have begun."""
    named = ("order", "line", "step", "step name", "machine", "work centre")
    progress = DerivedTable(table, {**{column: column for column in named}, **of_step})
    columns = [column for column in STATE if column in progress]
    is_unclear = "step" not in table or (
        not is_numbered(table) and any(len(rows) > 1 for rows in orders)
    )
    if columns and is_unclear:
        cause = 'to tell how far an order is, the table needs a column "step". Number the steps.'
        where = title_row(progress).where(columns[0])
        table.mistakes.add(where, Issue("missing-column", cause, field="step"))
    elif columns:
        stage = remembered(progress, "status", Statuses(map, of_steps=True).read)
        done = remembered(progress, "quantity done", lambda row: read_done(row, notation))
        for rows in orders:
            views = [progress.view(row) for row in rows]
            if any(stage(row) != "open" or done(row) for row in views):
                progress.rows += (
                    row for row in views if row.has("status") or row.has("quantity done")
                )
    return progress
