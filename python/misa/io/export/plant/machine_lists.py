"""Several names in one cell, such as "M1; M2", "M1/M2" or "M1 or M2"."""

import re
from collections.abc import Callable, Mapping, Sequence

from misa.io.export.questions import answer, ask, setting_line, word_line
from misa.io.export.settings import Settings
from misa.io.tables.settings_sheet import choice
from misa.io.tables.table import Table
from misa.model.issues import Issue
from misa.model.wording import listed

_SETTING, SEVERAL, ONE_NAME = "machine lists", "choice", "one name"

# These always part names, unless a table defines a name that has them.
_SURE = "[;|\uff1b\uff5c\u3001]|或者?|または|(?<=\\s)(?:or|oder|ou|eller|lub|nebo|или)(?=\\s)"
# These may as well be within a name, as in "Saw/Drill" or "Mill, large".
_UNSURE = "[,/\\\\\n\uff0c\uff0f]"
_SURE_MARK = re.compile(_SURE, re.IGNORECASE)
_MARK = re.compile(f"{_SURE}|{_UNSURE}", re.IGNORECASE)
# No name has more marks within it. The bound keeps a long list quick to read.
_MOST_PIECES = 6


class ImpliedMachines(Table):
    """The machines that the steps name. `questions` are about those that may be lists, by key.

    They are asked only when a step that is planned has such a name. `columns` are those under
    which the steps name them.
    """

    columns: Sequence[str] = ()
    questions: Mapping[str, Issue] = {}


def parts(typed: str) -> list[str]:
    """What is surely apart. Each may still be one name or a list."""
    return [name for part in _SURE_MARK.split(typed) if (name := part.strip())]


def names_in(typed: str, is_name: Callable[[str], bool]) -> list[str]:
    """A cell parted at each mark that is not within a name. The longest name is taken first."""
    marks = list(_MARK.finditer(typed))
    starts = [0, *(mark.end() for mark in marks)]
    ends = [*(mark.start() for mark in marks), len(typed)]
    names, first = [], 0
    while first < len(starts):
        longer = reversed(range(first + 1, min(first + _MOST_PIECES, len(ends))))
        last = next(
            (at for at in longer if is_name(typed[starts[first] : ends[at]].strip())), first
        )
        names.append(typed[starts[first] : ends[last]].strip())
        first = last + 1
    return list(filter(None, names))


def pieces(typed: str) -> list[str]:
    """A cell parted at every mark."""
    return names_in(typed, lambda _: False)


def stated_meaning(settings: Settings) -> str | None:
    """Of the cells that nothing else shows to be one name or several."""
    return settings.sheet.read(
        _SETTING, lambda cell: choice(cell, {SEVERAL: SEVERAL, ONE_NAME: ONE_NAME})
    )


def question_about_one(table: str, column: str, cell: str, name: str) -> Issue:
    """`name` is all of the cell, or a part of it."""
    parted = "; ".join(pieces(cell))
    return ask(
        "machine-list",
        f'"{name}" may be one {column}, or a list of several: {"; ".join(pieces(name))}',
        answer("If it is a list of several", word_line(table, column, cell, parted)),
        answer(f"If it is one {column}", setting_line(_SETTING, ONE_NAME)),
    )


def question_about_all(names: Sequence[str]) -> Issue:
    return ask(
        "machine-list",
        f"each of these may be one machine, or a list of several: {listed(names)}",
        answer("If each is a list of several", setting_line(_SETTING, SEVERAL)),
        answer("If each is one machine", setting_line(_SETTING, ONE_NAME)),
    )
