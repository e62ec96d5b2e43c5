"""Instances by methods by seeds: the runs, and the table that sums them up."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple, Protocol

from misa.batch.digests import Digests
from misa.batch.journal import Journal, Record
from misa.batch.names import distinct_files, short_names
from misa.batch.pool import Pool
from misa.batch.run import SCORES, Noted, Run, are_scores, scores_of
from misa.io.instances import AS_FOUND, Reading
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Spelling, as_keyword, log_notes
from misa.model.result import Result


class Solver(Protocol):
    """A dataclass with all the settings of a run, such as `Search` or `Online`."""

    def seeded(self, seed: int) -> "Solver": ...

    def run(self, instance: Instance) -> Result: ...


class Method(NamedTuple):
    """One column of a comparison. Its name is only a label: a run is known by its settings."""

    name: str
    solver: Solver
    seeds: Sequence[int]


class Statistics(NamedTuple):
    """The objective over the seeds that succeeded. `spread` is the sample standard deviation."""

    runs: int
    mean: float
    best: float
    worst: float
    spread: float
    seconds: float


class Table(NamedTuple):
    """`cells` by instance and method, and `totals` by method, over the instances.

    A total sums each seed's runs, and counts the seeds that succeeded on every instance on which
    any method did. A cell or total with no successful run is absent, and so are all totals where
    the instances' objectives differ.
    """

    instances: list[str]
    methods: list[str]
    cells: dict[tuple[str, str], Statistics]
    totals: dict[str, Statistics]
    objective_name: str


class Comparison:
    """With a journal, the runs that it has for the same instance and settings are not repeated.

    `leave_out` is asked once for each instance, and names the methods that are not to run on it.
    """

    def __init__(
        self,
        files: Sequence[Path],
        methods: Sequence[Method],
        journal: Path | None,
        leave_out: Callable[[Path, Instance], Collection[str]] | None = None,
        *,
        spelling: Spelling = as_keyword,
    ) -> None:
        self.methods = methods
        self._leave_out, self._spelling = leave_out, spelling
        self._names = short_names(distinct_files(files), {})
        self._journal = Journal(journal)
        self._ended: dict[tuple[Path, str, int], Run] = {}

    def __len__(self) -> int:
        return len(self._names) * sum(len(method.seeds) for method in self.methods)

    @property
    def runs(self) -> list[Run]:
        """The runs that have ended, in the order of the files, methods and seeds."""
        places = (
            (file, method.name, seed)
            for file in self._names
            for method in self.methods
            for seed in method.seeds
        )
        return [self._ended[place] for place in places if place in self._ended]

    def solve(
        self,
        pool: Pool,
        tell: Callable[[Run], None],
        reading: Reading = AS_FOUND,
        noted: Noted = lambda notes, _: log_notes(notes),
    ) -> None:
        """Tells of each run as it ends."""

        def end(run: Run) -> None:
            self._ended[run.file, run.algorithm, run.seed] = run
            tell(run)

        for (run, key), scores in pool.completed(self._calls(end, reading, noted)):
            if isinstance(scores, Exception):
                end(replace(run, error=scores))
            else:
                self._journal.add(key, scores)
                end(replace(run, scores=scores))

    def _calls(
        self, end: Callable[[Run], None], reading: Reading, noted: Noted
    ) -> Iterator[tuple[tuple[Run, str], Callable[[], Record]]]:
        """Ends at once the runs that need no worker: those done before, or of a bad file."""
        earlier = dict(self._journal.records)
        for file, name in self._names.items():
            runs = [
                (
                    Run(name, file, method.name, seed, spelling=self._spelling),
                    method.solver.seeded(seed),
                )
                for method in self.methods
                for seed in method.seeds
            ]
            try:
                read = reading.read(file)
            except InputError as error:
                for run, _ in runs:
                    end(replace(run, error=error))
                continue
            noted(read.notes, read.unread)
            digests = Digests(read)
            left_out = self._leave_out(file, read.instance) if self._leave_out else ()
            for run, solver in runs:
                if run.algorithm in left_out:
                    continue
                records = (earlier.get(key, {}) for key in digests.known(solver))
                if earlier and (record := next(filter(are_scores, records), None)):
                    end(replace(run, scores={n: record[n] for n in SCORES}, resumed=True))
                else:
                    yield (run, digests.of(solver)), partial(_scores, solver, read.instance)


def _scores(solver: Solver, instance: Instance) -> Record:
    return scores_of(solver.run(instance))


def table_of(runs: Sequence[Run]) -> Table:
    solved = [run for run in runs if run.error is None]
    instances = list(dict.fromkeys(run.instance for run in solved))
    methods = list(dict.fromkeys(run.algorithm for run in runs))
    by_cell: dict[tuple[str, str], list[list[Run]]] = defaultdict(list)
    by_seed: dict[str, dict[int, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in solved:
        by_cell[run.instance, run.algorithm].append([run])
        by_seed[run.algorithm][run.seed].append(run)
    totals = {
        method: _statistics(whole)
        for method, seeds in by_seed.items()
        if (whole := [group for group in seeds.values() if len(group) == len(instances)])
    }
    objectives = sorted({run.scores["objective_name"] for run in solved}, reverse=True)
    return Table(
        instances,
        methods,
        {cell: _statistics(groups) for cell, groups in by_cell.items()},
        totals if len(objectives) == 1 else {},
        " or ".join(objectives),
    )


def _statistics(groups: Sequence[Sequence[Run]]) -> Statistics:
    """Each group of runs is one sample: their sum."""
    values = [round(sum(run.scores["objective"] for run in group), 3) for group in groups]
    return Statistics(
        runs=len(values),
        mean=fmean(values),
        best=min(values),
        worst=max(values),
        spread=stdev(values) if len(values) > 1 else 0.0,
        seconds=fmean(sum(run.scores["runtime"] for run in group) for group in groups),
    )
