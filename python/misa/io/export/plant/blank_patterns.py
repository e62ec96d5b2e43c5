"""A machine or operator without a shift pattern, in a plant whose shifts all have one."""

from collections.abc import Mapping, Sequence

from misa.io.export.questions import answer, ask, word_line
from misa.io.export.settings import Settings
from misa.io.tables.table import TableRow
from misa.model.issues import Answer

_COLUMN = "shift pattern"
_PATTERNS_OFFERED = 6


def ask_about_blanks(
    blanks: Sequence[tuple[str, TableRow, str]],
    patterns: Mapping[str, TableRow],
    used: set[str],
    settings: Settings,
) -> None:
    """`blanks` are the table, row and title of each. `patterns` has the first row of each.

    A table without the column may well work around the clock, unless a pattern is left over.
    """
    # In the tables that MISA writes, a blank is around the clock.
    if settings.is_written_by_misa:
        return
    offered = list(patterns)[:_PATTERNS_OFFERED]
    lacking = []
    for table, row, title in blanks if patterns else ():
        words = settings.map.values.get(table, {}).get(_COLUMN, {})
        if _COLUMN not in row.table:
            lacking.append(title)
        elif "" not in words and table not in settings.map.rows:
            answers = (
                answer(f"If a blank means {meaning}", word_line(table, _COLUMN, "", pattern))
                for pattern, meaning in (
                    *((name, f'"{name}"') for name in offered),
                    ("24/7", "around the clock"),
                )
            )
            cause = f"{title} has no shift pattern, though all shifts have one"
            row.fault(_COLUMN, ask("blank-cell", cause, *answers))
    idle = [name for name in patterns if name not in used]
    if not (lacking and idle) or "shifts" in settings.map.rows:
        return
    if _COLUMN not in settings.map.values.get("shifts", {}):

        def given(purpose: str, names: Sequence[str]) -> Answer:
            lines = (word_line("shifts", _COLUMN, n, "" if n in names else n) for n in idle)
            return answer(purpose, *lines)

        choices = [given(f'If those work "{name}"', [name]) for name in idle[:_PATTERNS_OFFERED]]
        choices += [given("If those work all these shifts", idle)] * (len(idle) > 1)
        cause = (
            f'nothing has the shift pattern "{idle[0]}", and some have none, such as {lacking[0]}'
        )
        choices.append(given("If those work around the clock", []))
        patterns[idle[0]].fault(_COLUMN, ask("blank-cell", cause, *choices))
