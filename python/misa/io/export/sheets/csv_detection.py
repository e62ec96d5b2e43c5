"""Telling a CSV file from the other texts that may hold an instance."""

import re
from pathlib import Path

from misa.io.export.titles import TABLES
from misa.io.tables.header import TITLE_ROWS, find_header
from misa.io.tables.sheet import Sheet

_CSV_SUFFIXES = (".csv", ".tsv")
# As many as a table of steps needs.
_KNOWN_TITLES = 3
_SEPARATOR = re.compile(r"[,;\t|]")


def resembles_table(sample: str, path: Path) -> bool:
    """Whether the start of a text has the header of a CSV file."""
    rows = [_SEPARATOR.split(line) for line in sample.splitlines()[:TITLE_ROWS]]
    if path.suffix.lower() in _CSV_SUFFIXES:
        return any(len(row) > 1 and any(map(str.isalpha, "".join(row))) for row in rows)
    rows = [row for row in rows if not re.match(r"\s*(//|#\s*\w)", row[0])]
    return len(find_header(Sheet("", rows), TABLES["steps"].columns).positions) >= _KNOWN_TITLES
