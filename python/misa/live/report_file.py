"""A table of shop-floor reports, as a CSV file or a workbook.

A row is either one event at a time, or an operation with its start, its end or both.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.quantities import counted_pieces
from misa.floor.events.report_batch import ReportBatch, ReportLine, RowReport
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.state import times
from misa.floor.state.resource_names import names_in
from misa.io.tables.dates import elapsed
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, column_letters, is_blank, keyword
from misa.io.tables.table import Table, TableRow
from misa.io.tables.ticks import parse_moment
from misa.live.event_ids import digest
from misa.live.report_settings import open_reports
from misa.model.errors import InputError
from misa.model.issues import Answer, Issue
from misa.model.master_data import MasterData
from misa.model.printable import printable
from misa.model.wording import counted, listed

COLUMNS = {
    "id": ["report id", "event id"],
    "event": ["report", "status", "type"],
    "operation": ["op"],
    "machine": ["resource"],
    "time": ["at", "timestamp", "when"],
    "until": ["expected end"],
    "start": ["started", "actual start"],
    "end": ["finish", "finished", "actual end"],
    "quantity": [
        "good",
        "good quantity",
        "good qty",
        "quantity done",
        "qty done",
        "yield",
        "qty",
        "pieces",
        "produced",
        "confirmed quantity",
    ],
    "scrap": ["scrap quantity", "scrap qty", "scrapped", "rejects", "rejected"],
    "remaining": ["remaining quantity", "remaining qty", "quantity left", "qty left", "open qty"],
}
# Read only in a plant that has operators or tools. Elsewhere they merely say who has reported.
CREW_COLUMNS = {"resources": ["crew"], "operator": ["operators"], "tool": ["tools"]}
_SECOND = timedelta(seconds=1)
_MOMENTS = ("time", "until", "start", "end")
_COUNTS = ("quantity", "scrap", "remaining")
_PLACE = ("machine", *CREW_COLUMNS)
# The columns that have a say in each kind of report.
_USED = {
    "start": ("operation", *_PLACE),
    "finish": ("operation", *_PLACE, *_COUNTS),
    "progress": ("operation", *_PLACE, *_COUNTS),
    "overrun": ("operation", "until"),
    "down": (*_PLACE, "until"),
    "up": _PLACE,
}
_EVENTS = {
    "start": ("start", "started", "begin", "begun"),
    "finish": ("finish", "finished", "end", "ended", "done", "complete", "completed"),
    "overrun": ("overrun", "running over"),
    "down": ("down", "breakdown", "absent", "broken"),
    "up": ("up", "back"),
    "progress": ("progress", "partial", "part quantity", "scrap"),
}
_KINDS = {keyword(word): kind for kind, words in _EVENTS.items() for word in words}


def read_reports(
    path: str | os.PathLike[str],
    plant: MasterData,
    settings: Mapping[str, str | None],
    zone: str | None = None,
) -> tuple[ReportBatch, list[Issue]]:
    """With notes on what the file holds beyond its reports. `settings` overrule its own.

    `zone` is the one whose wall clock the plant goes by.
    """
    clock, columns = plant.clock, COLUMNS | CREW_COLUMNS if plant.resources else COLUMNS
    sheet = open_reports(path, columns, clock, settings)
    table = sheet.table
    spans = "time" not in table and ("start" in table or "end" in table)
    for column in ["operation"] if spans else ["event", "time"]:
        table.require(column)
    notation = replace(sheet.notation, commas_likely=table.sheet.separator == ";")
    notation = notation.completed(table.cells(*_MOMENTS, *_COUNTS))

    @cache
    def exact(cell: Cell) -> timedelta:
        """The time since the plant's start. Without dates, a second stands for a tick."""
        with _settled_by("date_order" if clock else "decimal_mark"):
            if clock is None:
                return timedelta(seconds=parse_moment(cell, None, notation=notation))
            stated = sheet.in_its_zone(times.date_in(cell, notation))
        if zone and not clock.timezone and isinstance(stated, datetime) and stated.tzinfo:
            stated = times.on_wall_clock(stated, zone)
        return elapsed(stated, clock)

    def moment(cell: Cell) -> int:
        ticks = times.nearest_tick(clock, exact(cell)) if clock else exact(cell) // _SECOND
        if ticks < 0:
            raise InputError("this is before the start of the plant", code="before-start")
        return ticks

    lines: list[tuple[timedelta, ReportLine]] = []
    idle: dict[str, list[TableRow]] = {}
    for row in table:
        id = row.text("id")
        if spans:
            start, end = row.read("start", moment), row.read("end", moment)
            reports = list(_span(row, start, end, notation))
            used = {"start", *(_USED["start"] if start is not None else ("operation", "machine"))}
            used |= {"end", *_USED["finish"]} if end is not None else set()
        else:
            kind = row.read("event", _kind, required=True)
            time, until = row.read("time", moment, required=True), row.read("until", moment)
            reports = list(_event(row, kind, time, until, notation))
            used = {"event", "time", *_USED.get(kind or "", ())}
        for column in table.header.positions:
            if column != "id" and column not in used and row.has(column):
                idle.setdefault(column, []).append(row)
        # A row may come again with its end filled in, so its two halves are told apart.
        for report, time, half in reports:
            when = exact(row.cell(half or "time"))
            name = f"{id} ({half})" if id and half else id
            content = digest(report, when.total_seconds())
            lines.append((when, ReportLine(report, time, row.number, name, content)))
    table.mistakes.raise_any()
    notes = [
        Issue(
            "unread",
            "this has no effect in such a row"
            + (f", nor in {counted(len(rows) - 1, 'other')}" if rows[1:] else ""),
            rows[0].where(column),
        )
        for column, rows in idle.items()
    ]
    # Within one tick, only this order tells which report came first.
    lines.sort(key=lambda line: line[0])
    batch = ReportBatch(printable(table.sheet.source), tuple(line for _, line in lines))
    return batch, [*sheet.notes, *_unread_columns(table), *notes]


