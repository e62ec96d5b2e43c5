"""From quantities to what an instance holds: lots, their times, and shares of their pieces."""

import re
from contextlib import suppress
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
_PERCENT = re.compile(r"\s*(\d{1,18}(?:\.\d{1,18})?)\s*%\s*")


class LotTime(NamedTuple):
    """A duration in ticks, and the part of it that does not grow with the pieces."""

    duration: int
    per_batch: int


class TimeOfLoads(LotTime):
    """One that counts several loads already."""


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
        size = self.quantity if load_size is None else positive(load_size, "the load size")
        batch = times.duration(self._clock, per_batch, "the time per batch")

        def of(quantity: Fraction) -> int:
            pieces = times.multiple(per_piece, quantity, "the time per piece")
            what = f"the time for {float(quantity):.10g} pieces"
            return ceil(quantity / size) * batch + times.duration(self._clock, pieces, what)

        duration = of(self.quantity)
        if self.quantity <= size:
            return LotTime(duration, batch)
        if transfer_quantity is None or (part := self.share(transfer_quantity)) is None:
            return TimeOfLoads(duration, ceil(self.quantity / size) * batch)
        first = of(positive(transfer_quantity, "the transfer quantity"))
        return TimeOfLoads(duration, fixed_part(duration, first, part))

    def share(self, transfer_quantity: SupportsFloat) -> Fraction | None:
        """A `transfer` for `add_operation`. It is None if that many are the whole lot."""
        part = positive(transfer_quantity, "the transfer quantity") / self.quantity
        return share(part, "the transfer") if part < 1 else None


def split(clock: Clock | None, quantity: object, largest_lot: object) -> list[Lot]:
    total = positive(quantity, "the quantity")
    largest = total if largest_lot is None else positive(largest_lot, "the largest lot")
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


def pieces_per_load(
    capacity: Fraction | float, load_per_piece: Fraction | float, pieces: Fraction | float
) -> Fraction:
    """How many of a lot's pieces an oven holds. Whole pieces stay whole, but 2.5 kg need not."""
    most = times.exact(capacity, "the load capacity") / times.exact(load_per_piece, "the load")
    return most if pieces % 1 else Fraction(floor(most))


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


def attention_share(value: object, what: str) -> float:
    """From a number such as 0.5, or from text such as "50%" or "1/3"."""
    part = Fraction()
    with suppress(ValueError):
        if not isinstance(value, str):
            part = times.exact(value, what)
        elif match := _RATIO.fullmatch(value):
            part = Fraction(int(match[1]), int(match[2]))
        elif match := _PERCENT.fullmatch(value):
            part = Fraction(match[1]) / 100
    if not 0 < part <= 1:
        cause = f'{what} must be above 0 and at most 1, such as 0.5, "50%" or "1/3", not {value!r}'
        raise InputError(cause, code="bad-value", field="attention")
    return plain_amount(part)


def plain_amount(number: Fraction) -> float:
    try:
        return float(number) if number % 1 or number > 2**53 else int(number)
    except OverflowError:
        raise past_limit("that number is too large") from None


def positive(value: object, what: str) -> Fraction:
    if (number := times.exact(value, what)) <= 0:
        raise InputError(f"{what} must be above 0, not {value!r}")
    return number
