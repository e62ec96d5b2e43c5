"""The working time in a row of the routings or of the steps, per batch and per piece."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import chain

from misa.io.export.questions import answer, ask, column_line, ignore_line
from misa.io.export.routings.step_rules import at_break
from misa.io.export.sheets.typed_titles import typed_title
from misa.io.export.times.row_units import counts_per
from misa.io.export.times.timescale import Timescale
from misa.io.tables.column_cache import remembered
from misa.io.tables.sheet import keyword
from misa.io.tables.table import Table, TableRow
from misa.model.issues import Answer, Issue

NO_TIME = Fraction()
# An export rounds each of its columns by itself.
_LEEWAY = Fraction(1, 50)
# These name the work alone, and leave out a setup that stands beside them.
_WORK_ALONE = ("processing", "process")
# In the steps, these may hold the run of one piece or of all.
_BARE_RUN = {"run", "runtime", "runhours", "runhrs", "runminutes", "runmin", "runmins"}


class RoutingTimes:
    """`columns` are those that may hold a time. A bare `time` is per batch."""

    def __init__(self, table: Table, scale: Timescale) -> None:
        self._scale, self._is_measured = scale, _is_measured(table)
        _ask_of_idle_base(table, "routings", scale)
        split = "time per batch" in table or "time per piece" in table
        self._batch = "time per batch" if split else "time"
        self.columns = [one for one in (self._batch, "time per piece") if one in table]
        self._per_batch = _reader(table, self._batch, scale)
        self._per_piece = _reader(table, "time per piece", scale)
        if "time" in table and ("time per batch" in table) != ("time per piece" in table):
            other = "time per piece" if "time per batch" in table else "time per batch"
            _ask_of_time(
                table,
                _read_as(f"If it is the {other}", table, "routings", "time", other),
                _ignored(
                    "If it is the sum of all times, or no time of the step",
                    table,
                    "routings",
                    "time",
                ),
            )

    def read(self, row: TableRow, quantity: Fraction) -> tuple[Fraction, Fraction, str]:
        """Seconds per batch and per piece, and the column of the latter."""
        batch, piece = self._per_batch(row) or NO_TIME, self._per_piece(row)
        if self._is_measured and piece:
            if counts_per(row) == "batch":
                return batch + piece, NO_TIME, "time per piece"
            piece = _for_one(piece, row, self._scale)
        return batch, piece or NO_TIME, "time per piece"


class OrderTimes:
    """A whole time is shared among the order's pieces, so that fewer of them take less."""

    def __init__(self, table: Table, scale: Timescale) -> None:
        self._scale, self._is_measured = scale, _is_measured(table)
        _ask_of_idle_base(table, "steps", scale)
        self._table, self._conflicts = table, dict[str, Issue]()
        columns = ("time", "total run time", "time per piece", "time per batch")
        self.columns = [one for one in columns if one in table]
        self._whole, self._run, self._piece, self._batch = (
            _reader(table, one, scale) for one in columns
        )
        self._time_is_run = False
        if self.columns == ["time", "time per batch"]:
            title = keyword(_title(table, "time"))
            self._time_is_run = title.startswith(_WORK_ALONE) or (
                "run" in title and "setup" not in title
            )
            if not self._time_is_run:
                _ask_of_time(
                    table,
                    _read_as("If the setup comes on top", table, "steps", "time", "total run time"),
                    _ignored("If it includes the setup", table, "steps", "time per batch"),
                )
        self._run_is_doubtful = "time per piece" in table and (
            keyword(_title(table, "time per piece").partition("(")[0]) in _BARE_RUN
            and "time per piece" not in table.header.mapped
            and "time per piece" not in table.header.measures
        )

    def read(self, row: TableRow, quantity: Fraction) -> tuple[Fraction, Fraction, str]:
        """As for the routings. The first filled one of `columns` decides."""
        batch, piece = self._batch(row) or NO_TIME, self._piece(row)
        column, run = "total run time", self._run(row)
        if piece and self._is_measured:
            if counts_per(row) == "batch":
                piece, run = None, run or piece
            piece = _for_one(piece, row, self._scale)
        if (whole := self._whole(row)) is not None:
            column, run = "time", whole
            if batch and not self._time_is_run:
                batch = min(batch, whole)
                run = whole - batch
        if run is None or (piece and not run):
            if piece and self._run_is_doubtful and quantity != 1 and counts_per(row) != "piece":
                row.fault("time per piece", self._whose_run)
            return batch, piece or NO_TIME, "time per piece"
        if piece and abs(piece * quantity - run) > run * _LEEWAY:
            self._ask_which_counts(row, column)
        (seconds, parts), (count, per) = run.as_integer_ratio(), quantity.as_integer_ratio()
        return batch, Fraction(seconds * per, parts * count), column

    @cached_property
    def _whose_run(self) -> Issue:
        table, column = self._table, "time per piece"
        return ask(
            "ambiguous-title",
            f'"{typed_title(table, column)}" may be the time for one piece, or for all',
            answer(
                "If it is for one piece", column_line("steps", column, typed_title(table, column))
            ),
            *_read_as("If it is for all pieces", table, "steps", column, "total run time"),
        )

    def _ask_which_counts(self, row: TableRow, column: str) -> None:
        """A total that the map names is the user's word."""
        table = self._table
        if column in table.header.mapped:
            return
        if column not in self._conflicts:
            title = typed_title(table, column)
            self._conflicts[column] = ask(
                "conflict",
                "the time per piece times the quantity gives another time than this",
                answer(f'If "{title}" counts', column_line("steps", column, title)),
                *_ignored("If the time per piece counts", table, "steps", column),
            )
        row.fault(column, self._conflicts[column])


