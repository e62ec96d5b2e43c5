"""Times as a program gives them (numbers, dates, timedeltas, NumPy's and pandas' too), as ticks.

Nothing is rounded. Each function takes `what`, the words for the value in a message.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor
from numbers import Integral, Real
from typing import Any, SupportsFloat

from misa.model.calendar import WEEK, Interval
from misa.model.clock import Clock
from misa.model.errors import InputError, unknown_name

# NumPy's datetime64 and timedelta64 count as `SupportsFloat`, as do all numbers.
Duration = SupportsFloat | timedelta
Moment = Duration | date | str

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAY = timedelta(days=1)

_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")
_LONGEST_DATE = len("2027-03-01")


def new_clock(start: date | str, tick: Duration | None, timezone: str | None) -> Clock:
    """The time zone is the start's own, unless one is named."""
    first = _date(_plain(start, "the start"), "the start")
    if not isinstance(first, datetime):
        first = datetime.combine(first, time())
    length = timedelta(minutes=1) if tick is None else _plain(tick, "the tick")
    if not isinstance(length, timedelta):
        raise InputError(f"the tick must be a timedelta, not {tick!r}")
    if first.tzinfo is not None:
        zone = Clock(first.replace(tzinfo=None), length, timezone or _zone_name(first))
        first, timezone = first.astimezone(zone.zone).replace(tzinfo=None), zone.timezone
    return Clock(first, length, timezone)


def _zone_name(start: datetime) -> str:
    if name := getattr(start.tzinfo, "key", None) or getattr(start.tzinfo, "zone", None):
        return str(name)
    if start.tzname() == "UTC":
        return "UTC"
    raise InputError(f'the start {start} has an offset, so name its timezone: "Europe/Berlin", say')


def duration(clock: Clock | None, value: object, what: str) -> int:
    ticks = value if type(value) is int else _span(clock, _plain(value, what), what)
    if ticks < 0:
        raise InputError(f"{what} is negative ({value})")
    return ticks


def moment(clock: Clock | None, value: object, what: str, *, end_of_day: bool = False) -> int:
    """A number or a timedelta counts from the start. A day alone is its beginning, or its end."""
    value = _plain(value, what)
    if not isinstance(value, date | str):
        return _span(clock, value, what)
    point = _date(value, what)
    clock = needed(clock, what)
    try:
        if not isinstance(point, datetime):
            point = datetime.combine(point + DAY * end_of_day, time())
        if point.tzinfo and not clock.timezone:
            raise InputError(f"{point} has an offset, but the plan has no timezone")
        return clock.ticks(point)
    except InputError as error:
        raise error.under(what) from None
    except OverflowError as error:
        raise InputError(f"{what}: {error}") from None


def earliest(clock: Clock | None, value: object, what: str) -> int:
    """A moment that work must wait for. A date before the start means that it need not wait."""
    if isinstance(_plain(value, what), date | str):
        return max(0, moment(clock, value, what))
    return duration(clock, value, what)


def within_plan(clock: Clock | None, start: object, end: object, what: str) -> list[Interval]:
    """The part of a stretch that lies within the plan, if any does."""
    first = moment(clock, start, f"the start of {what}")
    last = moment(clock, end, f"the end of {what}", end_of_day=True)
    if last <= first:
        raise InputError(f"{what} ends at {end}, which is not after its start at {start}")
    first = earliest(clock, start, f"the start of {what}")
    return [(first, last)] if first < last else []


def is_one_day(start: object, end: object) -> bool:
    """Whether a valid stretch is given as one day without a time."""
    ends = [_plain(value, "a day") for value in (start, end)]
    days = [_date(value, "a day") for value in ends if isinstance(value, date | str)]
    return len(days) == 2 and days[0] == days[1] and not isinstance(days[0], datetime)


