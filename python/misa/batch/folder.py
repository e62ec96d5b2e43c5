"""The output folder of `misa batch`: a schedule for each run, a summary and the journal."""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from misa.batch.journal import Journal, digest
from misa.batch.names import distinct_files, short_names
from misa.batch.pool import Pool
from misa.batch.run import Run, are_scores, scores_of, write_runs
from misa.batch.search import Answer, Search, result_from
from misa.io.instances import read
from misa.io.schedules import write_schedule
from misa.model.errors import InputError
from misa.model.instance import Instance

JOURNAL = "journal.jsonl"
SUMMARY = "summary.csv"


class _Pending(NamedTuple):
    run: Run
    instance: Instance
    digest: str


class Batch:
    """Each file with each search. The searches differ only in their seeds."""

    def __init__(self, files: Sequence[Path], searches: Sequence[Search], folder: Path) -> None:
        if os.path.exists(folder / SUMMARY) and not os.path.exists(folder / JOURNAL):
            raise InputError(f"{folder / SUMMARY}: is not from a batch. Choose another folder.")
        self.folder, self.searches = folder, searches
        self._real_folder = os.path.realpath(folder)
        self._journal = Journal(folder / JOURNAL)
        given = {
            os.path.normpath(os.path.join(self._real_folder, record["source"])): record["name"]
            for record in self._journal.records.values()
            if isinstance(record.get("source"), str) and _is_file_name(record.get("name"))
        }
        self._names = short_names(distinct_files(files), given)
        self._ended: dict[tuple[Path, int], Run] = {}

    def __len__(self) -> int:
        return len(self._names) * len(self.searches)

    @property
    def runs(self) -> list[Run]:
        """The runs that have ended, in the order of the files and seeds."""
        places = ((file, search.seed) for file in self._names for search in self.searches)
        return [self._ended[place] for place in places if place in self._ended]

    def solve(self, pool: Pool, tell: Callable[[Run], None], format: str | None = None) -> None:
        """Tells of each run as it ends. The summary is written even if the batch is cut short."""

        def end(run: Run) -> None:
            self._ended[run.file, run.seed] = run
            tell(run)

        try:
            for pending, answer in pool.completed(self._calls(end, format)):
                end(self._stored(pending, answer))
        finally:
            write_runs(self.runs, self.folder / SUMMARY)

    def _calls(
        self, end: Callable[[Run], None], format: str | None
    ) -> Iterator[tuple[_Pending, Callable[[], Answer]]]:
        """Ends at once the runs that need no worker: those done before, and those of bad files."""
        for file, name in self._names.items():
            runs = [Run(name, file, search.algorithm, search.seed) for search in self.searches]
            try:
                instance = read(file, format=format)
            except InputError as error:
                for run in runs:
                    end(replace(run, error=error))
                continue
            content = digest(instance)
            for run, search in zip(runs, self.searches, strict=True):
                pending = _Pending(run, instance, digest(content, search))
                if self._is_done(pending):
                    record = self._journal.records[self._schedule_name(run)]
                    end(replace(run, scores=record, resumed=True))
                else:
                    yield pending, partial(search.answer, instance)

    def _is_done(self, pending: _Pending) -> bool:
        name = self._schedule_name(pending.run)
        record = self._journal.records.get(name, {})
        return (
            are_scores(record)
            and record.get("digest") == pending.digest
            and record.get("schedule_digest") == _file_digest(self.folder / name)
        )

    def _stored(self, pending: _Pending, answer: Answer | Exception) -> Run:
        run = pending.run
        if isinstance(answer, Exception):
            return replace(run, error=answer)
        result, name = result_from(answer, pending.instance), self._schedule_name(run)
        try:
            write_schedule(result.schedule, self.folder / name)
        except InputError as error:
            return replace(run, error=error)
        record = {
            **scores_of(result),
            "name": run.instance,
            "source": _relative(os.path.realpath(run.file), self._real_folder),
            "digest": pending.digest,
            "schedule": name,
            "schedule_digest": _file_digest(self.folder / name),
        }
        self._journal.add(name, record)
        return replace(run, scores=record)

    def _schedule_name(self, run: Run) -> str:
        seed = f".seed-{run.seed}" if len(self.searches) > 1 else ""
        return f"{run.instance}{seed}.schedule.csv"


def _is_file_name(name: object) -> bool:
    return isinstance(name, str) and name == os.path.basename(name) and "\0" not in name


def _relative(file: str, folder: str) -> str:
    """So that the files and the folder can move together."""
    try:
        return os.path.relpath(file, folder)
    except ValueError:  # on another drive
        return file


def _file_digest(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return ""