def _is_measured(table: Table) -> bool:
    """Whether a unit or a base quantity may say how many pieces the time per piece is for."""
    header = table.header
    return "base quantity" in table or "time per piece" in {*header.unit_columns, *header.measures}


def _reader(table: Table, column: str, scale: Timescale) -> Callable[[TableRow], Fraction | None]:
    if column not in table:
        return lambda row: None
    if "at a break" in table:
        return lambda row: scale.seconds(row, column, working=at_break(row) != "runs on")
    return remembered(table, column, lambda row: scale.seconds(row, column, working=True))


def base_quantity(row: TableRow, scale: Timescale) -> Fraction | int:
    """How many pieces a row's quantity or time per piece is given for."""
    if "base quantity" not in row.table:
        return 1
    base = row.read("base quantity", scale.notation.number)
    if base is not None and base <= 0:
        row.fault("base quantity", f"this must be more than 0, not {row.text('base quantity')}")
        return 1
    return base or 1


def _for_one(piece: Fraction | None, row: TableRow, scale: Timescale) -> Fraction | None:
    return piece and piece / base_quantity(row, scale)


def _ask_of_idle_base(table: Table, name: str, scale: Timescale) -> None:
    """The one time may be for so many pieces, unless the map has said what it is."""
    if "base quantity" not in table or "time per piece" in table:
        return
    rows = [row for row in table if base_quantity(row, scale) != 1]
    answers = [
        *_read_as("If the time is for so many pieces", table, name, "time", "time per piece"),
        *_ignored("If the time is for any quantity", table, name, "base quantity"),
    ]
    for row in rows:
        if len(answers) > 1:
            cause = "the time of this step may be for the base quantity, or for any quantity"
            row.fault("base quantity", ask("ambiguous-title", cause, *answers))
        else:
            cause = 'a base quantity has no effect without a column "time per piece"'
            scale.notes.no_effect(row, "base quantity", cause)


def _read_as(purpose: str, table: Table, name: str, column: str, other: str) -> list[Answer]:
    """No answer takes back what the map says."""
    if column not in table or column in table.header.mapped:
        return []
    return [answer(purpose, column_line(name, other, typed_title(table, column)))]


def _ignored(purpose: str, table: Table, name: str, column: str) -> list[Answer]:
    if column in table.header.mapped:
        return []
    return [answer(purpose, ignore_line(name, typed_title(table, column)))]


def title_row(table: Table) -> TableRow:
    """The header as a row, to which a mistake in a title can point."""
    return TableRow(table, table.header.row + 1, table.sheet.rows[table.header.row])


def _title(table: Table, column: str) -> str:
    return str(title_row(table).cell(column))


def _ask_of_time(table: Table, *answers: list[Answer]) -> None:
    cause = "this time is ambiguous beside the other: it may include that one, or come on top"
    title_row(table).fault("time", ask("ambiguous-title", cause, *chain(*answers)))
