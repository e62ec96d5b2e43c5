"""Overloaded plants of a given size."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate
from pathlib import Path

import misa
from misa.generator import generate_book

THREADS = 2
CENTRES = 20
LOAD = 1.3
# No generated order has fewer operations.
SMALLEST_ORDER = 3
WEEK = timedelta(weeks=1)
SPREAD = 0.3


class Plants:
    """Each is made once. A measurement gets a copy, which no other has refined or changed."""

    def __init__(self, folder: Path, seeds: int) -> None:
        self._folder, self._seeds = folder, seeds

    def each(self, operations: int) -> Iterator[tuple[str, Path]]:
        for seed in range(self._seeds):
            yield f"Seed {seed}", self.one(operations, seed, operators=False)
            yield f"Seed {seed}, operators", self.one(operations, seed, operators=True)

    def straying(self, operations: int) -> Iterator[tuple[str, Path]]:
        """With the spread that a plant from tables has by default."""
        for seed in range(self._seeds):
            for name, two_shifts in (("operators", False), ("two shifts", True)):
                path = self.one(operations, seed, True, two_shifts=two_shifts, spread=SPREAD)
                yield f"Seed {seed}, {name}, spread", path

    def one(
        self,
        operations: int,
        seed: int,
        operators: bool,
        *,
        two_shifts: bool = False,
        spread: float = 0,
    ) -> Path:
        path = self._folder / f"{operations}-{seed}-{operators}-{two_shifts}-{spread}.db"
        if not path.exists():
            book = _book(operations, seed, operators, two_shifts)
            book = book._with_spread(spread) if spread else book
            misa.Plant.create(path, book, at=0, threads=THREADS)
        return Path(shutil.copyfile(path, self._folder / "served.db"))


def _book(operations: int, seed: int, operators: bool, two_shifts: bool = False) -> misa.Instance:
    """With the first orders that have so many operations. It starts in a week that is to come, or
    the computer's clock would finish them."""

    def drawn(orders: int) -> misa.Instance:
        rules = {"weights": True, "setups": True, "shifts": True, "operators": operators}
        rules["two_shifts"] = two_shifts
        return generate_book(orders=orders, centres=CENTRES, load=LOAD, seed=seed, **rules)

    sizes = accumulate(len(one.operations) for one in drawn(operations // SMALLEST_ORDER).orders)
    count = next(count for count, size in enumerate(sizes, 1) if size >= operations)
    book = drawn(count)
    assert book.clock is not None
    weeks = max(0, (datetime.now() - book.clock.start) // WEEK + 2)
    return book._with_plant(clock=replace(book.clock, start=book.clock.start + weeks * WEEK))
