"""Duties as schedule files spell them: rows of a sheet, objects in JSON, or text in one cell."""

import re
from collections.abc import Callable, Iterator

from misa.io.tables.header import Columns
from misa.io.tables.sheet import Cell, cell_text
from misa.model.duties import TASKS
from misa.model.errors import InputError

DUTIES = "duties"
# What is read of the sheet of duties.
DUTY_COLUMNS: Columns = {"resource": [], "task": [], "operation": [], "start": [], "end": []}
# The fields of a duty that stands with its operation.
DUTY_FIELDS = "resource", "task", "start", "end"

_TEXT = re.compile(
    rf"(?P<task>{'|'.join(TASKS)}) ?: ?(?P<resource>.+) "
    r"from (?P<start>.{1,40}) to (?P<end>.{1,40})",
    re.IGNORECASE | re.DOTALL,
)


def duties_text(duties: list[dict[str, int | str]]) -> str:
    return "; ".join("{task}: {resource} from {start} to {end}".format_map(one) for one in duties)


def duties_in(cell: Cell) -> Iterator[Callable[[str], Cell]]:
    """From `duties_text`: for each duty, the cell under each field."""
    for text in filter(None, map(str.strip, cell_text(cell).split(";"))):
        if not (match := _TEXT.fullmatch(text)):
            raise InputError(
                f'"{text}" is no duty. Write it as "run: NAME from START to END", with "set" or '
                '"changeover" for other tasks, and put ";" between duties.',
                code="bad-value",
            )
        yield match.groupdict().__getitem__