def multiple(value: object, factor: Fraction, what: str) -> object:
    """A duration so many times over, exactly. It need not be whole ticks before that."""
    value = _plain(value, what)
    if isinstance(value, timedelta):
        try:
            return timedelta(microseconds=round(value // timedelta.resolution * factor))
        except OverflowError:
            raise InputError(f"{what} is too long") from None
    total = exact(value, what) * factor
    return int(total) if total.denominator == 1 else float(total)


def exact(value: object, what: str) -> Fraction:
    """A number as it was written: 0.1 is a tenth."""
    if isinstance(value, Real | Decimal):
        with suppress(ValueError):
            return Fraction(str(value))
    raise InputError(f"{what} must be a number, not {value!r}")


def time_of_day(value: object, what: str) -> timedelta:
    """The time since midnight, from a `time` or from text such as "6:30" or "24:00"."""
    if isinstance(value, time) and value.tzinfo is None:
        return datetime.combine(date.min, value) - datetime.min
    if isinstance(value, str) and (match := _TIME_OF_DAY.fullmatch(value.strip())):
        hours, minutes, seconds = map(int, match.groups("0"))
        if (span := timedelta(hours=hours, minutes=minutes, seconds=seconds)) <= DAY:
            return span
    raise InputError(f'{what} must be a time of day such as "06:30", not {value!r}')


def weekday(value: object) -> int:
    """From a number, with Monday as 0, or from three or more letters of an English name."""
    if isinstance(value, Integral) and 0 <= int(value) < len(WEEKDAYS):
        return int(value)
    text = str(value).strip()
    for number, name in enumerate(WEEKDAYS):
        if len(text) >= 3 and name.startswith(text.capitalize()):
            return number
    raise unknown_name("weekday", text, WEEKDAYS)


def weekdays(days: object) -> list[int]:
    """From text such as "Mon-Thu, Sat", or from a list of days. None means all."""
    if days is None:
        return list(range(len(WEEKDAYS)))
    if isinstance(days, str):
        days = days.split(",")
    numbers: list[int] = []
    for part in days if isinstance(days, Iterable) else [days]:
        ends = part.split("-", 1) if isinstance(part, str) else [part]
        first, last = weekday(ends[0]), weekday(ends[-1])
        numbers += ((first + step) % 7 for step in range((last - first) % 7 + 1))
    if not numbers:
        raise InputError("a shift needs at least one day")
    return sorted(set(numbers))


def weekly_shift(clock: Clock | None, start: timedelta, length: timedelta) -> Interval:
    """A shift in ticks, from its wall-clock start after Monday 00:00."""
    first = _span(needed(clock, "a weekly shift"), start % WEEK, "the start of a shift")
    return first, first + _span(clock, length, "the length of a shift")


def needed(clock: Clock | None, what: str) -> Clock:
    if clock is None:
        raise InputError(f"{what} is given in real time, so the plan needs a start date")
    return clock


def _span(clock: Clock | None, value: object, what: str) -> int:
    if isinstance(value, timedelta):
        clock = needed(clock, what)
        try:
            return clock.ticks(value)
        except InputError as error:
            raise error.under(what) from None
    if isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0:
        return int(floor(value))  # noqa: RUF046 (NumPy floors to its own integers)
    kinds = "a whole number of ticks" + (" or a timedelta" if clock else "")
    raise InputError(f"{what} must be {kinds}, not {value!r}")


def _date(value: object, what: str) -> date:
    if isinstance(value, date):
        return value
    try:
        text = value.strip() if isinstance(value, str) else ""
        return (date if len(text) <= _LONGEST_DATE else datetime).fromisoformat(text)
    except ValueError:
        raise InputError(
            f'{what} must be a date such as "2027-03-01 06:00", not {value!r}'
        ) from None


def _plain(value: Any, what: str) -> object:
    """The standard library's value for one of NumPy or pandas, neither of which is imported."""
    if getattr(value, "ndim", 0):
        raise InputError(f"{what} must be one value, not an array")
    if not hasattr(value, "dtype") and not hasattr(value, "to_numpy"):
        return value
    if value != value:
        raise InputError(f"{what} is missing ({value!r})")
    if hasattr(value, "dtype"):
        if value.dtype.kind not in "mM" or not isinstance(value.item(), int):
            return value.item()
        # For months and for nanoseconds, `item` gives a bare number.
        kind, _, unit = value.dtype.name.partition("[")
        if not unit.endswith("s]"):
            raise InputError(f"{what} must have a unit of fixed length, not {value!r}")
        if (coarse := value.astype(f"{kind}[us]")) == value:
            return coarse.item()
    elif not getattr(value, "nanosecond", 0) and not getattr(value, "nanoseconds", 0):
        return value.to_pydatetime() if hasattr(value, "tzinfo") else value.to_pytimedelta()
    raise InputError(f"{what} does not fall on a whole tick: {value}")
