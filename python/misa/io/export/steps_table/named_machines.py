"""The machines of a plant that has no table of them: those that its steps name."""

import re
from collections.abc import Iterable

from misa.io.export.notes import Notes
from misa.io.export.plant.machines import EVERY
from misa.io.export.routings.outside_steps import is_away
from misa.io.tables.header import find_header
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.names import loose
from misa.io.tables.sheet import Cell, Sheet
from misa.io.tables.table import Table, TableRow
from misa.model.issues import Issue

_COLUMNS = ("machine", "work centre")


def named_machines(
    rows: Iterable[TableRow], source: str, mistakes: Mistakes, notes: Notes
) -> Table:
    """In the order of their names. A work centre with no machine beside it is one machine."""
    firsts: dict[tuple[str, str], TableRow] = {}
    seen: set[tuple[Cell, Cell]] = set()
    for row in rows:
        cells = row.cell("machine"), row.cell("work centre")
        if cells not in seen and not is_away(row):
            seen.add(cells)
            firsts.setdefault((row.text("machine") or "", row.text("work centre") or ""), row)
    alone = {loose(part) for key in firsts for cell in key for part in _parts(cell)}
    spellings: dict[str, str] = {}
    centres: dict[str, set[str]] = {}
    for (machine, centre), row in sorted(firsts.items()):
        for name in _names(row, "machine", machine, alone, notes):
            spellings.setdefault(loose(name), name)
            centres.setdefault(loose(name), set()).update(_parts(centre))
    staffed = {loose(centre) for group in centres.values() for centre in group}
    for (machine, centre), row in sorted(firsts.items()):
        if not machine:
            for name in _names(row, "work centre", centre, alone, notes):
                if loose(name) not in staffed:
                    spellings.setdefault(loose(name), name)
    names = sorted(spellings.keys() - EVERY) or sorted(spellings)
    if not names and not mistakes:
        mistakes.add(
            source,
            Issue("no-machines", 'no step runs on a machine. Name one, or add a table "machines".'),
        )
    listed = [(spellings[key], ";".join(sorted(centres.get(key, ())))) for key in names]
    sheet, columns = Sheet("", [_COLUMNS, *listed], source), dict.fromkeys(_COLUMNS, ())
    return Table(sheet, columns, (), mistakes, find_header(sheet, columns))


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in re.split("[;|]", cell) if part.strip()]


def _names(row: TableRow, column: str, cell: str, alone: set[str], notes: Notes) -> list[str]:
    """A comma may be part of a name, as in "Mill, large", unless a machine stands beside it."""
    if "," not in cell:
        return _parts(cell)
    pieces = _parts(cell.replace(",", ";"))
    if len(_parts(cell)) > 1 or any(loose(piece) in alone for piece in pieces):
        notes.assumed(row, column, "names with commas between them are a choice of machines")
        return pieces
    cause = 'a name with a comma is one machine. For a choice, put ";" between the names.'
    notes.assumed(row, column, cause)
    return [cell]
