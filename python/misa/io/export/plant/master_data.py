"""Puts the tables of the plant together, as its master data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from misa.io.export.plant.actuals import read_actuals
from misa.io.export.plant.all_resources import AllResources
from misa.io.export.plant.downtime import with_downtime
from misa.io.export.plant.live_rows import is_known
from misa.io.export.plant.operators_and_tools import NAMED_IN, TABLE_OF
from misa.io.export.plant.setups import MachineSetups
from misa.io.export.plant.shifts import read_shifts
from misa.io.export.plant.transport import read_transport
from misa.io.export.plant.working_days import read_working_days
from misa.io.export.shares import read_spread
from misa.io.export.times.timescale import Timescale
from misa.io.tables.sheet import is_blank
from misa.io.tables.table import Table
from misa.model.learning import with_actuals
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Kind
from misa.model.spread import ASSUMED_SPREAD


def read_master_data(
    tables: Mapping[str, Table],
    resources: AllResources,
    vendors: Sequence[str],
    setups: Sequence[MachineSetups],
    scale: Timescale,
) -> MasterData:
    machines, count = resources.machines, len(resources.machines.names)
    transport = read_transport(tables["transport"], machines, scale)
    shifts = read_shifts(tables["shifts"], resources, scale)
    calendars, holidays = with_downtime(shifts.calendars, tables, resources, scale)
    centres = machines.centres()
    own = (
        Machine(
            name,
            machines.shop_of[at],
            calendars[at],
            *setups[at][:2],
            centres=centres[at],
            efficiency=machines.kept_efficiency(at),
            spread=read_spread(machines.rows[at], scale.notation),
            load_capacity=float(capacity) if (capacity := machines.load_capacity(at)) else None,
        )
        for at, name in enumerate(machines.names)
    )
    units, rows = resources.operators_and_tools.units, resources.operators_and_tools.rows
    asked = {kind for kind in TABLE_OF if _is_asked_for(kind, tables)}
    # A live plant tells by their absence that the file is silent on operators, or on tools.
    others = (
        (one, calendar)
        for one, row, calendar in zip(units, rows, calendars[count:], strict=True)
        if one.kind in asked or not is_known(row)
    )
    plant = MasterData(
        shops=tuple(machines.shops),
        transport=transport,
        machines=(*own, *(Machine(name, 0, vendor=True) for name in vendors)),
        resources=tuple(replace(one, calendar=calendar) for one, calendar in others),
        clock=scale.clock,
        objective=scale.settings.objective,
        timing=scale.settings.timing,
        buffer=_buffer(scale),
        working_days=read_working_days(tables, shifts.worked, holidays, scale),
        spread=_spread(scale),
    )
    return with_actuals(plant, read_actuals(tables["actuals"], plant.machines, scale))


def _is_asked_for(kind: Kind, tables: Mapping[str, Table]) -> bool:
    cells = (tables[name].cells(column) for name, column in NAMED_IN[kind])
    return not all(map(is_blank, chain(*cells)))


def _spread(scale: Timescale) -> float:
    sheet = scale.settings.sheet
    stated = read_spread(sheet.row("spread"), scale.notation) if "spread" in sheet else None
    return ASSUMED_SPREAD if stated is None else stated


def _buffer(scale: Timescale) -> int:
    """It is kept with early timing too, as a run may ask for late."""
    if "buffer" not in scale.settings.sheet:
        return 0
    row = scale.settings.sheet.row("buffer")
    ticks = scale.duration(row, "buffer") or 0
    if ticks and scale.settings.timing == "early":
        scale.notes.no_effect(row, "buffer", 'the buffer has no effect unless "timing" is late')
    return ticks
