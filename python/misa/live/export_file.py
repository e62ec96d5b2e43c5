"""Files as a plant reads them: with the map that it remembers, and a start if there is none."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from misa.floor.state.floor import Floor, Stage
from misa.floor.sync.known_steps import key_of
from misa.io.instances import MapSource, Read, Reading, holds_tables
from misa.model.entered import REMOVED, unit_key
from misa.model.errors import InputError
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.model.names import name_key

if TYPE_CHECKING:
    from misa.io.export.maps.export_map import ExportMap

# The tables that describe the plant and not its work, and the columns that it can fill in.
_OF_THE_PLANT = (
    *("machines", "operators", "tools", "shops", "transport", "shifts", "downtime", "holidays"),
    *("setups", "families", "settings", "actuals"),
)
_KNOWN_COLUMNS = ("operator", "tool", "setup family")


class Background(NamedTuple):
    """What a plant brings to the reading of a file. `map` is the text of the one it remembers."""

    map: str
    plant: MasterData
    now: int
    finished: frozenset[tuple[str, str, str]] = frozenset()


def finished_steps(floor: Floor) -> frozenset[tuple[str, str, str]]:
    """As in `ExportMap.finished`."""
    return frozenset(
        (name_key(order.name), *key_of(one))
        for order in floor.orders.values()
        for one in order.operations
        if floor.stage(one.name) == Stage.FINISHED
    )


def read_export(path: Path, format: str | None, map: MapSource | None, known: Background) -> Read:
    """For a sync. Orders with a fault are set aside, if they are few."""
    reading = Reading.of(format, map)
    if not _has_tables(path, reading, known):
        return reading.read(path)
    chosen = reading.map or remembered_map(known.map)
    chosen = replace(chosen, starts=_starts(known), for_sync=True, finished=known.finished)
    return Reading("tables", replace(chosen, lender=known.plant)).read(path)


def read_orders(path: Path, format: str | None, map: MapSource | None, known: Background) -> Read:
    """New orders, against the plant: in the form of its export, or in a file that stands alone."""
    reading = Reading.of(format, map)._replace(plant=in_use(known.plant))
    if not _has_tables(path, reading, known):
        return reading.read(path)

    def read_with(chosen: "ExportMap") -> Read:
        chosen = replace(_with_plant_optional(chosen), starts=_starts(known))
        return reading._replace(format="tables", map=chosen).read(path)

    try:
        return read_with(reading.map or remembered_map(known.map))
    except InputError as error:
        if reading.map or not known.map:
            raise
        with suppress(InputError):
            is_plain = reading.format is None and not holds_tables(path, False)
            read = reading.read(path) if is_plain else read_with(remembered_map(""))
            message = f"the plant's map is not used: {' '.join(str(error).split())}"
            return read._replace(notes=(*read.notes, Issue("map-not-used", message, field="map")))
        raise


def _has_tables(path: Path, reading: Reading, known: Background) -> bool:
    if reading.format:
        return reading.format == "tables"
    return holds_tables(path, bool(reading.map or known.map))


def remembered_map(text: str) -> "ExportMap":
    """The start in a remembered map is that of an earlier export, and is passed over."""
    from misa.io.export.maps.map_file import map_from_text

    map = map_from_text(text, "the plant's map")
    return replace(
        map, settings={key: cell for key, cell in map.settings.items() if key != "start"}
    )


def _with_plant_optional(map: "ExportMap") -> "ExportMap":
    """A map for the whole export also reads a file that leaves out what the plant knows."""
    tables = [one for one in _OF_THE_PLANT if one != "machines" or map.system is None]
    titles = (
        title
        for table in ("routings", "steps")
        for column, title in map.named_titles(table)
        if column in _KNOWN_COLUMNS
    )
    sheets = (*filter(None, (map.sheets.get(one) for one in tables)), *map.ignore.get("sheets", ()))
    return replace(map, optional=(*map.optional, *tables, *sheets, *titles))


def in_use(plant: MasterData) -> MasterData:
    """A routing may still name what the planner has retired. The intake leaves that out."""
    names = {
        one.name: one.name.removesuffix(REMOVED)
        for one in plant.all_resources
        if not one.name.endswith(REMOVED) or unit_key(one.name) in plant.entered.retired
    }
    skills = plant.entered.exported_skills
    resources = (
        replace(one, name=name, skills=one.skills if name == one.name else skills(name, ()))
        for one in plant.resources
        if (name := names.get(one.name))
    )
    machines = (one._replace(name=names[one.name]) for one in plant.machines if one.name in names)
    return replace(plant, machines=tuple(machines), resources=tuple(resources))


def _starts(known: Background) -> tuple[datetime, datetime] | None:
    """The plant's own start, and the present day unless shifts are counted from the start."""
    if (clock := known.plant.clock) is None:
        return None
    if any(calendar.period for calendar in known.plant.calendars):
        return clock.start, clock.start
    return clock.start, max(clock.start, datetime.combine(clock.date(known.now), time()))
