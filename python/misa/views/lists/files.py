"""Work lists as a CSV file, a workbook, or a page that prints a list to a sheet."""

import os
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import partial
from pathlib import Path

from misa.io.atomic import replacing
from misa.io.formats.schedules.draft import time_value
from misa.io.formats.schedules.xlsx_format import due_cell
from misa.io.tables.csv_file import write_csv
from misa.io.tables.dates import date_cell
from misa.io.tables.sheet import Cell, Sheet
from misa.io.tables.workbook_writer import write_workbook
from misa.model import wording
from misa.model.carried import told_apart
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.issues import log_notes
from misa.views.lists import list_wording
from misa.views.lists.work_list import Line, WorkList
from misa.views.lists.work_lists import WorkLists

SUFFIXES = (".csv", ".xlsx", ".html")

_Column = Callable[[Line], Cell | None]
_Time = Callable[[int], Cell]


def list_suffix(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"expected the path of a file, not {path!r}", code="wrong-type", field="path"
        )
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(
            f"work lists are written as {', '.join(SUFFIXES)}",
            code="unknown-format",
            location=str(path),
            field="path",
        )
    return suffix


def write_lists(answer: WorkLists, path: str | os.PathLike[str], bom: bool) -> None:
    lists, clock = answer.lists, answer.clock
    if (suffix := list_suffix(path)) == ".csv":
        write_csv(_table(lists, clock), path, bom=bom)
    elif suffix == ".xlsx":
        log_notes(write_workbook(list_sheets(answer), path, may_cut=True))
    else:
        content = _page(answer).encode(errors="replace")
        with replacing(path) as file:
            file.write(content)


def list_sheets(answer: WorkLists) -> list[Sheet]:
    lists, clock = answer.lists, answer.clock
    sheets = [_sheet(one, clock) for one in [one for one in lists if one.lines] or lists]
    return [*sheets, *_overdue_sheet(lists, clock)]


def _table(lists: Sequence[WorkList], clock: Clock | None) -> Iterator[list[Cell]]:
    """For programs, so it has the same columns whatever the plant uses."""
    moment = partial(time_value, clock)
    columns = _columns(clock, moment, moment, [line for one in lists for line in one.lines])
    yield ["list", "kind", *columns]
    for one in lists:
        yield from ([one.name, one.kind, *_cells(columns, line)] for line in one.lines)


def _sheet(one: WorkList, clock: Clock | None) -> Sheet:
    """For people, so it has no empty column."""
    moment: _Time = partial(date_cell, clock) if clock else int
    columns = _columns(clock, moment, partial(due_cell, clock), one.lines)
    if one.lines:
        columns = {
            title: column
            for title, column in columns.items()
            if any(column(line) not in (None, "") for line in one.lines)
        }
    rows: list[list[Cell]] = [["list", *columns]]
    rows += [[one.name, *_cells(columns, line)] for line in one.lines]
    return Sheet(one.name, rows)


def _overdue_sheet(lists: Sequence[WorkList], clock: Clock | None) -> Iterator[Sheet]:
    rows: list[list[Cell]] = [
        [one.name, report.order, report.operation, "presumed finished", end]
        for one in lists
        for report in one.overdue
        for end in [date_cell(clock, report.end) if clock else report.end]
    ]
    if rows:
        yield Sheet("reports overdue", [["list", "order", "operation", "state", "end"], *rows])


def _cells(columns: dict[str, _Column], line: Line) -> list[Cell]:
    return ["" if (cell := column(line)) is None else cell for column in columns.values()]


def _columns(
    clock: Clock | None, moment: _Time, due: _Time, lines: Sequence[Line]
) -> dict[str, _Column]:
    def when(ticks: int | None) -> Cell | None:
        return None if ticks is None else moment(ticks)

    def carried(title: str) -> _Column:
        return lambda line: line.carried.get(title)

    minutes = clock.tick / timedelta(minutes=1) if clock else 1
    own: dict[str, _Column] = {
        "start": lambda line: when(line.start),
        "end": lambda line: when(line.end),
        "order": lambda line: line.order,
        "operation": lambda line: line.operation,
        "machine": lambda line: line.machine,
        "resources": lambda line: "; ".join(line.resources),
        "state": list_wording.state_text,
        "quantity": lambda line: line.quantity,
        "good": lambda line: line.good or None,
        "scrap": lambda line: line.scrap or None,
        "family": lambda line: line.family,
        "setup (min)" if clock else "setup": lambda line: line.setup * minutes or None,
        "setup start": lambda line: when(line.setup_start),
        "parts": lambda line: line.parts,
        "parts expected": lambda line: when(line.parts_expected),
        "waits for": lambda line: "; ".join(line.waits_for),
        "due": lambda line: None if line.due is None else due(line.due),
        "task": lambda line: line.task if line.duties else None,
        "takes over from": lambda line: line.takes_over_from,
        "duties": lambda line: list_wording.roster_text(clock, line),
        "latest start": lambda line: when(line.latest_start),
        "load": lambda line: "; ".join(one.operation for one in line.load),
    }
    titles = list(dict.fromkeys(title for line in lines for title in line.carried))
    taken = {"list", "kind", *own}
    free = told_apart([("carried", title) for title in titles], lambda t: t.lower() in taken)
    return own | dict(zip(free, map(carried, titles), strict=True))


def _page(answer: WorkLists) -> str:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(
        Path(__file__).with_name("list_page.html").read_text("utf-8")
    )
    shown = {**vars(answer), "lists": list_wording.worth_showing(answer.lists)}
    return template.render(shown, words=list_wording, times=wording)
