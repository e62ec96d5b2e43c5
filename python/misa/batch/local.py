"""An executor on this machine's cores, in which the death of one worker harms no other.

`ProcessPoolExecutor` and loky fail every call when one worker dies. The former also imports the
user's script again in each worker. Here each worker is a plain child process, served by a thread
that starts another when it dies.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

# If two workers die on one call, the call is the cause, as when it needs too much memory.
ATTEMPTS = 2
# The workers fill the cores already, so NumPy must not start a thread for each core in each.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


class LocalExecutor(Executor):
    """Workers start when they are needed. `shutdown(cancel_futures=True)` ends running calls."""

    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers)
        self._lock = threading.Lock()
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._closed = False

    def submit(
        self,
        fn: Callable[_Arguments, _Value],
        /,
        *args: _Arguments.args,
        **kwargs: _Arguments.kwargs,
    ) -> Future[_Value]:
        return self._threads.submit(self._call, pickle.dumps((fn, args, kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Always waits, so that no process is left behind."""
        self._threads.shutdown(wait=not cancel_futures, cancel_futures=cancel_futures)
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown()
        while self._processes:
            _end(self._processes.popitem()[1])

    def _call(self, call: bytes) -> Any:
        for _ in range(ATTEMPTS):
            process = self._own_process()
            assert process.stdin
            assert process.stdout
            try:
                process.stdin.write(pickle.dumps(call))
                process.stdin.flush()
                value, error = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                with self._lock:
                    del self._processes[threading.get_ident()]
                _end(process)
                continue
            if error is not None:
                raise error
            return value
        raise ChildProcessError(
            f"the worker died {ATTEMPTS} times on this run (exit code {process.returncode}). "
            "If memory ran out, use fewer workers."
        )

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise CancelledError
            if (thread := threading.get_ident()) not in self._processes:
                self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", "from misa.batch.worker import serve; serve()"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
                    **_own_process_group(),
                )
            return self._processes[thread]


def _own_process_group() -> dict[str, Any]:
    """So that Ctrl-C reaches only the parent, which then ends the workers."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def _end(process: subprocess.Popen[bytes]) -> None:
    # Leaving the block closes the pipes, which fails if a call is stuck half-way in one.
    with suppress(OSError), process:
        process.kill()
