"""The reports of one file, as one event."""

from collections.abc import Sequence

from misa.floor.events.event import Event, Part
from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor
from misa.io.tables.mistakes import MISTAKES_SHOWN, Mistakes
from misa.model.errors import InputError
from misa.model.record import Record

RowReport = Start | Finish | PartQuantity | Overrun | Breakdown | Recovery


class ReportLine(Record, frozen=True):
    """A report from the row with the number `row`. `time` is when it was made.

    `content` is a digest of the report and of its moment, as exact as the file has that.
    """

    report: RowReport
    time: int
    row: int
    id: str | None = None
    content: str = ""


class ReportBatch(Event, frozen=True, tag="report"):
    """Reports that are taken in together, in order of time, or all refused."""

    source: str
    lines: tuple[ReportLine, ...]

    def where(self, line: ReportLine) -> str:
        return f"{self.source}, row {line.row}"

    def parts(self, happened: int) -> Sequence[Part]:
        return [Part(line.report, line.time, self.where(line)) for line in self.lines]

    def scope(self) -> Scope:
        scopes = [line.report.scope() for line in self.lines]
        return Scope(
            operations={name for scope in scopes for name in scope.operations},
            since=min((scope.since for scope in scopes if scope.since is not None), default=None),
        )

    def apply(self, floor: Floor, notes: list[str]) -> str:
        mistakes, descriptions = Mistakes(), []
        for line in sorted(self.lines, key=lambda line: line.time):
            try:
                descriptions.append(line.report.take_effect(floor, notes))
            except InputError as error:
                mistakes.add(self.where(line), error)
            if len(mistakes) > MISTAKES_SHOWN:
                break
        mistakes.raise_any()
        return descriptions[0] if len(descriptions) == 1 else f"{len(descriptions):,} reports"
