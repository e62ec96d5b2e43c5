"""What is told of one run of a batch or a comparison."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from misa.batch.journal import Record
from misa.io.export.notes import Unread
from misa.io.tables.csv_file import write_csv
from misa.model.errors import MisaError
from misa.model.issues import Issue, Spelling, as_keyword
from misa.model.result import Result

SCORES = (
    "status",
    "objective_name",
    "objective",
    "lower_bound",
    "total_tardiness",
    "makespan",
    "late_products",
    "runtime",
)
COLUMNS = ("instance", "file", "algorithm", "seed", *SCORES, "schedule", "error")

# Is told the notes on a file, and what in it was not read.
Noted = Callable[[Sequence[Issue], Sequence[Unread]], None]


@dataclass(frozen=True)
class Run:
    """It has `scores` or an `error`. A `resumed` run was done by an earlier command.

    `spelling` words the answers that its error offers.
    """

    instance: str
    file: Path
    algorithm: str
    seed: int
    scores: Record = field(default_factory=dict)
    error: Exception | None = None
    resumed: bool = False
    spelling: Spelling = as_keyword

    @property
    def failure(self) -> str | None:
        """Our own errors speak for themselves; any other needs its name."""
        if self.error is None:
            return None
        if isinstance(self.error, MisaError):
            return self.error.text(self.spelling)
        if isinstance(self.error, ChildProcessError):
            return str(self.error)
        return f"{type(self.error).__name__}: {self.error}"

    def row(self) -> Record:
        values = {"status": "failed", **vars(self), **self.scores}
        values |= {"file": _encodable(str(self.file)), "error": _encodable(self.failure)}
        return {column: values.get(column) for column in COLUMNS}


def scores_of(result: Result) -> Record:
    return {
        "status": result.status,
        "objective_name": result.objective_name,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "total_tardiness": result.schedule.total_tardiness,
        "makespan": result.schedule.makespan,
        "late_products": result.schedule.late_products,
        "runtime": round(result.runtime, 4),
    }


def are_scores(record: Record) -> bool:
    """Whether a record of a journal, which anyone may have edited, can stand for a run."""
    return all(
        isinstance(record.get(name), str if name in ("status", "objective_name") else int | float)
        for name in SCORES
    )


def write_runs(
    runs: Sequence[Run], path: Path, columns: Sequence[str] = COLUMNS, *, bom: bool = False
) -> None:
    rows = (run.row() for run in runs)
    cells = (["" if row[column] is None else row[column] for column in columns] for row in rows)
    write_csv([columns, *cells], path, bom=bom)


def _encodable(text: str | None) -> str | None:
    """A file's name may hold bytes that are not UTF-8."""
    return text and text.encode(errors="replace").decode()
