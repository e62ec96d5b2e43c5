"""Whether a due date at midnight is the start or the end of its day: one rule for the column.

An export often writes its plain dates with 00:00. So in a column that has no other time of day,
all values are days, and an order is due at the end of its day. Among other times, 00:00 as text is
a question. A workbook stores it just as a date alone, so there it is one, however it is shown.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time
from typing import NamedTuple

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.settings import Settings
from misa.io.tables.dates import date_or_none, serial_date
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, ShownMidnight
from misa.io.tables.table import Table
from misa.model.errors import InputError

SETTING = "due date means"
_WHICH_MIDNIGHT = ask(
    "ambiguous-value",
    "other due dates have a time of day, so 00:00 may be a time too, or stand for the whole day",
    answer(
        "If an order without a time, or with 00:00, is due at the end of that day",
        setting_line(SETTING, "end of day"),
    ),
    answer("If it is due at the start of that day", setting_line(SETTING, "start of day")),
)
_HOUR_24 = re.compile(r"(?<![\d:])24:00")


class MidnightRule(NamedTuple):
    """Whether the end of the day is meant by a date `alone`, and by one `with_midnight` after it.

    `text` says so to the user. The rule is `doubtful` if it does not tell what 00:00 is.
    """

    alone: bool
    with_midnight: bool
    text: str
    doubtful: bool = False

    def applied(self, cell: Cell, moment: date) -> tuple[date, bool]:
        """The moment that was read from a cell, and whether it stands for the end of a day."""
        if isinstance(moment, datetime) and _is_midnight(cell, moment):
            if isinstance(cell, ShownMidnight):
                return moment.date(), self.alone
            if self.doubtful:
                raise InputError(_WHICH_MIDNIGHT)
            if self.with_midnight:
                return moment.date(), True
        return moment, self.alone


def midnight_rule(table: Table, settings: Settings, notation: Notation) -> MidnightRule:
    """For the column "due" of a table."""
    if (stated := settings.due_at_end) is not None:
        text = f"a date alone or at 00:00 means the {'end' if stated else 'start'} of its day"
        return MidnightRule(stated, stated, f'{text}, as "{SETTING}" says')
    timed = False
    for cell in set(table.cells("due")):
        # A cell that is no date is reported when its row is read.
        with suppress(InputError):
            moment = date_or_none(cell, notation) or serial_date(cell, notation)
            if isinstance(moment, datetime):
                timed |= not _is_midnight(cell, moment)
    if timed:
        text = (
            "the due dates have times of day. A date alone, or a spreadsheet's date at 00:00, is "
            "the end of its day"
        )
    else:
        text = (
            "no due date has a time other than 00:00, so each means the end of its day. "
            f'If not, set "{SETTING}" to "start of day"'
        )
    return MidnightRule(True, not timed, text, timed)


def _is_midnight(cell: Cell, moment: date) -> bool:
    """24:00 is read as the next day's 00:00, but leaves no doubt."""
    return (
        isinstance(moment, datetime) and moment.time() == time() and not _HOUR_24.search(str(cell))
    )
