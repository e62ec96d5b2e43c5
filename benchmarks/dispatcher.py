"""The dispatcher in C++ and in plain Python: the same plans of a book in minutes, on one thread."""

import time
from collections.abc import Callable, Iterable
from random import Random
from statistics import median

from benchmarks.reference.dispatcher import Dispatcher, Priorities
from misa import _core
from misa.generator import generate_book
from misa.model.residual import Residual
from misa.solvers import native

# Enough different priorities that the processor cannot learn their branches.
PLANS = 20
ROUNDS = 5
# As fitting finds them on such books: tail, setup, idle, slow, trip.
FACTORS = (1.0, 64.0, 64.0, 16.0, 2.0)


def speedup() -> float:
    """The median over some rounds of Python's time over the core's."""
    book = generate_book(orders=100, load=1.3, weights=True, setups=True, shifts=True, seed=1)
    arrays = native.prepared(Residual.whole(book))
    draw, thrifts = Random(0), [1.0] * len(book.plant.machines)
    dues = [order.due or 0 for order in book.orders]
    batch = [
        Priorities(FACTORS, [float(due + draw.randrange(3000)) for due in dues], thrifts)
        for _ in range(PLANS)
    ]
    twin, core = Dispatcher(arrays), _core.Dispatcher(native.compiled(arrays))

    def timed(ends: Callable[[Priorities], Iterable[int]]) -> tuple[float, list[list[int]]]:
        began = time.perf_counter()
        plans = [ends(priorities) for priorities in batch]
        return time.perf_counter() - began, [list(plan) for plan in plans]

    ratios = []
    for _ in range(ROUNDS):
        slow, expected = timed(lambda priorities: twin.dispatch(priorities)[2])
        quick, found = timed(lambda priorities: core.dispatch(*priorities)[2])
        if found != expected:
            raise SystemExit("The dispatcher and its twin made different plans.")
        ratios.append(slow / quick)
    return median(ratios)


if __name__ == "__main__":
    print(f"{speedup():.0f} times")
