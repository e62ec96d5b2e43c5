import os
import signal
import time
from functools import partial

import pytest

from misa.batch import pool as pools
from misa.batch.pool import open_pool


def test_a_call_that_kills_its_worker_fails_alone():
    calls = [partial(abs, -1), partial(os._exit, 9), partial(int, "x"), partial(abs, -2)]
    with open_pool(1, 1) as pool:
        ended = dict(pool.completed(enumerate(calls)))
    assert (ended[0], ended[3]) == (1, 2)
    assert isinstance(ended[1], ChildProcessError)
    assert "exit code 9" in str(ended[1])
    assert isinstance(ended[2], ValueError)


def test_a_killed_worker_is_replaced_and_its_call_repeated():
    with open_pool(1, 1) as pool:
        first = pool.executor.submit(os.getpid).result()
        os.kill(first, signal.SIGKILL)
        assert pool.executor.submit(os.getpid).result() != first


def test_leaving_the_pool_ends_a_running_call():
    with open_pool(1, 1) as pool:
        worker = pool.executor.submit(os.getpid).result()
        endless = pool.executor.submit(time.sleep, 3600)
        while not endless.running():
            time.sleep(0.01)
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_only_a_window_of_calls_is_made_ahead():
    numbers = iter(range(100))
    with open_pool(1, 1) as pool:
        next(pool.completed((number, partial(print, number)) for number in numbers))
    assert next(numbers) <= pool.window


@pytest.mark.parametrize(("threads", "workers"), [(1, 8), (3, 2), (16, 1)])
def test_workers_times_threads_fit_the_cores(monkeypatch, threads, workers):
    monkeypatch.setattr(pools, "usable_cores", lambda: 8)
    with open_pool(None, threads) as pool:
        assert pool.window == workers * pools.CALLS_PER_WORKER
