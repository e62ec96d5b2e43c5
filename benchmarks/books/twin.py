"""The core's speed against its pure-Python twins."""

import timeit
from collections.abc import Iterator
from statistics import median

from benchmarks.books.verdict import Verdict
from benchmarks.dispatcher import ROUNDS, speedup
from benchmarks.kernels import kernels

DISPATCHER_SPEEDUP = 100
DECODER_SPEEDUP = 50


def twin() -> Iterator[Verdict]:
    """The dispatcher and the decoder against their Python twins"""
    for what, factor, target in (
        ("Dispatcher", speedup(), DISPATCHER_SPEEDUP),
        ("Decoder in minutes", _decoder_speedup(), DECODER_SPEEDUP),
    ):
        measured = f"{factor:,.0f} times"
        print(f"{what}: {measured} as fast.\n")
        yield Verdict(f"{what} against its twin", f"{target} times", measured, factor >= target)


def _decoder_speedup() -> float:
    pair = kernels("minutes")["decoder"]
    if pair["c++"]() != pair["python"]():
        raise SystemExit("The decoder and its twin gave different objectives.")
    return median(
        timeit.timeit(pair["python"], number=1) / timeit.timeit(pair["c++"], number=1)
        for _ in range(ROUNDS)
    )
