"""From quantities to what an instance holds: lots, their times, and shares of their pieces."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple, SupportsFloat

from misa.model import times
from misa.model.clock import Clock
from misa.model.errors import InputError, past_limit
from misa.model.limits import MAX_DENOMINATOR
from misa.model.times import Duration

# Each lot becomes a job, so more than this is a mistaken unit.
MAX_LOTS = 100_000

_RATIO = re.compile(r"\s*(\d{1,18})\s*/\s*([1-9]\d{0,17})\s*")


class LotTime(NamedTuple):
    """A duration in ticks, and the part of it that does not grow with the pieces."""

    duration: int
    per_batch: int


@dataclass(frozen=True)
class Lot:
    """So many pieces that go through a job together. Get it from `Model.lots`."""

    quantity: Fraction
    _clock: Clock | None = field(repr=False)

    def time(
        self,
        *,
        per_piece: Duration = 0,
        per_batch: Duration = 0,
        load_size: SupportsFloat | None = None,
        transfer_quantity: SupportsFloat | None = None,
    ) -> LotTime:
        """A duration for `add_operation` or `add_way`. `per_batch` counts once for each load.

        With a `transfer_quantity`, so many pieces can leave once their own loads are done.
        """
        size = self.quantity if load_size is None else _positive(load_size, "the load size")
        batch = times.duration(self._clock, per_batch, "the time per batch")

        def of(quantity: Fraction) -> int:
            pieces = times.multiple(per_piece, quantity, "the time per piece")
            what = f"the time for {float(quantity):.10g} pieces"
            return ceil(quantity / size) * batch + times.duration(self._clock, pieces, what)

        duration = of(self.quantity)
        if self.quantity <= size:
            return LotTime(duration, batch)
        if transfer_quantity is None or (part := self.share(transfer_quantity)) is None:
            return LotTime(duration, ceil(self.quantity / size) * batch)
        first = of(_positive(transfer_quantity, "the transfer quantity"))
        return LotTime(duration, fixed_part(duration, first, part))

    def share(self, transfer_quantity: SupportsFloat) -> Fraction | None:
        """A `transfer` for `add_operation`. It is None if that many are the whole lot."""
        part = _positive(transfer_quantity, "the transfer quantity") / self.quantity
        return share(part, "the transfer") if part < 1 else None


def split(clock: Clock | None, quantity: object, largest_lot: object) -> list[Lot]:
    total = _positive(quantity, "the quantity")
    largest = total if largest_lot is None else _positive(largest_lot, "the largest lot")
    if ceil(total / largest) > MAX_LOTS:
        raise past_limit(f"that would be more than {MAX_LOTS:,} lots. Raise the largest lot.")
    return [Lot(size, clock) for size in lot_sizes(total, largest)]


def lot_sizes(total: Fraction, largest: Fraction) -> list[Fraction]:
    """The fewest lots, as equal as can be. Whole pieces stay whole if the largest lot is."""
    count = ceil(total / largest)
    if total % 1 or largest % 1:
        return [total / count] * count
    size, larger = divmod(int(total), count)
    return [Fraction(size + 1)] * larger + [Fraction(size)] * (count - larger)


def fixed_part(duration: int, first: int, part: Fraction) -> int:
    """The time per batch that keeps a share of the pieces until `first`, when its loads are done.

    The time of several loads grows with the pieces, but in steps.
    """
    return min(duration, max(0, floor((first - duration * part) / (1 - part))))


def share(value: object, what: str) -> Fraction:
    """From a number or from text such as "1/3", as the nearest share that an instance can hold."""
    if isinstance(value, str):
        part = Fraction(int(match[1]), int(match[2])) if (match := _RATIO.fullmatch(value)) else 0
    else:
        part = times.exact(value, what)
    if not 0 < part < 1:
        raise InputError(
            f'{what} must be a share of the pieces above 0 and below 1, such as 0.25 or "10/40", '
            f"not {value!r}. Leave it out to pass on the whole lot."
        )
    least = Fraction(1, MAX_DENOMINATOR)
    return min(max(Fraction(part).limit_denominator(MAX_DENOMINATOR), least), 1 - least)


def _positive(value: object, what: str) -> Fraction:
    if (number := times.exact(value, what)) <= 0:
        raise InputError(f"{what} must be above 0, not {value!r}")
    return number
