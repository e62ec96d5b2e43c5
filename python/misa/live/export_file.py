"""An export as a plant reads it: with the map that it remembers, and a start if there is none."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from misa.io.instances import MapSource, Read, Reading, holds_tables
from misa.model.errors import InputError
from misa.model.issues import Issue
from misa.model.master_data import MasterData


class Background(NamedTuple):
    """What a plant brings to the reading of a file. `map` is the text of the one it remembers."""

    map: str
    plant: MasterData
    now: int


def read_export(
    path: Path, format: str | None, map: MapSource | None, known: Background, for_sync: bool = True
) -> Read:
    """The start in a remembered map is that of an earlier export, and is passed over."""
    reading = Reading.of(format, map)
    if reading.format != "tables" and (
        reading.format or not holds_tables(path, bool(map or known.map))
    ):
        return reading.read(path)
    from misa.io.export.maps.map_file import map_from_text

    if (chosen := reading.map) is None:
        chosen = map_from_text(known.map, "the plant's map")
        settings = {name: cell for name, cell in chosen.settings.items() if name != "start"}
        chosen = replace(chosen, settings=settings)
    chosen = replace(chosen, starts=_starts(known.plant, known.now), for_sync=for_sync)
    return Reading("tables", chosen).read(path)


def read_orders(path: Path, format: str | None, map: MapSource | None, known: Background) -> Read:
    """New orders may come in the plant of the plant's export, or in a file that stands alone."""
    readers: list[Callable[[], Read]] = [
        partial(Reading.of(format, map).read, path),
        partial(read_export, path, format, map, known, False),
    ]
    has_map = bool(known.map) and map is None
    first, second = reversed(readers) if has_map else readers
    try:
        return first()
    except InputError as error:
        with suppress(InputError):
            read = second()
            if not has_map:
                return read
            message = f"the plant's map is not used: {' '.join(str(error).split())}"
            return read._replace(notes=(*read.notes, Issue("map-not-used", message, field="map")))
        raise


def _starts(plant: MasterData, now: int) -> tuple[datetime, datetime] | None:
    """The plant's own start, and the present day unless shifts are counted from the start."""
    if (clock := plant.clock) is None:
        return None
    if any(calendar.period for calendar in plant.calendars):
        return clock.start, clock.start
    return clock.start, max(clock.start, datetime.combine(clock.date(now), time()))
