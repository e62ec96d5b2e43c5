"""A review as the sheets of a workbook."""

from collections.abc import Sequence
from datetime import timedelta

from misa.io.tables.sheet import Cell, Sheet
from misa.io.tables.workbook_writer import Percent, table
from misa.model.clock import Clock
from misa.views.cells import due_cell, length_cell, moment_cell, with_unit
from misa.views.order_facts import carried_titles
from misa.views.review.figures import Followed, OnTime, Outcome, PlantReview, Worked

_Row = dict[str, Cell | None]


def review_sheets(review: PlantReview) -> list[Sheet]:
    clock = review.clock

    def period(since: int, until: int, shipped: int, on_time: OnTime) -> _Row:
        row: _Row = {"from": moment_cell(clock, since), "to": moment_cell(clock, until)}
        row["shipped"] = shipped
        for word, kept in zip(("due", "promised"), on_time, strict=True):
            row[f"orders {word}"], row[f"on time, {word}"] = kept.orders, kept.on_time
            row[f"share on time, {word}"] = _share(kept.share) if kept.orders else None
        return row

    whole = period(review.since, review.until, len(review.shipped), review.on_time)
    whole |= _floor(clock, review.followed, review.worked)
    if review.timed_since is not None:
        whole["steps timed from"] = moment_cell(clock, review.timed_since)
    stretches = [
        period(*one[:4]) | _floor(clock, one.followed, one.worked) for one in review.stretches
    ]
    centres = [{"work centre": one.name, **_floor(clock, *one[1:])} for one in review.centres]
    return [
        table("review", ["figure", "for the period"], whole.items()),
        *(
            table(name, list(rows[0]), (row.values() for row in rows))
            for name, rows in ((f"by {review.by}", stretches), ("work centres", centres))
            if rows
        ),
        _orders("shipped", clock, review.shipped),
        _orders("not shipped", clock, review.not_shipped),
    ]


def _share(share: float | None) -> Cell:
    return "no reports" if share is None else Percent(share)


def _floor(clock: Clock | None, followed: Followed, worked: Worked | None) -> _Row:
    hour = timedelta(hours=1)
    steps, standard, actual, ratio = worked or (None, None, None, None)
    return {
        "reported starts": followed.starts,
        "starts in turn": followed.in_turn,
        "share in turn": _share(followed.share),
        with_unit(clock, "usual gap", "h"): length_cell(clock, followed.usual_gap, hour),
        "timed steps": steps,
        with_unit(clock, "standard", "h"): length_cell(clock, standard or None, hour),
        with_unit(clock, "actual", "h"): length_cell(clock, actual or None, hour),
        "actual of standard": _share(ratio) if worked else None,
    }


def _orders(name: str, clock: Clock | None, orders: Sequence[Outcome]) -> Sheet:
    own = ["order", "item", "quantity", "state", "due", "promised", "shipped"]
    own.append(with_unit(clock, "late by", "days"))
    carried = carried_titles((one.carried for one in orders), own)
    rows = (
        [
            *one[:4],
            due_cell(clock, one.due),
            due_cell(clock, one.promised),
            moment_cell(clock, one.finish),
            length_cell(clock, one.tardiness or None, timedelta(days=1)),
            *map(one.carried.get, carried),
        ]
        for one in orders
    )
    return table(name, [*own, *carried.values()], rows)
