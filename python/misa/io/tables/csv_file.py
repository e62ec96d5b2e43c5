"""Reading a CSV file, whichever separator it has, and writing one."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from misa.io.atomic import replacing
from misa.io.decoding import Encoding, decoded
from misa.io.limits import MAX_CELLS
from misa.io.tables.sheet import Cell, Sheet, cell_text
from misa.model.errors import InputError

# `csv.Sniffer` is misled by a title above the header and by decimal commas, so each separator is
# tried. The comma comes last, and so loses a tie.
_SEPARATORS = "\t;|,"
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 1 << 16
# What stands in a quoted cell, such as a note of several lines, is no sign of the separator.
_QUOTED = re.compile(r'(?<![^\t;|,\r\n])"(?:[^"]|"")*+"(?![^\t;|,\r\n])')
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first. Text that has
# apostrophes there already gets one more, so that reading can always take one away.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
# How exports keep the zeros of 007 from a spreadsheet.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


class _SharedCells(dict[str, str]):
    """An export repeats most of its cells, so each text is unguarded and kept only once."""

    def __missing__(self, text: str) -> str:
        cell = self[text] = _unguarded(text) if text.startswith(("'", "=")) else text
        return cell


def parse_csv(data: bytes, path: str | os.PathLike[str], encoding: Encoding = None) -> Sheet:
    text, codec, notes = decoded(data, str(path), encoding)
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = _QUOTED.sub(
            lambda cell: "x" if cell[0][1].isalpha() else "0", text[:_SAMPLE_CHARACTERS]
        )
        separator = max(_SEPARATORS, key=lambda mark: _regularity(sample, mark))
    if text.count(separator) + max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        cause = f"the table has more than the limit of {MAX_CELLS:,} cells"
        raise InputError(cause, code="past-limit", location=str(path))
    # The added line comes out as a row of its own, unless a quotation mark was left open.
    lines = io.TextIOWrapper(io.BytesIO(f"{text}\n\0".encode()), encoding="utf-8", newline="")
    rows: list[list[str]] = []
    shared = _SharedCells().__getitem__
    limit = csv.field_size_limit(max(len(text) + 2, csv.field_size_limit()))
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows.extend(list(map(shared, row)) for row in reader)
    except (csv.Error, ValueError):
        rows.append([])
    finally:
        csv.field_size_limit(limit)
    if rows.pop() != ["\0"]:
        where = f"{path}, row {len(rows) + 1}"
        raise InputError("a quotation mark is never closed", code="bad-syntax", location=where)
    return Sheet(Path(path).stem, rows, str(path), separator, codec, notes)


def write_csv(
    rows: Iterable[Sequence[Cell]], path: str | os.PathLike[str], *, bom: bool = False
) -> None:
    """UTF-8 with commas. No text in it is taken for a formula by a spreadsheet.

    Excel takes a file for UTF-8 only if it starts with a byte-order mark. So the file gets one if
    its text is not plain ASCII, or with `bom`.
    """
    text = io.StringIO(newline="")
    lines = (list(map(_guarded, row)) for row in rows)
    for header in islice(lines, 1):
        # A title with another separator in it must not make the file look separated by that.
        quoted = re.search(r"[\t;|]", "".join(header))
        csv.writer(text, quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL).writerow(header)
    csv.writer(text).writerows(lines)
    content = text.getvalue()
    with replacing(path) as file:
        file.write(content.encode("utf-8" if content.isascii() and not bom else "utf-8-sig"))


def _regularity(sample: str, separator: str) -> tuple[bool, int]:
    """Whether a separator splits any row, and how many to one width. A header counts twice."""
    try:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
        rows = [row for row in islice(filter(any, reader), _SAMPLE_ROWS) if len(row) > 1]
    except csv.Error:
        return False, 0
    worded = {len(row) for row in rows if sum(cell.strip()[:1].isalpha() for cell in row) > 1}
    widths = Counter(map(len, rows))
    return bool(rows), max(
        (count + (width in worded) for width, count in widths.items()), default=0
    )


def _guarded(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) else cell
    return cell_text(cell)


def _unguarded(text: str) -> str:
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    found = _TEXT_FORMULA.fullmatch(text)
    return found[1] if found else text
