"""Many instances or seeds, from Python."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import nullcontext
from datetime import timedelta
from functools import partial

from misa.batch.pool import Pool, open_pool
from misa.batch.search import Answer, Search, result_from
from misa.io.instances import MapSource, Reading
from misa.model.errors import InputError
from misa.model.handles import listed
from misa.model.instance import Instance
from misa.model.master_data import Objective, Timing
from misa.model.result import Result

Source = Instance | str | os.PathLike[str]


def solve_many(
    instances: Source | Iterable[Source],
    *,
    seeds: Iterable[int] = (0,),
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    algorithm: str = "misa",
    objective: Objective | None = None,
    timing: Timing | None = None,
    buffer: int | timedelta | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    map: MapSource | None = None,
) -> list[Result | Exception]:
    """Solves each instance, or the file at each path, once with each seed.

    The list is in the order of the instances, and of the seeds for each. A run that fails has its
    exception in place of a `Result`, and stops no other. Limits and `threads` are those of one run.

    The runs go to `workers` local processes, by default as many as fit the cores; or to any
    `concurrent.futures` executor, which is left open. Files are read in the calling process,
    with the `map` if one is given, as by `read`.
    """
    search = Search(
        algorithm=algorithm,
        objective=objective,
        timing=timing,
        buffer=buffer,
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
    )
    if not isinstance(seeds, Iterable):
        raise InputError(f"the seeds must be a list or a range, not {seeds!r}", field="seeds")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"expected a concurrent.futures executor, not {executor!r}. "
            "A Dask client gives one by get_executor().",
            field="executor",
        )
    if executor is not None and workers is not None:
        raise InputError(
            "an executor has its own workers: give workers or executor", field="workers"
        )
    reading = Reading.of(None, map)
    searches = [search.seeded(seed) for seed in seeds]
    sources = list(listed(instances))
    results: dict[int, Result | Exception] = {}

    def calls() -> Iterator[tuple[tuple[int, Instance], Callable[[], Answer]]]:
        for position, source in enumerate(sources):
            places = range(position * len(searches), (position + 1) * len(searches))
            try:
                instance = source if isinstance(source, Instance) else reading.instance(source)
            except InputError as error:
                results.update(dict.fromkeys(places, error))
                continue
            for place, seeded in zip(places, searches, strict=True):
                yield (place, instance), partial(seeded.answer, instance)

    with open_pool(workers, threads) if executor is None else nullcontext(Pool(executor)) as pool:
        for (place, instance), answer in pool.completed(calls()):
            results[place] = (
                answer if isinstance(answer, Exception) else result_from(answer, instance)
            )
    return [results[place] for place in range(len(results))]
