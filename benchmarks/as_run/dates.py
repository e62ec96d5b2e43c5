"""What each morning's forecast stated, beside what happened."""

import csv
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, takewhile
from math import nan
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from misa.floor.trial.mornings import day_length, mornings
from misa.model.forecast import Forecast
from misa.model.schedule import Schedule

HEADER = (
    *("Book", "Forecasts", "Safe kept", "Likely kept", "Safe, first morning"),
    *("Likely, first morning", "Slips", "Orders that ever slip", "Safe less likely, days"),
)


class Stated(NamedTuple):
    """One order that was open on one morning. Mornings count from 0, and times are ticks.

    `slip` is how far its safe finish has moved since the morning before, and `margin` how far that
    lies after the likely finish. Both are in working days.
    """

    book: str
    floor: int
    morning: int
    now: int
    order: str
    due: int | None
    weight: float
    planned_finish: int
    chance: float
    likely_finish: int
    safe_finish: int
    finish: int
    slip: float | None
    margin: float


class Morning(NamedTuple):
    now: int
    plan: Schedule
    forecast: Forecast


def stated(book: str, floor: int, days: Sequence[Morning], real: Schedule) -> Iterator[Stated]:
    instance, length = real.instance, day_length(real.instance)
    last = max(one.safe_finish for day in days for one in day.forecast.orders)
    begins = [0, *takewhile(lambda at: at <= last, mornings(instance.plant, length))]

    def in_working_days(moment: int) -> float:
        day = bisect_right(begins, moment) - 1
        return day + min(1, (moment - begins[day]) / length)

    orders = zip(instance.orders, real.finishes, strict=True)
    facts = {order.name: (order.due, order.weight, finish) for order, finish in orders}
    before: dict[str, float] = {}
    for number, (now, plan, forecast) in enumerate(days):
        for (name, *figures), planned in zip(forecast.orders, plan.finishes, strict=True):
            due, weight, finish = facts[name]
            if finish > now:
                likely, safe = (in_working_days(int(moment)) for moment in figures[1:])
                slip = round(safe - before[name], 3) if name in before else None
                before[name] = safe
                known = book, floor, number, now, name, due, weight, planned
                yield Stated._make((*known, *figures, finish, slip, round(safe - likely, 3)))


def summary(name: str, rows: Sequence[Stated]) -> list[object]:
    """A row under `HEADER`. A slip is one of over a working day."""
    first = [row for row in rows if row.morning == 0]
    slipped = {(row.book, row.floor, row.order) for row in rows if (row.slip or 0) > 1}
    shares = (
        _share(row.finish <= row.safe_finish for row in rows),
        _share(row.finish <= row.likely_finish for row in rows),
        _share(row.finish <= row.safe_finish for row in first),
        _share(row.finish <= row.likely_finish for row in first),
        _share(row.slip > 1 for row in rows if row.slip is not None),
        _share((row.book, row.floor, row.order) in slipped for row in first),
    )
    margin = fmean(row.margin for row in rows)
    return [name, f"{len(rows):,}", *(f"{share:.1%}" for share in shares), margin]


def by_chance(rows: Sequence[Stated]) -> list[tuple[float, float, int]]:
    """For each tenth of the stated chance: its mean, the share on time, and the forecasts."""
    outcomes = [(row.chance, row.finish <= row.due) for row in rows if row.due is not None]
    edges = pairwise([*(tenth / 10 for tenth in range(10)), 1.1])
    bins = ([one for one in outcomes if low <= one[0] < high] for low, high in edges)
    return [
        (fmean(chance for chance, _ in own), _share(kept for _, kept in own), len(own))
        for own in bins
        if own
    ]


def save(path: Path, rows: Iterable[Stated]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([Stated._fields, *rows])


def _share(outcomes: Iterable[bool]) -> float:
    return fmean(list(outcomes) or [nan])
