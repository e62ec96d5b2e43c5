"""The output folder of `misa batch`: a schedule for each run, a summary and the journal."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from misa.batch.journal import Journal
from misa.batch.names import distinct_files, short_names
from misa.batch.pool import Pool
from misa.batch.run import Noted, Run, write_runs
from misa.batch.search import Answer, Search, result_from
from misa.batch.task import BatchRun, Done
from misa.io.atomic import check_writable
from misa.io.instances import AS_FOUND, Read, Reading
from misa.model.errors import InputError
from misa.model.issues import Spelling, as_keyword, log_notes
from misa.model.result import Result

JOURNAL = "journal.jsonl"
SUMMARY = "summary.csv"
# Such as /dev/stdin, which is another file in each process.
PRIVATE_PATHS = ("/dev/", "/proc/")


class Batch:
    """Each file with each search. The searches differ only in their seeds."""

    def __init__(
        self,
        files: Sequence[Path],
        searches: Sequence[Search],
        folder: Path,
        *,
        bom: bool = False,
        spelling: Spelling = as_keyword,
    ) -> None:
        if os.path.exists(folder / SUMMARY) and not os.path.exists(folder / JOURNAL):
            cause = "is not from a batch. Choose another folder."
            raise InputError(cause, code="foreign-file", location=str(folder / SUMMARY))
        self.folder, self.searches, self._bom = folder, searches, bom
        self._spelling = spelling
        self._real_folder = os.path.realpath(folder)
        self._journal = Journal(folder / JOURNAL)
        check_writable(folder / SUMMARY)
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

    def solve(
        self,
        pool: Pool,
        tell: Callable[[Run], None],
        reading: Reading = AS_FOUND,
        noted: Noted = lambda notes, _: log_notes(notes),
    ) -> None:
        """Tells of each run as it ends. The summary is written even if the batch is cut short."""

        def end(task: BatchRun, outcome: Done | Exception) -> None:
            if isinstance(outcome, Done):
                noted(outcome.notes, outcome.unread)
            run = self._ended[task.file, task.search.seed] = self._recorded(task, outcome)
            tell(run)

        try:
            for (task, read), answer in pool.completed(self._calls(pool, end, reading, noted)):
                if isinstance(answer, Done | Exception):
                    end(task, answer)
                else:
                    assert read is not None
                    end(task, _stored(task, read, result_from(answer, read.instance)))
        finally:
            write_runs(self.runs, self.folder / SUMMARY, bom=self._bom)

    def _calls(
        self,
        pool: Pool,
        end: Callable[[BatchRun, Done | Exception], None],
        reading: Reading,
        noted: Noted,
    ) -> Iterator[tuple[tuple[BatchRun, Read | None], Callable[[], Done | Answer]]]:
        """A worker that cannot see a file is sent the instance, and only searches."""
        for file in self._names:
            tasks = [self._task(file, reading, search) for search in self.searches]
            if pool.shares_files and not os.path.abspath(file).startswith(PRIVATE_PATHS):
                yield from (((task, None), task.whole) for task in tasks)
                continue
            try:
                read = reading.read(file)
            except InputError as error:
                for task in tasks:
                    end(task, error)
                continue
            noted(read.notes, read.unread)
            for task in tasks:
                if done := _resumed(task, read):
                    end(task, done)
                else:
                    yield (task, read), partial(task.search.answer, read.instance)

    def _task(self, file: Path, reading: Reading, search: Search) -> BatchRun:
        seed = f".seed-{search.seed}" if len(self.searches) > 1 else ""
        name = f"{self._names[file]}{seed}.schedule.csv"
        earlier = self._journal.records.get(name, {})
        return BatchRun(file, reading, search, self.folder / name, earlier, self._bom)

    def _recorded(self, task: BatchRun, outcome: Done | Exception) -> Run:
        name, search = self._names[task.file], task.search
        run = Run(name, task.file, search.algorithm, search.seed, spelling=self._spelling)
        if isinstance(outcome, Exception):
            return replace(run, error=outcome)
        if not outcome.resumed:
            source = _relative(os.path.realpath(task.file), self._real_folder)
            origin = {"name": run.instance, "source": source}
            self._journal.add(task.target.name, outcome.record | origin)
        return replace(run, scores=outcome.record, resumed=outcome.resumed)


def _resumed(task: BatchRun, read: Read) -> Done | InputError | None:
    try:
        return task.resumed(read)
    except InputError as error:
        return error


def _stored(task: BatchRun, read: Read, result: Result) -> Done | InputError:
    try:
        return task.stored(read, result)
    except InputError as error:
        return error


def _is_file_name(name: object) -> bool:
    return isinstance(name, str) and name == os.path.basename(name) and "\0" not in name


def _relative(file: str, folder: str) -> str:
    """So that the files and the folder can move together, also to another system."""
    try:
        return os.path.relpath(file, folder).replace(os.sep, "/")
    except ValueError:  # on another drive
        return file
