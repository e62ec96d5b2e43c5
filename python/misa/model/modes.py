"""The modes of an operation: where it can run, for how long, and whom it needs there."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import ceil
from typing import Literal

from misa.model.crews import Pools
from misa.model.limits import DECIMALS
from misa.model.record import Record

Kind = Literal["operator", "tool"]


class Rate(Record, frozen=True, gc=False):
    """How a time follows from the pieces. A `load` of 0 holds any number of pieces.

    The times are seconds, or ticks where there is no clock. So a rate holds in any plant that its
    order joins, whatever the length of a tick there.
    """

    per_batch: float = 0
    per_piece: float = 0
    load: float = 0

    def time(self, pieces: float) -> float:
        loads = ceil(round(pieces / self.load, DECIMALS)) if self.load else 1
        return self.per_batch * loads + self.per_piece * pieces


class Correction(Record, frozen=True, gc=False):
    """The factor that a live plant has put on the times of a mode, and those times without it."""

    factor: float
    duration: int
    per_batch: int = 0
    rate: Rate | None = None


class Mode(Record, frozen=True, gc=False):
    """One way to run an operation. Each need is a name or a skill, and takes one operator or tool.

    `per_batch` is the part of the duration that does not grow with the pieces. It matters where
    lots overlap, and for `setters`: further operators, who are held for that first part alone.
    `rate` is known if the operation has a size.

    `attention` is the share of each of its `operators` that it takes. See `Operation.attention_on`.
    """

    machine: int
    duration: int
    operators: tuple[str, ...] = ()
    tools: tuple[str, ...] = ()
    per_batch: int = 0
    rate: Rate | None = None
    correction: Correction | None = None
    setters: tuple[str, ...] = ()
    attention: float = 1

    @property
    def setting(self) -> tuple[str, ...]:
        """The setters that have anything to do."""
        return self.setters if self.per_batch else ()

    @property
    def needs(self) -> tuple[tuple[Kind, str], ...]:
        kinds: tuple[tuple[Kind, tuple[str, ...]], ...] = (
            ("operator", self.operators),
            ("tool", self.tools),
        )
        return tuple((kind, need) for kind, needs in kinds for need in needs)

    def last_lot(self, share: Fraction) -> int:
        """The working time for a share of the pieces."""
        return ceil((self.duration - self.per_batch) * share)

    def first_lot(self, share: Fraction) -> int:
        """The working time from the start until a share of the pieces is done."""
        return self.per_batch + self.last_lot(share)


Modes = tuple[Mode, ...]


def plain_modes(durations: Iterable[tuple[int, int]]) -> Modes:
    """From pairs of a machine and a duration."""
    return tuple([Mode(machine, duration) for machine, duration in durations])


def are_plain(modes: Sequence[Mode]) -> bool:
    """Whether the modes say no more than one duration for each machine."""
    plain = {
        mode.machine
        for mode in modes
        if not (mode.operators or mode.tools or mode.per_batch or mode.setters)
    }
    return len(plain) == len(modes)


def repeated_machine(modes: Sequence[Mode]) -> int | None:
    """For a source that gives one duration for each machine, and so may name each only once."""
    seen = set()
    for mode in modes:
        if mode.machine in seen:
            return mode.machine
        seen.add(mode.machine)
    return None


def shortest_durations(modes: Iterable[Mode]) -> dict[int, int]:
    """By machine, the duration of its quickest mode."""
    shortest: dict[int, int] = {}
    for mode in modes:
        shortest[mode.machine] = min(mode.duration, shortest.get(mode.machine, mode.duration))
    return shortest


def with_common_batches(modes: Modes, pools: Callable[[Mode], Pools]) -> Modes:
    """Modes that a schedule may not tell apart all get the longest of their times per batch."""
    times = {(mode.machine, mode.duration, mode.per_batch) for mode in modes}
    if len(times) == len({time[:2] for time in times}):
        return modes
    groups: list[tuple[tuple[int, int, int], set[int], list[int]]] = []
    for index, mode in enumerate(modes):
        key, members = (mode.machine, mode.duration, len(mode.needs)), [index]
        able = {resource for pool in pools(mode) for resource in pool}
        for group in [g for g in groups if g[0] == key and (g[1] & able or not able)]:
            groups.remove(group)
            able |= group[1]
            members += group[2]
        groups.append((key, able, members))
    longest = {
        i: max(modes[j].per_batch for j in members) for *_, members in groups for i in members
    }
    return tuple(mode.replace(per_batch=longest[index]) for index, mode in enumerate(modes))