@contextmanager
def _settled_by(argument: str) -> Iterator[None]:
    """Offers an argument as the answer to a value that can be read in two ways."""
    try:
        yield
    except InputError as error:
        if error.issue.code != "ambiguous-value":
            raise
        answer = Answer("To leave the file as it is", argument)
        raise InputError(replace(error.issue, answers=(answer,))) from None


def _unread_columns(table: Table) -> Iterator[Issue]:
    """Those with anything in them, whether or not they have a title."""
    header, rows = table.header, table.sheet.rows
    filled = {
        position
        for cells in rows[header.row + 1 :]
        if cells != rows[header.row]
        for position, cell in enumerate(cells)
        if not is_blank(cell)
    }
    titles = dict(table.spare_titles())
    if labels := [
        f'"{title}"' if (title := titles.get(position, "").strip()) else column_letters(position)
        for position in sorted(filled - {*header.positions.values()})
    ]:
        yield Issue(
            "unread", f"these columns are not read: {', '.join(labels)}", table.sheet.source
        )


def _span(
    row: TableRow, start: int | None, end: int | None, notation: Notation
) -> Iterator[tuple[RowReport, int, str]]:
    operation, machine = row.text("operation", required=True) or "", row.text("machine")
    if start is not None and end is not None and end < start:
        row.fault("end", "the end is before the start")
    if start is not None:
        yield Start(operation, start, machine, _crew(row)), start, "start"
    if end is not None:
        yield _ending(row, operation, end, notation, finishes=True), end, "end"


def _event(
    row: TableRow, kind: str | None, time: int | None, until: int | None, notation: Notation
) -> Iterator[tuple[RowReport, int, str]]:
    operation = row.text("operation", required="operation" in _USED.get(kind or "", ())) or ""
    crew, is_outage = _crew(row), kind in ("down", "up")
    machine = row.text("machine", required=is_outage and not crew)
    named = [machine, *crew] if machine else crew
    if is_outage and len(named) > 1:
        row.fault("event", f"an outage is of one machine, operator or tool, not of {listed(named)}")
    resource = named[0] if named else ""
    if kind == "overrun" and not row.has("until"):
        row.fault("until", "an overrun needs the new expected end")
    if kind is None or time is None:
        return
    if kind in ("finish", "progress"):
        yield _ending(row, operation, time, notation, finishes=kind == "finish"), time, ""
        return
    reports: dict[str, RowReport] = {
        "start": Start(operation, time, machine, crew),
        "overrun": Overrun(operation, until),
        "down": Breakdown(resource, time, until),
        "up": Recovery(resource, time),
    }
    yield reports[kind], time, ""


def _ending(
    row: TableRow, operation: str, time: int, notation: Notation, *, finishes: bool
) -> RowReport:
    """A finish with a quantity is that of so many pieces, which need not be all."""

    def count(cell: Cell) -> float:
        with _settled_by("decimal_mark"):
            return counted_pieces(float(notation.number(cell)), "this")

    good, scrap, remaining = (row.read(column, count) for column in _COUNTS)
    if good and not row.has("scrap") and keyword(row.cell("event")) == "scrap":
        good, scrap = None, good
    place = row.text("machine"), _crew(row)
    if finishes and good is None and not remaining:
        if not scrap:
            return Finish(operation, time, *place)
        remaining = 0
    return PartQuantity(operation, time, good, scrap or 0, remaining, True, *place)


def _crew(row: TableRow) -> tuple[str, ...]:
    return names_in(row.text(column) or "" for column in CREW_COLUMNS)


def _kind(cell: Cell) -> str:
    if (kind := _KINDS.get(keyword(cell))) is None:
        raise InputError(
            f'unknown event "{cell}". The choices: {", ".join(_EVENTS)}.', code="unknown-name"
        )
    return kind
