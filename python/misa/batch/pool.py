"""A pool of local or Dask workers, and the loop that sends them runs and collects results."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from misa.batch.local import LocalExecutor
from misa.model.errors import InputError
from misa.solvers.budget import MAX_THREADS, usable_cores

# Calls sent ahead for each worker, so that none waits while the next file is being read.
CALLS_PER_WORKER = 4
# A cluster may still be growing when it is first asked for its size.
LEAST_CLUSTER_WINDOW = 128
CONNECT_SECONDS = 10
# On Windows, Ctrl-C does not end a wait, and is heard only after it.
WAKE_SECONDS = 0.1

_Tag = TypeVar("_Tag")
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Pool:
    """An executor with at most `window` calls under way, which bounds the instances in memory."""

    executor: Executor
    window: int | None = None
    shares_files: bool = False

    def completed(
        self, calls: Iterable[tuple[_Tag, Callable[[], _Value]]]
    ) -> Iterator[tuple[_Tag, _Value | Exception]]:
        """Each call's tag with its value or its error, in the order in which they end."""
        running: dict[Future[_Value], _Tag] = {}
        ended: SimpleQueue[Future[_Value]] = SimpleQueue()

        def take() -> tuple[_Tag, _Value | Exception]:
            future = _next_of(ended)
            tag = running.pop(future)
            try:
                return tag, future.result()
            except CancelledError:
                return tag, CancelledError("the executor cancelled the run")
            except Exception as error:
                return tag, error

        try:
            for tag, call in calls:
                try:
                    future = self.executor.submit(call)
                except RuntimeError as error:  # the executor is broken or shut down
                    yield tag, error
                    continue
                running[future] = tag
                future.add_done_callback(ended.put)
                while len(running) == self.window or not ended.empty():
                    yield take()
            while running:
                yield take()
        finally:
            for future in running:
                future.cancel()


def _next_of(queue: SimpleQueue[_Value]) -> _Value:
    while True:
        with suppress(Empty):
            return queue.get(timeout=WAKE_SECONDS)


@contextmanager
def open_pool(workers: int | None, threads: int, scheduler: str | None = None) -> Iterator[Pool]:
    """A Dask cluster, or local workers: by default as many as fit the cores at `threads` each."""
    if scheduler is not None:
        if workers is not None:
            raise InputError(
                "a cluster has its own workers, so their number cannot be set",
                code="conflicting-arguments",
                field="workers",
            )
        with _dask_client(scheduler) as client:
            window = max(LEAST_CLUSTER_WINDOW, CALLS_PER_WORKER * sum(client.nthreads().values()))
            yield Pool(client.get_executor(pure=False), window)
        return
    if workers is None:
        workers = max(1, usable_cores() // threads)
    if type(workers) is not int or not 1 <= workers <= MAX_THREADS:
        cause = f"the number of workers must be from 1 to {MAX_THREADS}, not {workers!r}"
        raise InputError(cause, code="bad-value", field="workers")
    executor = LocalExecutor(workers)
    try:
        yield Pool(executor, CALLS_PER_WORKER * workers, shares_files=True)
    finally:
        executor.shutdown(cancel_futures=True)


def _dask_client(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        cause = 'a cluster needs Dask: pip install "dask[distributed]"'
        raise InputError(cause, code="missing-library", field="scheduler") from None
    connect: Any = distributed.Client
    try:
        return connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = f'no Dask scheduler answers at "{address}": {error}'
        raise InputError(cause, code="no-connection", field="scheduler") from None
