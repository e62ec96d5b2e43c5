"""A map to start from: what was recognised as lines, and what is in doubt as comments."""

from collections.abc import Iterable, Iterator

from misa.io.export.inspection.findings import Inspection, TableFinding
from misa.io.export.maps.toml_text import toml_key, toml_text
from misa.model.printable import printable

CANDIDATES_SHOWN = 3


def starting_map(inspection: Inspection) -> str:
    """Valid TOML that changes nothing of how the tables that are read already are read."""
    tables = [table for table in inspection["tables"] if table["table"] not in (None, "settings")]
    read = {table["table"] for table in tables if table["read"]}
    tables = [table for table in tables if table["read"] or table["table"] not in read]
    needed = bool(inspection["missing_tables"])
    parts = [
        [f"# A map for {printable(inspection['source'])}. Take the # off each line that is right."],
        [] if "shifts" in read else _SHIFTS,
        _settings(inspection, tables),
        _sheets(tables, needed),
        *(_columns(one) if one["read"] or needed else _commented(_columns(one)) for one in tables),
        _unread(tables),
    ]
    return "\n\n".join(text for part in parts if (text := "\n".join(part))) + "\n"


_SHIFTS = [
    "# Without shifts, work goes on around the clock.",
    '# shifts = [{ days = "Mon-Fri", from = "06:00", to = "14:00" }]',
]


def _settings(inspection: Inspection, tables: list[TableFinding]) -> Iterator[str]:
    size = inspection["size"]
    start = size and size["start"]
    yield "[settings]"
    yield f'# start = "{start or "YYYY-MM-DD"}"'
    if any(column["assumed"] for table in tables for column in table["columns"]):
        yield '# "time unit" = "hours"  # of bare numbers; or "minutes"'
    if any(column["has_date_order"] for table in tables for column in table["columns"]):
        yield '# "date order" = "DMY"  # or "MDY"'
    encodings = {table["encoding"] for table in tables if table["encoding"]}
    for encoding in sorted(name for name in encodings if not name.startswith(("utf", "ascii"))):
        yield f"# encoding = {toml_text(encoding)}"


def _sheets(tables: list[TableFinding], needed: bool) -> Iterator[str]:
    """A plant that is whole without a further sheet does not get it unasked."""
    if guessed := [table for table in tables if not table["read"]]:
        yield "[sheets]"
    for table in guessed:
        yield f"{'' if needed else '# '}{table['table']} = {toml_text(table['name'])}"


def _columns(table: TableFinding) -> Iterator[str]:
    yield f"[columns.{table['table']}]"
    for column in table["columns"]:
        if column["use"] == "read" and column["column"] and column["title"]:
            line = f"{toml_key(column['column'])} = {toml_text(column['title'])}"
            # Written out, a guess would pass for the user's word, and its doubt would be gone.
            yield f"# {line}{_or(column['rivals'])}" if column["rivals"] else line
    for missing in table["missing"]:
        first, *others = missing["candidates"][:CANDIDATES_SHOWN] or [""]
        remark = _or(others) + ("  # needed" if missing["required"] else "")
        yield f"# {toml_key(missing['column'])} = {toml_text(first)}{remark}"


def _unread(tables: list[TableFinding]) -> Iterator[str]:
    lines = [f"# {one['table']} = {_list(titles)}" for one in tables if (titles := _spare(one))]
    if lines:
        yield "[ignore]"
        yield "# Not read. Under [carry] instead, a column goes into the plan as text."
        yield from lines


def _spare(table: TableFinding) -> list[str]:
    """The titles that are not read, and that no line above proposes."""
    proposed = {title for missing in table["missing"] for title in missing["candidates"][:1]}
    titles = (column["title"] for column in table["columns"] if column["use"] == "unread")
    return [title for title in titles if title and title not in proposed]


def _commented(lines: Iterable[str]) -> Iterator[str]:
    return (line if line.startswith("#") else f"# {line}" for line in lines)


def _or(titles: list[str]) -> str:
    return f"  # or {', '.join(map(toml_text, titles))}" if titles else ""


def _list(words: Iterable[str]) -> str:
    return f"[{', '.join(map(toml_text, dict.fromkeys(words)))}]"
