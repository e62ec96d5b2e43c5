"""Operations with the factors that a planner has accepted for their machines."""

from collections.abc import Iterable
from functools import cache

from misa.model.master_data import MasterData
from misa.model.modes import Correction, Mode, Modes
from misa.model.order import Order


def corrected_orders(plant: MasterData, orders: Iterable[Order]) -> list[Order]:
    """For orders as they come from a file."""
    if not plant.learning.corrections:
        return list(orders)
    factors = dict(plant.learning.corrections)

    @cache
    def scaled(modes: Modes) -> Modes:
        return corrected_modes(modes, factors)

    return [order.with_each(lambda one: one.replace(modes=scaled(one.modes))) for order in orders]


def corrected_modes(modes: Modes, factors: dict[int, float]) -> Modes:
    """`factors` go by machine, and replace those that the modes have."""
    return tuple([_corrected(mode, factors.get(mode.machine, 1)) for mode in modes])


def uncorrected(mode: Mode) -> Mode:
    """With the export's times. Those of a lot that was resized since are reckoned back."""
    if (known := mode.correction) is None:
        return mode
    duration, per_batch = (
        old if _scaled(old, known.factor) == new else _scaled(new, 1 / known.factor)
        for old, new in ((known.duration, mode.duration), (known.per_batch, mode.per_batch))
    )
    return mode.replace(
        duration=duration,
        per_batch=min(per_batch, duration),
        rate=mode.rate and (known.rate or mode.rate),
        correction=None,
    )


def _corrected(mode: Mode, factor: float) -> Mode:
    if factor == (mode.correction.factor if mode.correction else 1):
        return mode
    mode = uncorrected(mode)
    if factor == 1:
        return mode
    rate = mode.rate
    return mode.replace(
        duration=_scaled(mode.duration, factor),
        per_batch=_scaled(mode.per_batch, factor),
        rate=rate
        and rate.replace(per_batch=rate.per_batch * factor, per_piece=rate.per_piece * factor),
        correction=Correction(factor, mode.duration, mode.per_batch, rate),
    )


def _scaled(ticks: int, factor: float) -> int:
    """To the nearest tick. Work that takes time goes on taking some."""
    return ticks and max(1, round(ticks * factor))
