"""`misa inspect`: show how an export is read, also one that cannot be planned yet."""

import json
import os
from pathlib import Path
from typing import Annotated

from misa.cli import options
from misa.cli.notes import as_flag
from misa.cli.options import argument, option
from misa.cli.printing import print_table, say
from misa.io.export.inspection import inspect_export
from misa.io.export.inspection.findings import ColumnFinding, Inspection, Missing, TableFinding
from misa.io.export.inspection.map_texts import with_questions
from misa.io.export.inspection.starting_map import CANDIDATES_SHOWN, starting_map
from misa.io.export.maps.map_file import map_text
from misa.io.shell import shell_word
from misa.model.errors import InputError
from misa.model.wording import counted

_USES = {
    "unread": "(not read)",
    "ignored": "(ignored)",
    "carried": "(carried)",
    "elsewhere": "(in another table)",
}

app = options.new_app()


@app.command()
def run(
    file: Annotated[Path, argument("FILE", "A CSV file, a workbook or a folder.")],
    map: options.Map = None,
    target: Annotated[
        Path | None,
        option(
            "FILE.toml",
            "Write a map to start from, or with --map a copy of that, with each question and its "
            "answers. Never replaces a file.",
            "--write-map",
            "--output",
            "-o",
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show what is taken for which table and column, what is in doubt and what is missing.

    It works on a file that cannot be planned yet, and exits with 0 then too.
    """
    if target is not None and os.path.lexists(target):
        raise InputError(
            "this exists already, and is not replaced. Use another name.",
            code="file-exists",
            location=str(target),
        )
    inspection = inspect_export(file, map=map, spelling=as_flag)
    if target is not None:
        text = starting_map(inspection) if map is None else map_text(map)
        _write_new(target, with_questions(text, inspection["questions"]))
    if as_json:
        print(json.dumps({**inspection, "written": target and str(target)}))
        return
    for table in inspection["tables"]:
        _print_table(table)
    _print_verdict(inspection)
    command = f"misa inspect {shell_word(str(file))}"
    if target is not None:
        say(f"Wrote {target}. Edit it, then run: {command} --map {shell_word(str(target))}")
    elif inspection["questions"]:
        command += f" --map {shell_word(map)}" if map else ""
        say(f"For a map with these answers to choose from, run: {command} --write-map answers.toml")
    elif map is None and not inspection["plannable"]:
        say(f"For a map to start from, run: {command} --write-map map.toml")


def _write_new(path: Path, text: str) -> None:
    try:
        with path.open("x", encoding="utf-8", errors="backslashreplace") as file:
            file.write(text)
    except OSError as error:
        raise InputError(
            f"cannot be written: {error.strerror}", code="unwritable-file", location=str(path)
        ) from None


def _print_table(table: TableFinding) -> None:
    name = table["table"]
    taken = f"the table {name}" if table["read"] else "not read"
    if name and not table["read"]:
        taken += f", but looks like the table {name}"
    facts = [counted(table["rows"], "row")]
    facts += [f"titles in row {table['header_row']}"] * (table["header_row"] > 1)
    facts += [table["encoding"]] if table["encoding"] else []
    say(f"{table['source']}: {taken} ({', '.join(facts)})")
    columns = [column for column in table["columns"] if column["use"] != "blank"]
    if columns:
        header = "", "Title", "Read as" if table["read"] else "Would be", "Filled", "Samples"
        print_table(header, list(map(_cells, columns)), "<", indent="  ")
    if blank := [column["title"] for column in table["columns"] if column["use"] == "blank"]:
        say(f"  Blank: {', '.join(blank)}")
    for column in columns:
        for doubt in column["doubts"]:
            say(f'  Check "{column["title"] or column["letter"]}": {doubt}')
    for missing in table["missing"]:
        say(f"  {_missing_text(missing)}")
    print()


def _cells(column: ColumnFinding) -> list[str]:
    read_as = _USES.get(column["use"]) or column["column"] or ""
    read_as = f"unit of {read_as}" if column["use"] == "unit" else read_as
    read_as += f" ({column['unit']})" if column["unit"] else ""
    filled, samples = f"{column['filled']:,}", " | ".join(column["samples"])
    return [column["letter"] or "", " ".join(column["title"].split()), read_as, filled, samples]


def _missing_text(missing: Missing) -> str:
    column = missing["column"]
    text = f'No "{column}": {missing["effect"]}.' if missing["effect"] else f'No "{column}".'
    text = f'Missing: "{column}".' if missing["required"] else text
    titles = " or ".join(f'"{title}"' for title in missing["candidates"][:CANDIDATES_SHOWN])
    return f"{text} Is it {titles}?" if titles else text


def _print_verdict(inspection: Inspection) -> None:
    if tables := inspection["missing_tables"]:
        say(f"Missing tables: {', '.join(tables)}. A table of steps can stand for all of them.")
    for doubt in inspection["doubts"]:
        say(f"Check: {doubt}")
    for note in inspection["notes"]:
        say(f"Note: {note}")
    if size := inspection["size"]:
        counts = (
            counted(size["orders"], "order"),
            counted(size["operations"], "operation"),
            counted(size["machines"], "machine"),
        )
        start = f", from {size['start']}" if size["start"] else ""
        say(f"This can be planned: {', '.join(counts)}{start}.")
        return
    counts_by_kind = {
        "question": len(inspection["questions"]),
        "mistake": inspection["mistake_count"],
    }
    reasons = [counted(count, kind) for kind, count in counts_by_kind.items() if count]
    say(f"This cannot be planned yet, for {' and '.join(reasons)}:")
    for question in inspection["questions"]:
        say(f"  {question['location']}: {question['message']}")
        for answer in question["answers"]:
            say(f"    {answer['purpose']}:")
            for line in answer["lines"]:
                say(f"      {line}")
    for mistake in inspection["mistakes"]:
        say(f"  {mistake}")
    if more := inspection["mistake_count"] - len(inspection["mistakes"]):
        say(f"  and {more:,} more")
