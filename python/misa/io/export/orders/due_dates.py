"""The due date of an order whose rows have several, as when it ships in parts."""

from collections.abc import Sequence
from datetime import datetime, time
from fractions import Fraction
from functools import partial

from misa.io.export.setting_question import SettingQuestion
from misa.io.export.settings import Settings
from misa.io.tables.dates import date_or_none, not_a_date
from misa.io.tables.durations import HOUR, duration_seconds
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell
from misa.io.tables.table import TableRow
from misa.model.errors import InputError

_SEVERAL = SettingQuestion(
    "several due dates",
    {
        "earliest": "If the whole order is due at the earliest of its dates",
        "latest": "If it is due at the latest",
    },
)


def due_row(
    order: str, rows: Sequence[TableRow], settings: Settings, notation: Notation
) -> TableRow:
    """Of rows with different due dates, the one that holds."""
    ranks = [row.read("due", partial(_rank, notation=notation)) for row in rows]
    if None in ranks:
        return rows[0]
    if (chosen := _SEVERAL.chosen(settings)) is None:
        first, second = (f'"{row.text("due")}" in row {row.number}' for row in rows[:2])
        cause = f'order "{order}" has several due dates: {first}, and {second}'
        rows[1].fault("due", _SEVERAL.asked(cause))
    return rows[ranks.index((max if chosen == "latest" else min)(filter(None, ranks)))]


def _rank(cell: Cell, notation: Notation) -> tuple[datetime, Fraction]:
    """A date alone is the end of its day. What is no date counts from the start."""
    if (number := notation.number_or_none(cell)) is not None:
        return datetime.min, number * HOUR
    if isinstance(moment := date_or_none(cell, notation), datetime):
        return moment.replace(tzinfo=None), Fraction()
    if moment:
        return datetime.combine(moment, time.max), Fraction()
    try:
        return datetime.min, duration_seconds(cell, notation, HOUR)
    except InputError:
        raise not_a_date(cell) from None
