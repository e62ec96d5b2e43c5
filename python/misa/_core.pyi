from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.int64]

NEVER: int
LANES: int
LAST_TICK: int

class Problem:
    def __init__(self, arrays: object) -> None: ...

class Strays:
    def __init__(
        self,
        problem: Problem,
        ratios: NDArray[np.float64],
        modes: _Array,
        arcs: _Array,
        tails: _Array,
    ) -> None: ...

class Outcome:
    @property
    def plan(self) -> tuple[_Array, _Array, _Array]: ...
    @property
    def crews(self) -> _Array: ...
    @property
    def duties(self) -> _Array: ...
    @property
    def valid(self) -> bool: ...
    @property
    def lower_bound(self) -> int: ...
    @property
    def iterations(self) -> int: ...
    @property
    def history(self) -> list[tuple[float, int]]: ...
    @property
    def interrupted(self) -> bool: ...

def solve(
    problem: Problem,
    algorithm: str,
    machines: _Array,
    starts: _Array,
    seconds: float | None,
    iterations: int | None,
    seed: int,
    threads: int,
    poll: Callable[[int | None, int, int], bool],
    crews: _Array | None = None,
    strays: Strays | None = None,
    duties: _Array | None = None,
) -> Outcome: ...
def run_lists(
    problem: Problem,
    strays: Strays,
    machines: _Array,
    starts: _Array,
    crews: _Array,
    batches: int,
    seed: int,
    vectors: bool,
    details: bool,
    duties: _Array | None = None,
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]: ...
def retime(
    problem: Problem,
    direction: int,
    machines: _Array,
    starts: _Array,
    ends: _Array,
    crews: _Array,
    terms: _Array,
    durations: _Array,
    duties: _Array | None = None,
) -> tuple[_Array, ...]: ...
def earliest_finishes(problem: Problem) -> list[int]: ...
def order_bound(problem: Problem) -> int: ...
def root_bound(problem: Problem) -> int: ...
def group_bound(problem: Problem, machines: _Array, starts: _Array, nodes: int) -> int: ...
def search_tree(
    problem: Problem, cutoff: int, nodes: int, seconds: float | None, fujita: bool
) -> tuple[int, int | None, int, bool]: ...

class Dispatcher:
    def __init__(self, problem: Problem) -> None: ...
    def dispatch(
        self, factors: Sequence[float], orders: Sequence[float], machines: Sequence[float]
    ) -> tuple[_Array, _Array, _Array]: ...

class ChromosomeBatch:
    def __init__(
        self, problem: Problem, batch: Sequence[tuple[Sequence[int], Sequence[int]]]
    ) -> None: ...
    def plan(self, index: int) -> tuple[_Array, _Array, _Array]: ...
    def objectives(self) -> list[int]: ...

def lineage(
    problem: Problem, machines: _Array, starts: _Array, by_level: bool, seed: int
) -> list[tuple[list[int], list[int]]]: ...
