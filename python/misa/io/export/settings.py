"""The settings table, which is optional."""

from dataclasses import dataclass, replace
from datetime import datetime

from misa.io.export.maps.export_map import NO_MAP, ExportMap
from misa.io.export.titles import TABLES, VERSION
from misa.io.tables.durations import HOUR, MINUTE, UNITS, duration_seconds
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.notation import Notation, plain_text
from misa.io.tables.settings_sheet import SettingsSheet, choice
from misa.io.tables.sheet import Cell, Sheet, cell_text
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.limits import MAX_TIME
from misa.model.master_data import Objective, Timing

_OBJECTIVES: dict[str, Objective] = {
    "tardiness": "tardiness",
    "makespan": "makespan",
    "total tardiness": "tardiness",
    "weighted tardiness": "tardiness",
}
_TIMINGS: dict[str, Timing] = {
    "early": "early",
    "late": "late",
    "forward": "early",
    "backward": "late",
    "just in time": "late",
}

_DUE_AT_END = {"end of day": True, "start of day": False}


@dataclass(frozen=True)
class Settings:
    """`unit` and `tick` are seconds. The start and the buffer stay in `sheet`.

    They can be read only once the notation is known.
    """

    sheet: SettingsSheet
    notation: Notation
    timezone: str | None
    unit: int
    tick: int | None
    round_up: bool
    exact: bool
    due_at_end: bool | None
    objective: Objective | None
    timing: Timing
    version: int
    map: ExportMap

    @property
    def is_written_by_misa(self) -> bool:
        """Whether the tables state all that those of `misa convert` do, which hold no slips."""
        return all(name in self.sheet for name in ("format version", "time unit", "tick"))


def read_settings(sheet: Sheet, mistakes: Mistakes, map: ExportMap = NO_MAP) -> Settings:
    stated = SettingsSheet(sheet, TABLES["settings"].columns, mistakes, durations=["buffer"])
    for name, cell in map.settings.items():
        own = map.units.get("settings", {}).get(name)
        where = f"{map.source}, [settings] {name}"
        stated.overrule(name, cell, where, int(own.seconds) if own else 0)
    version = stated.require_version(VERSION)
    notation = stated.notation("in the settings table")
    unit = stated.read("time unit", _unit) or HOUR
    rounding = stated.read("rounding", lambda cell: choice(cell, {"up": True, "none": False}))
    return Settings(
        sheet=stated,
        notation=notation,
        timezone=stated.read("time zone", timezone_named),
        unit=unit,
        tick=stated.read("tick", lambda cell: _tick(cell, notation, unit)),
        round_up=rounding is True,
        exact=rounding is False,
        due_at_end=stated.read("due date means", lambda cell: choice(cell, _DUE_AT_END)),
        objective=stated.read("objective", lambda cell: choice(cell, _OBJECTIVES)),
        timing=stated.read("timing", lambda cell: choice(cell, _TIMINGS)) or "early",
        version=version,
        map=map,
    )


def _unit(cell: Cell) -> int:
    if (word := plain_text(cell)) not in UNITS:
        raise InputError(f'"{cell_text(cell)}" is none of: seconds, minutes, hours, days')
    return UNITS[word]


def timezone_named(cell: Cell) -> str:
    name = cell_text(cell)
    try:
        Clock(datetime.min, timezone=name)
    except InputError as error:
        from zoneinfo import available_timezones

        spellings = {zone.lower(): zone for zone in available_timezones()}
        if name.lower() not in spellings:
            raise InputError(replace(error.issue, field="time zone")) from None
        return spellings[name.lower()]
    return name


def _tick(cell: Cell, notation: Notation, unit: int) -> int:
    if unit > MINUTE and notation.number_or_none(cell) is not None:
        raise InputError(f'give the tick with its unit, such as "{cell_text(cell)} min"')
    seconds = UNITS.get(plain_text(cell)) or duration_seconds(cell, notation, unit)
    if seconds % 1 or not 1 <= seconds <= MAX_TIME:
        raise InputError(f'the tick must be a whole number of seconds, not "{cell_text(cell)}"')
    return int(seconds)
