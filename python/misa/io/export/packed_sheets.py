"""The sheets of an export as bytes, and back. Each cell keeps its type."""

import hashlib
import json
import zlib
from collections.abc import Callable, Mapping
from datetime import date, datetime, time, timedelta

from misa.io.tables.sheet import Cell, Sheet, ShownMidnight, Unreadable
from misa.model.clock import Clock
from misa.model.export_tables import ExportTables
from misa.model.instance import Export
from misa.model.names import name_key

_OF_ITEMS = ("routings", "bom", "items", "stock")
_PLAIN = {str, int, float, bool}
# A cell of another type is stored as the name of the type and a text.
_PARSERS: Mapping[str, Callable[[str], Cell]] = {
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "time": time.fromisoformat,
    "timedelta": lambda seconds: timedelta(seconds=float(seconds)),
    "ShownMidnight": ShownMidnight,
    "Unreadable": Unreadable,
}


def packed_tables(sheets: Mapping[str, Sheet], export: Export, clock: Clock | None) -> ExportTables:
    distinct = {id(sheet): sheet for sheet in sheets.values()}
    packs = {key: _packed(sheet) for key, sheet in distinct.items()}
    said = [
        sorted(filter(None, ("|".join(map(_key, row)).strip("|") for row in sheets[name].rows)))
        for name in _OF_ITEMS
        if name in sheets
    ]
    # These orders take stock, and nothing else in a plant tells of them.
    said.append(sorted(name for name, why in export.orders_left_out if why == "in stock"))
    return ExportTables(
        {name: packs[id(sheet)] for name, sheet in sheets.items()},
        {name: sheet.name for name, sheet in sheets.items()},
        export.map,
        clock.start if clock else None,
        hashlib.sha256(ascii(said).encode()).hexdigest(),
    )


def sheets_of(tables: ExportTables) -> dict[str, Sheet]:
    """Tables that shared a sheet do so again. Messages call it by the last of them."""
    keys = {table: (tables.names[table], pack) for table, pack in tables.sheets.items()}
    sources = {key: table for table, key in keys.items()}
    found = {key: _unpacked(*key, source) for key, source in sources.items()}
    return {table: found[key] for table, key in keys.items()}


def _key(cell: Cell) -> str:
    return name_key(str(cell))


def _packed(sheet: Sheet) -> bytes:
    """Without the name of its file, which may change from day to day."""
    rows = [[c if type(c) in _PLAIN else _tagged(c) for c in row] for row in sheet.rows]
    return zlib.compress(json.dumps([sheet.separator, rows]).encode())


def _tagged(cell: Cell) -> tuple[str, str]:
    if isinstance(cell, Unreadable):
        return "Unreadable", cell.cause
    return type(cell).__name__, str(cell.total_seconds() if isinstance(cell, timedelta) else cell)


def _unpacked(name: str, pack: bytes, source: str) -> Sheet:
    separator, rows = json.loads(zlib.decompress(pack))
    cells = [[_PARSERS[c[0]](c[1]) if type(c) is list else c for c in row] for row in rows]
    return Sheet(name, cells, source, separator)
