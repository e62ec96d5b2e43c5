"""An export as a plant reads it: with the map that it remembers, and a start if there is none."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from pathlib import Path

from misa.io.instances import MapSource, Reading, holds_tables
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.master_data import MasterData


def read_export(
    path: Path,
    format: str | None,
    map: MapSource | None,
    remembered: str,
    plant: MasterData,
    now: int,
) -> Instance:
    """The start in a remembered map is that of an earlier export, and is passed over."""
    reading = Reading.of(format, map)
    if reading.format != "tables" and (
        reading.format or not holds_tables(path, bool(map or remembered))
    ):
        return reading.instance(path)
    from misa.io.export.plant.map_file import map_from_text

    if (chosen := reading.map) is None:
        chosen = map_from_text(remembered, "the plant's map")
        settings = {name: cell for name, cell in chosen.settings.items() if name != "start"}
        chosen = replace(chosen, settings=settings)
    return Reading("tables", replace(chosen, starts=_starts(plant, now))).instance(path)


def read_orders(
    path: Path,
    format: str | None,
    map: MapSource | None,
    remembered: str,
    plant: MasterData,
    now: int,
) -> Instance:
    """New orders may come in the plant of the plant's export, or in a file that stands alone."""
    readers: list[Callable[[], Instance]] = [
        partial(Reading.of(format, map).instance, path),
        partial(read_export, path, format, map, remembered, plant, now),
    ]
    has_map = bool(remembered) and map is None
    first, second = reversed(readers) if has_map else readers
    try:
        return first()
    except InputError as error:
        with suppress(InputError):
            orders = second()
            if has_map:
                from misa.io.export.plant.notes import note

                note(f"the plant's map is not used: {' '.join(str(error).split())}")
            return orders
        raise


def _starts(plant: MasterData, now: int) -> tuple[datetime, datetime] | None:
    """The plant's own start, and the present day unless shifts are counted from the start."""
    if (clock := plant.clock) is None:
        return None
    if any(calendar.period for calendar in plant.calendars):
        return clock.start, clock.start
    return clock.start, max(clock.start, datetime.combine(clock.date(now), time()))
