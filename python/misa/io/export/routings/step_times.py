"""The working time in a row of the routings or of the steps, per batch and per piece."""

from collections.abc import Callable
from fractions import Fraction

from misa.io.export.routings.step_rules import at_break
from misa.io.export.times.row_units import counts_per
from misa.io.export.times.timescale import Timescale
from misa.io.tables.column_cache import remembered
from misa.io.tables.sheet import keyword
from misa.io.tables.table import Table, TableRow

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
        _note_idle_base(table, scale)
        split = "time per batch" in table or "time per piece" in table
        self._batch = "time per batch" if split else "time"
        self.columns = [one for one in (self._batch, "time per piece") if one in table]
        self._per_batch = _reader(table, self._batch, scale)
        self._per_piece = _reader(table, "time per piece", scale)
        if "time" in table and ("time per batch" in table) != ("time per piece" in table):
            _refuse_time(table, '"time per batch" or "time per piece"')

    def read(self, row: TableRow, quantity: Fraction) -> tuple[Fraction, Fraction, str]:
        """Seconds per batch and per piece, and the column of the latter."""
        batch, piece = self._per_batch(row) or NO_TIME, self._per_piece(row)
        if piece and self._is_measured:
            if counts_per(row) == "batch":
                return batch + piece, NO_TIME, "time per piece"
            piece = _for_one(piece, row, self._scale)
        return batch, piece or NO_TIME, "time per piece"


class OrderTimes:
    """A whole time is shared among the order's pieces, so that fewer of them take less."""

    def __init__(self, table: Table, scale: Timescale) -> None:
        self._scale, self._is_measured = scale, _is_measured(table)
        _note_idle_base(table, scale)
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
                _refuse_time(
                    table, '"total run time" if the setup comes on top, or leave the setup out'
                )
        self._run_is_doubtful = "time per piece" in table and (
            keyword(_title(table, "time per piece").partition("(")[0]) in _BARE_RUN
            and "time per piece" not in scale.settings.map.columns.get("steps", ())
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
                self._scale.notes.assumed(
                    row,
                    "time per piece",
                    'this is read as a time per piece. If it is for all, call it "total run time".',
                )
            return batch, piece or NO_TIME, "time per piece"
        if piece and abs(piece * quantity - run) > run * _LEEWAY:
            cause = "this counts, though the time per piece times the quantity gives another time"
            self._scale.notes.assumed(row, column, cause)
        (seconds, parts), (count, per) = run.as_integer_ratio(), quantity.as_integer_ratio()
        return batch, Fraction(seconds * per, parts * count), column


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


def _note_idle_base(table: Table, scale: Timescale) -> None:
    if "base quantity" in table and "time per piece" not in table:
        cause = 'a base quantity has no effect without a column "time per piece"'
        for row in table:
            if base_quantity(row, scale) != 1:
                scale.notes.no_effect(row, "base quantity", cause)


def title_row(table: Table) -> TableRow:
    """The header as a row, to which a mistake in a title can point."""
    return TableRow(table, table.header.row + 1, table.sheet.rows[table.header.row])


def _title(table: Table, column: str) -> str:
    return str(title_row(table).cell(column))


def _refuse_time(table: Table, remedy: str) -> None:
    cause = f"this is ambiguous beside the other: call it {remedy}"
    title_row(table).fault("time", cause, "ambiguous-title")
