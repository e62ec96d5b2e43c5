"""A table of shop-floor reports, as a CSV file or a workbook.

A row is either one event at a time, or an operation with its start, its end or both.
"""

import os
from collections.abc import Iterator

from misa.dynamic.events import Event
from misa.dynamic.reports import Breakdown, Finish, Line, Overrun, Recovery, Start
from misa.io.cells import parse_moment
from misa.io.notation import Notation
from misa.io.sheet import Cell, keyword
from misa.io.table import Row, read_table
from misa.model.clock import Clock
from misa.model.errors import InputError

COLUMNS = {
    "id": ["report id", "event id"],
    "event": ["report", "status", "type"],
    "operation": ["op"],
    "machine": ["resource"],
    "time": ["at", "timestamp", "when"],
    "until": ["expected end"],
    "start": ["started", "actual start"],
    "end": ["finish", "finished", "actual end"],
}
_MOMENTS = ("time", "until", "start", "end")
_EVENTS = {
    "start": ("start", "started", "begin", "begun"),
    "finish": ("finish", "finished", "end", "ended", "done", "complete", "completed"),
    "overrun": ("overrun", "running over"),
    "down": ("down", "breakdown"),
    "up": ("up", "back"),
}
_KINDS = {keyword(word): kind for kind, words in _EVENTS.items() for word in words}


def read_reports(path: str | os.PathLike[str], clock: Clock | None) -> list[Line]:
    table = read_table(path, COLUMNS, required=[])
    spans = "time" not in table and ("start" in table or "end" in table)
    for column in ["operation"] if spans else ["event", "time"]:
        table.require(column)
    notation = Notation().completed(table.cells(*_MOMENTS))

    def moment(cell: Cell) -> int:
        if (ticks := parse_moment(cell, clock, notation=notation)) < 0:
            raise InputError("this is before the start of the plant")
        return ticks

    lines = []
    for row in table:
        where, id = f"{table.sheet.source}, row {row.number}", row.text("id")
        if spans:
            reports = _span(row, row.read("start", moment), row.read("end", moment))
        else:
            reports = _event(
                row, row.read("time", moment, required=True), row.read("until", moment)
            )
        # A row may come again with its end filled in, so its two halves are told apart.
        lines += [Line(report, time, id and id + suffix, where) for report, time, suffix in reports]
    table.mistakes.raise_any()
    return lines


def _span(row: Row, start: int | None, end: int | None) -> Iterator[tuple[Event, int, str]]:
    operation, machine = row.text("operation", required=True) or "", row.text("machine")
    if start is not None and end is not None and end < start:
        row.fault("end", "the end is before the start")
    if start is not None:
        yield Start(operation, start, machine), start, " (start)"
    if end is not None:
        yield Finish(operation, end, machine), end, " (end)"


def _event(row: Row, time: int | None, until: int | None) -> Iterator[tuple[Event, int, str]]:
    kind = row.read("event", _kind, required=True)
    operation = row.text("operation", required=kind in ("start", "finish", "overrun")) or ""
    machine = row.text("machine", required=kind in ("down", "up"))
    if kind == "overrun" and not row.has("until"):
        row.fault("until", "an overrun needs the new expected end")
    if kind is None or time is None:
        return
    reports: dict[str, Event] = {
        "start": Start(operation, time, machine),
        "finish": Finish(operation, time, machine),
        "overrun": Overrun(operation, until),
        "down": Breakdown(machine or "", time, until),
        "up": Recovery(machine or "", time),
    }
    yield reports[kind], time, ""


def _kind(cell: Cell) -> str:
    if (kind := _KINDS.get(keyword(cell))) is None:
        raise InputError(f'unknown event "{cell}". The choices: {", ".join(_EVENTS)}.')
    return kind
