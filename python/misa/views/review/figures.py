"""What a review holds. Times are ticks. A share is None, and not 0, where nothing is known."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from misa.model.clock import Clock


class Kept(NamedTuple):
    """Of the `orders` with such a date, those that shipped `on_time`.

    The others are late, and `presumed` of them are presumed done. If all are, there is no share.
    """

    orders: int
    on_time: int
    presumed: int
    share: float | None


class OnTime(NamedTuple):
    """Of the orders that shipped in a period, or whose date passed in it and that did not ship."""

    against_due: Kept
    against_promised: Kept


class Followed(NamedTuple):
    """Reported starts. One is `in_turn` if no step ahead of it on its machine's list was still to
    do. Half of them came within `usual_gap` of their listed times, early or late."""

    starts: int
    in_turn: int
    share: float | None
    usual_gap: int | None


class Worked(NamedTuple):
    """The working time of the steps whose start and finish were both reported in good time.

    `ratio` is `actual` over `standard`, which is the export's: 1.2 is a fifth slower.
    """

    steps: int
    standard: int
    actual: int
    ratio: float | None


class Outcome(NamedTuple):
    """`finish` is when the order shipped. `tardiness` is against its due date, and counts up to
    the end of the period if it had not shipped by then."""

    name: str
    item: str | None
    quantity: float | None
    state: Literal["on time", "late", "open", "presumed done", "shipped later"]
    due: int | None
    promised: int | None
    finish: int | None
    tardiness: int
    carried: Mapping[str, str]


class Centre(NamedTuple):
    """A work centre or a vendor."""

    name: str
    followed: Followed
    worked: Worked


class Stretch(NamedTuple):
    """A day or a week, cut to the period. One before `timed_since` has no `worked`."""

    since: int
    until: int
    shipped: int
    on_time: OnTime
    followed: Followed
    worked: Worked | None


@dataclass(frozen=True, kw_only=True)
class Review:
    """The period from `since` to `until`, as known after event number `event`.

    An order has `shipped` once a report, an export or the planner has confirmed its finish.
    `not_shipped` has those whose due or promised date passed in the period. Cancelled orders are
    left out. `stretches` go `by` day or week, and a plant without dates has none.

    In a period with very many reports, `worked` has only the steps that ended after `timed_since`.
    """

    event: int
    since: int
    until: int
    on_time: OnTime
    shipped: tuple[Outcome, ...]
    not_shipped: tuple[Outcome, ...]
    followed: Followed
    worked: Worked
    timed_since: int | None
    centres: tuple[Centre, ...]
    by: Literal["day", "week"]
    stretches: tuple[Stretch, ...]


@dataclass(frozen=True, kw_only=True)
class PlantReview(Review):
    """A review with its plant's clock, so that it can write dates."""

    clock: Clock | None

    def document(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "clock"}

    def write(self, path: str | os.PathLike[str]) -> None:
        """As a workbook (.xlsx)."""
        from misa.views.cells import write_sheets
        from misa.views.review.sheets import review_sheets

        write_sheets(review_sheets(self), path)
