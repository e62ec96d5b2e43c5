from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.int64]

NEVER: int

class Problem:
    def __init__(self, arrays: object) -> None: ...

class Outcome:
    @property
    def plan(self) -> tuple[_Array, _Array, _Array]: ...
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
) -> Outcome: ...
def earliest_finishes(problem: Problem) -> list[int]: ...
