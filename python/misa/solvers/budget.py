"""What a search may spend."""

import math
import os
from dataclasses import dataclass, field, replace
from numbers import Integral

from misa.model.errors import InputError

MAX_THREADS = 1024
MAX_COUNT = 2**63 - 1


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Budget:
    """The search ends at the first limit that it meets.

    Without `seconds`, the same seed and threads give the same schedule. With neither limit, an
    algorithm that has an end of its own runs to it, and any other gets a default time.
    """

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = field(default_factory=usable_cores)

    def __post_init__(self) -> None:
        if self.seconds is not None and not (
            isinstance(self.seconds, int | float) and 0 <= self.seconds < math.inf
        ):
            cause = f"the time limit must be 0 or more seconds, not {self.seconds!r}"
            raise InputError(cause, code="out-of-range", field="time_limit")
        if self.iterations is not None:
            _whole("iterations", "the number of iterations", self.iterations, 0, MAX_COUNT)
        _whole("seed", "the seed", self.seed, 0, MAX_COUNT)
        _whole("threads", "the number of threads", self.threads, 1, MAX_THREADS)

    def portion(self, share: float) -> "Budget":
        share = max(share, 0)
        return replace(
            self,
            seconds=None if self.seconds is None else share * self.seconds,
            iterations=None if self.iterations is None else int(share * self.iterations),
        )


def _whole(argument: str, what: str, value: object, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        cause = f"{what} must be a whole number from {least} to {most:,}, not {value!r}"
        raise InputError(cause, code="out-of-range", field=argument)
