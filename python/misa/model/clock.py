"""The link between whole ticks and real dates."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from misa.model.errors import InputError


@dataclass(frozen=True, slots=True)
class Clock:
    """Tick 0 is `start`, a wall-clock time in `timezone`; ticks count elapsed time.

    Without a time zone there is no daylight saving time, and dates carry no offset.
    """

    start: datetime
    tick: timedelta = timedelta(minutes=1)
    timezone: str | None = None
    # Tick 0 in UTC. It tells apart the two equal starts of a night when the clocks go back.
    _origin: datetime = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if self.tick <= timedelta(0) or self.tick.microseconds:
            raise InputError(f"the tick must be a positive whole number of seconds: {self.tick}")
        if self.start.tzinfo is not None:
            raise InputError("give the start as a wall-clock time, and the time zone by its name")
        try:
            object.__setattr__(self, "_origin", self._absolute(self.start))
        except OverflowError:
            raise InputError(f"the start {self.start} lies outside the years 1 to 9999") from None
        except (ZoneInfoNotFoundError, ValueError, OSError, TypeError):
            raise InputError(
                f'unknown time zone "{self.timezone}". Use a name such as "Europe/Berlin".',
                code="unknown-name",
                field="timezone",
            ) from None

    @property
    def zone(self) -> tzinfo:
        return ZoneInfo(self.timezone) if self.timezone else UTC

    def date(self, ticks: int) -> datetime:
        """The moment of a tick; it carries an offset only if the clock has a time zone."""
        try:
            moment = (self._origin + ticks * self.tick).astimezone(self.zone)
        except OverflowError:
            raise InputError(f"tick {ticks} lies outside the years 1 to 9999") from None
        return moment if self.timezone else moment.replace(tzinfo=None)

    def elapsed(self, moment: datetime) -> timedelta:
        """The time from tick 0 to a moment. One without an offset is read as wall-clock time."""
        try:
            return self._absolute(moment) - self._origin
        except OverflowError:
            raise InputError(f"{moment} lies outside the years 1 to 9999") from None

    def ticks(self, value: datetime | timedelta) -> int:
        """A moment or a duration in ticks. Refuses one that falls between two ticks."""
        span = self.elapsed(value) if isinstance(value, datetime) else value
        whole, rest = divmod(span, self.tick)
        if rest:
            origin = f" from the start, {self.start}" if isinstance(value, datetime) else ""
            raise InputError(
                f"{value} does not fall on a whole tick of {self.tick}{origin}. Use a shorter tick."
            )
        return whole

    def _absolute(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).astimezone(UTC)
