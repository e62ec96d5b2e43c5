"""Whether a due date at midnight is the start or the end of its day: one rule for the column.

An export often writes its plain dates with 00:00. So in a column that has no other time of day,
all values are days, and an order is due at the end of its day. Among other times, 00:00 is one too,
if it is text. A workbook stores it just as a date alone, so there it is one, however it is shown.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time
from typing import NamedTuple

from misa.io.export.settings import Settings
from misa.io.tables.dates import date_or_none, serial_date
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, ShownMidnight
from misa.io.tables.table import Table
from misa.model.errors import InputError

SETTING = "due date means"
_HOUR_24 = re.compile(r"(?<![\d:])24:00")


class MidnightRule(NamedTuple):
    """Whether the end of the day is meant by a date `alone`, and by one `with_midnight` after it.

    `text` says so to the user. The rule is `doubtful` if it was guessed for a written 00:00.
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
            if self.with_midnight:
                return moment.date(), True
        return moment, self.alone


def midnight_rule(table: Table, settings: Settings, notation: Notation) -> MidnightRule:
    """For the column "due" of a table."""
    if (stated := settings.due_at_end) is not None:
        text = f"a date alone or at 00:00 means the {'end' if stated else 'start'} of its day"
        return MidnightRule(stated, stated, f'{text}, as "{SETTING}" says')
    written = timed = False
    for cell in set(table.cells("due")):
        # A cell that is no date is reported when its row is read.
        with suppress(InputError):
            moment = date_or_none(cell, notation) or serial_date(cell, notation)
            if isinstance(moment, datetime):
                written |= _is_midnight(cell, moment)
                timed |= not _is_midnight(cell, moment)
    if timed:
        text = (
            "the due dates have times of day, so as text 00:00 is the start of its day. A date "
            "alone, or a spreadsheet's date at 00:00, is the end. To read all alike, set "
            f'"{SETTING}" to "end of day" or "start of day"'
        )
    else:
        text = (
            "no due date has a time other than 00:00, so each means the end of its day. "
            f'If not, set "{SETTING}" to "start of day"'
        )
    return MidnightRule(True, not timed, text, written)


def _is_midnight(cell: Cell, moment: date) -> bool:
    """24:00 is read as the next day's 00:00, but leaves no doubt."""
    return (
        isinstance(moment, datetime) and moment.time() == time() and not _HOUR_24.search(str(cell))
    )
