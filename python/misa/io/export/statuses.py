"""The words by which exports tell how far an order or a step is."""

import re
from collections.abc import Mapping
from typing import Literal

from misa.io.export.maps.export_map import ExportMap
from misa.io.export.questions import answer, ask, map_line
from misa.io.tables.sheet import keyword
from misa.io.tables.table import TableRow
from misa.model.issues import Issue

Stage = Literal["open", "on hold", "running", "done", "closed", "cancelled"]

# Of these, nothing is left to make.
OVER: tuple[Stage, ...] = ("done", "closed", "cancelled")

_WORDS: Mapping[Stage, str] = {
    "open": (
        "open, opened, new, created, entered, draft, proposed, planned, firm, firmed, "
        "firm planned, approved, accepted, submitted, booked, ordered, engineered, scheduled, "
        "unscheduled, released, unreleased, not released, issued, printed, dispatched, active, "
        "pending, waiting, queued, in queue, ready, ready to start, available, to do, not started, "
        "unstarted, not complete, not completed, incomplete, late, overdue, delayed, backlog, "
        "backorder, backordered, reopened, partial, partly done, partially complete, "
        "partially completed, partially confirmed, partially delivered, partly delivered, "
        "partially shipped, paused, interrupted, setup, in setup, waiting for components, "
        "waiting for material, waiting for another wo, waiting another operation, "
        "material transferred, stock reserved, stock partially reserved, to deliver, "
        "to deliver and bill, sales order, offen, eröffnet, angelegt, geplant, freigegeben, "
        "teilrückgemeldet, 新建, 计划, 已下达, 下达, 未开始, 未开工, 待生产"
    ),
    "on hold": (
        "on hold, hold, held, credit hold, quality hold, suspended, stopped, blocked, locked, "
        "frozen, gesperrt, 暂停, 挂起"
    ),
    "running": (
        "running, started, begun, in progress, progress, in process, in production, in work, "
        "work in progress, work in process, wip, working, processing, ongoing, underway, "
        "at vendor, sent out, in arbeit, in bearbeitung, begonnen, gestartet, 进行中, 生产中, "
        "已开工, 加工中"
    ),
    "done": (
        "done, complete, completed, finished, ended, produced, reported as finished, to close, "
        "technically complete, technically completed, finally confirmed, shipped, delivered, "
        "fulfilled, invoiced, billed, to bill, fertig, erledigt, beendet, geliefert, "
        "rückgemeldet, 完成, 已完成, 完工, 已完工"
    ),
    "closed": "closed, archived, history, settled, abgeschlossen, geschlossen, 关闭, 已关闭, 结案",
    "cancelled": (
        "cancelled, canceled, cancel, void, voided, deleted, aborted, skipped, storniert, "
        "abgebrochen, gelöscht, 取消, 已取消, 作废"
    ),
}
_STAGES = {keyword(word): stage for stage, words in _WORDS.items() for word in words.split(", ")}
_NOT_STARTED = set(map(keyword, ("not started", "unstarted", "未开始", "未开工")))
# SAP lists all its codes in one cell, as "REL PRT PCNF". The first of these that is there decides.
_SAP: Mapping[str, Stage] = {
    **dict.fromkeys(("DLFL", "DLT"), "cancelled"),
    **dict.fromkeys(("CLSD", "TECO"), "closed"),
    **dict.fromkeys(("DLV", "CNF"), "done"),
    "LKD": "on hold",
    **dict.fromkeys(("PCNF", "PDLV", "REL", "PREL", "CRTD"), "open"),
}
_SAP_CODES = re.compile(r"[A-Z]{2,4}(\s+[A-Z]{2,4})*\s*\*?")
# As in "40 - Released".
_NUMBERED = re.compile(r"[0-9]+\s*[-:.)]?\s*(?=[^\W\d])")


# The meanings that a map can give a word, with what they say of an order and of a step.
_MEANINGS = {
    "open": ("is yet to be made", "has not begun"),
    "running": ("is in work", "is running"),
    "held": ("is on hold", "is on hold"),
    "done": ("is finished or closed", "is done"),
    "cancelled": ("is cancelled", "is skipped"),
}


class Statuses:
    """Reads the column "status" of orders, or of steps. Each unknown word is one question."""

    def __init__(self, map: ExportMap, *, of_steps: bool = False) -> None:
        self._map, self._of_steps = map, of_steps
        self._seen: dict[str, Stage | Issue] = {}

    def read(self, row: TableRow) -> Stage:
        """A blank cell is open."""
        if isinstance(found := self._found(row), Issue):
            row.fault("status", found)
            return "open"
        return found

    def stated(self, row: TableRow) -> Stage | None:
        """None for an unknown word, about which nothing is asked."""
        return None if isinstance(found := self._found(row), Issue) else found

    def is_over(self, row: TableRow) -> bool:
        return self.read(row) in OVER

    def says_not_started(self, row: TableRow) -> bool:
        """Most words for an open order, such as "released", leave open whether it has begun."""
        word = keyword(_NUMBERED.sub("", row.text("status") or "", count=1))
        return word in _NOT_STARTED and self.stated(row) == "open"

    def meaning(self, typed: str) -> Stage | None:
        if stage := self._map.statuses.get(keyword(typed) or typed):
            return "on hold" if stage == "held" else stage
        word = keyword(_NUMBERED.sub("", typed, count=1) if typed[:1].isdigit() else typed)
        # A confirmed order is yet to be made. A confirmed step is done in some systems only.
        if word == "confirmed":
            return None if self._of_steps else "open"
        if word not in _STAGES and _SAP_CODES.fullmatch(typed):
            codes = typed.rstrip("*").split()
            return next((stage for code, stage in _SAP.items() if code in codes), None)
        return _STAGES.get(word)

    def _found(self, row: TableRow) -> Stage | Issue:
        if (typed := row.text("status")) is None:
            return "open"
        if typed not in self._seen:
            self._seen[typed] = self.meaning(typed) or self._question(typed)
        return self._seen[typed]

    def _question(self, typed: str) -> Issue:
        subject = "a step" if self._of_steps else "an order"
        answers = (
            answer(
                f'If {subject} with "{typed}" {says[self._of_steps]}',
                map_line(["statuses"], meaning, [typed]),
            )
            for meaning, says in _MEANINGS.items()
        )
        return ask("unknown-status", f'unknown status "{typed}"', *answers)
