"""A night that is given in several rows, as one with a break is.

Under Mon-Fri, 02:30 to 06:00 after 22:00 to 02:00 is the rest of the nights that begin on those
days. So it is worked from Tuesday to Saturday.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.settings import Settings
from misa.io.tables.durations import DAY, HOUR
from misa.io.tables.settings_sheet import choice
from misa.io.tables.table import TableRow

_SETTING = "hours after midnight"
_LONGEST_BREAK = 2 * HOUR
_EVENING, _MORNING = 18 * HOUR, 8 * HOUR
# From this hour on, only a short row is the end of a night. A longer one is an early shift.
_EARLY_SHIFT, _SHORT = 4.5 * HOUR, 1.5 * HOUR
_WHICH_DAY = ask(
    "ambiguous-value",
    "these hours from midnight may lie on the named days, or end the nights that begin on them",
    answer("If they end the nights that begin on those days", setting_line(_SETTING, "next day")),
    answer("If they lie on the named days", setting_line(_SETTING, "same day")),
)


class Hours(NamedTuple):
    """`days` are dates, or days of the week from 0. The times are seconds since their midnight."""

    row: TableRow
    days: tuple[date | int, ...]
    opens: Fraction
    closes: Fraction


def with_whole_nights(rows: Iterable[Hours], settings: Settings) -> list[Hours]:
    """The rows of one pattern. Those that go on with a night get times past 24:00."""
    stated = settings.sheet.read(
        _SETTING, lambda cell: choice(cell, {"next day": True, "same day": False})
    )
    left, done = list(rows), list[Hours]()
    while left:
        ends = min((one.closes for one in left if one.closes >= DAY), default=None)
        if ends is None or stated is False:
            break
        night = [one for one in left if one.closes == ends]
        done, left = done + night, [one for one in left if one.closes != ends]
        for rest in _rests(night, left, ends):
            if stated is None and any(one.opens + DAY == ends for one in rest):
                rest[0].row.fault("from", _WHICH_DAY)
            left = [
                one._replace(opens=one.opens + DAY, closes=one.closes + DAY) if one in rest else one
                for one in left
            ]
    return done + left


def _rests(night: list[Hours], others: list[Hours], ends: Fraction) -> Iterator[list[Hours]]:
    """The weekly rows, and the dated ones, that follow a night under its own days."""
    is_split = ends == DAY and all(one.opens >= _EVENING for one in night)
    following: dict[type, list[Hours]] = defaultdict(list)
    for one in others:
        pause = one.opens + DAY - ends
        is_early_shift = one.opens >= _EARLY_SHIFT and one.closes - one.opens > _SHORT
        follows = 0 < pause <= _LONGEST_BREAK or (is_split and not pause)
        if one.days and follows and one.closes <= _MORNING and not is_early_shift:
            following[type(one.days[0])].append(one)
    begun = {day for one in night for day in one.days}
    mornings = {day + timedelta(1) if isinstance(day, date) else (day + 1) % 7 for day in begun}
    for rest in following.values():
        days = {day for one in rest for day in one.days}
        # Under Tue-Sat, the rows name the mornings themselves.
        if days <= begun and not days <= mornings:
            yield rest
