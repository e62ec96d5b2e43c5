"""The time zone whose wall clock a plant goes by, on whichever computer it is opened.

It is no event, so no undo changes it.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

from misa.model.clock import Clock
from misa.store.encoding import DamageError
from misa.store.rows import STANDS, Rows

# All zones differ from UTC by whole quarters of an hour.
_QUARTER = timedelta(minutes=15)


class ZoneRecords(Rows):
    def save(self, zone: str | None) -> None:
        self._all("DELETE FROM zone")
        if zone:
            self._all("INSERT INTO zone VALUES (?)", zone)

    def adopt(self, clock: Clock | None) -> None:
        """Gives a file of version 1 or 2 its zone.

        The first event that went by the clock has both UTC and the plant's time, and so tells the
        offset. The computer's zone is taken unless that contradicts it.
        """
        if clock is None or clock.timezone:
            return self.save(clock.timezone if clock else None)
        rows = self._all(
            "SELECT time, recorded FROM events WHERE live "
            f"AND number {STANDS} ORDER BY number LIMIT 1"
        )
        zone = computer_zone()
        for time, text in rows:
            try:
                recorded = datetime.fromisoformat(text).astimezone(UTC)
            except ValueError as error:
                raise DamageError(str(error)) from None
            # The plant's time is the beginning of the tick in which the event was recorded.
            offset = clock.date(time).replace(tzinfo=UTC) - recorded
            own = recorded.astimezone(ZoneInfo(zone)).utcoffset() or timedelta()
            if not -_QUARTER / 2 < own - offset < clock.tick + _QUARTER / 2:
                offset = round((offset + clock.tick / 2) / _QUARTER) * _QUARTER
                zone = next(_zones_at(offset, recorded), zone)
        return self.save(zone)


def computer_zone() -> str:
    """Its name or, where the computer knows only its offset, that of a zone with this offset."""
    import tzlocal

    now = datetime.now().astimezone()
    with suppress(LookupError, ValueError, OSError):
        name = tzlocal.get_localzone_name()
        if name and now.astimezone(ZoneInfo(name)).utcoffset() == now.utcoffset():
            return name
    return next(_zones_at(now.utcoffset(), now), "UTC")


def _zones_at(offset: timedelta | None, moment: datetime) -> Iterator[str]:
    """First those without daylight saving time, of which an offset tells nothing."""
    names = sorted(available_timezones(), key=lambda name: (not name.startswith("Etc/GMT"), name))
    return (name for name in names if moment.astimezone(ZoneInfo(name)).utcoffset() == offset)
