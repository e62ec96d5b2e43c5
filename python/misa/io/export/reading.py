"""From the sheets of a plant to an instance, with all their mistakes told at once."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from misa.io.doubtful_dates import warn_of_far_dates
from misa.io.export.explosion.model_faults import trace
from misa.io.export.explosion.open_work import workload
from misa.io.export.explosion.operations import Explosion
from misa.io.export.explosion.running_pins import pin_running
from misa.io.export.maps.export_map import NO_MAP, ExportMap
from misa.io.export.notes import Notes, Unread
from misa.io.export.orders.carried_texts import carried_columns, with_carried_titles
from misa.io.export.orders.catalogue import Catalogue, OwnRouting
from misa.io.export.orders.order_book import Order
from misa.io.export.orders.sizes import with_sizes
from misa.io.export.plant.all_resources import Holders
from misa.io.export.plant.downtime import with_downtime
from misa.io.export.plant.machines import Machines
from misa.io.export.plant.operators_and_tools import Resources
from misa.io.export.plant.setups import read_setups
from misa.io.export.plant.shifts import read_shifts
from misa.io.export.plant.transport import read_transport
from misa.io.export.routings.routing_reader import Routings
from misa.io.export.settings import read_settings
from misa.io.export.sheets.sheet_matching import Export, open_export
from misa.io.export.sheets.unread import tell_of_unread, unread_in, unread_sheets
from misa.io.export.sheets.usable_tables import tables_from
from misa.io.export.steps_table.order_routings import own_routings
from misa.io.export.steps_table.order_steps import OrderSteps
from misa.io.export.times.timescale import Timescale, TooCoarse, notation_of, timescales
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet
from misa.io.tables.table import Table
from misa.model.carried import Carried
from misa.model.errors import InputError, ModelError
from misa.model.instance import Instance
from misa.model.master_data import Machine
from misa.model.transitional import PLAIN, flat_instance, flat_replace


def read_plant(path: str | os.PathLike[str], map: ExportMap = NO_MAP) -> Instance:
    """Raises one `InputError` with all the mistakes in the tables."""
    return plant_of(open_export(path, map))


def plant_of(export: Export) -> Instance:
    export.require_tables()
    sheets, unread = export.sheets(), unread_sheets(export)
    return instance_from(sheets, export.source, export.mistakes, map=export.map, unread=unread)


def instance_from(
    sheets: Mapping[str, Sheet],
    source: str,
    mistakes: Mistakes,
    *,
    map: ExportMap = NO_MAP,
    unread: Iterable[Unread] = (),
    quiet: bool = False,
) -> Instance:
    """`sheets` are by the names of their tables. `unread` are the sheets that are none.

    `quiet` drops the notes on idle values.
    """
    settings = read_settings(sheets.get("settings", Sheet("", (), source)), mistakes, map)
    settings = with_carried_titles(settings, sheets, mistakes)
    tables = tables_from(sheets, source, settings.version, mistakes, settings.map)
    tell_of_unread(source, [*unread_in(sheets, tables, settings), *unread])
    notation, notes, steps = notation_of(tables, settings), Notes(), None
    if tables["steps"].usable:
        steps = OrderSteps(tables, map, notation, notes)
        tables |= steps.tables
    machines = Machines(tables["machines"], tables["shops"])
    holders = Holders(machines, Resources(tables, machines))
    *coarse, finest = timescales(tables, settings, notation, notes)
    routings = Routings(tables, holders, finest)
    own = own_routings(steps, holders, routings.vendors, finest) if steps else {}
    holders.resources.note_stray_skills(notes)
    for scale in coarse:
        with suppress(TooCoarse):
            return _instance(tables, holders, routings, own, scale, source, quiet)
    return _instance(tables, holders, routings, own, finest, source, quiet)


def _instance(
    tables: Mapping[str, Table],
    holders: Holders,
    routings: Routings,
    own: Mapping[str, OwnRouting],
    scale: Timescale,
    source: str,
    quiet: bool,
) -> Instance:
    machines, resources, notes = holders.machines, holders.resources, scale.notes
    transport = read_transport(tables["transport"], machines, scale)
    shifts = read_shifts(tables["shifts"], holders, scale, notes)
    calendars = with_downtime(shifts, tables, holders, scale)
    catalogue = Catalogue(tables, routings.steps, own, routings.listed, scale, notes)
    setups = read_setups(tables, machines, chain.from_iterable(catalogue.routings.values()), scale)
    explosion, state = workload(tables, catalogue, machines, scale)
    state.has_progress = tables["progress"].usable
    state.has_start, state.map = "start" in scale.settings.sheet, scale.settings.map.text
    state.from_the_start, state.centres = explosion.from_the_start, machines.centres()
    buffer = _buffer(scale, notes)
    tables["orders"].mistakes.raise_any()
    carried = carried_columns(tables, scale.settings, explosion, notes)
    if not quiet:
        notes.tell()
    if scale.clock:
        warn_of_far_dates(
            scale.clock, scale.dates, str, lambda: _start_cell(explosion.orders, scale, source)
        )
    count, vendors = len(machines.names), routings.vendors.names
    parts = zip(machines.names, machines.shop_of, calendars[:count], setups, strict=True)
    try:
        plant = flat_instance(
            shops=tuple(machines.shops),
            transport=transport,
            machines=(
                *(Machine(name, shop, hours, *own[:2]) for name, shop, hours, own in parts),
                *(Machine(name, 0) for name in vendors),
            ),
            products=(),
            jobs=(),
            operations=(),
            clock=scale.clock,
            objective=scale.settings.objective,
            resources=tuple(
                replace(one, calendar=calendar)
                for one, calendar in zip(resources.units, calendars[count:], strict=True)
            ),
            vendors=tuple(range(count, count + len(vendors))),
            timing=scale.settings.timing,
            buffer=buffer,
        )
        plant = pin_running(plant, explosion, of_pins := Notes())
        of_pins.tell()
        instance = _with_orders(plant, explosion, carried, tables["routings"].mistakes)
        return with_sizes(instance, explosion, state, scale)
    except ModelError as error:
        raise InputError(f"{source}: {error}") from None


def _with_orders(
    plant: Instance, explosion: Explosion, carried: tuple[Carried, ...], mistakes: Mistakes
) -> Instance:
    try:
        return flat_replace(
            plant,
            products=tuple(explosion.products),
            jobs=tuple(explosion.jobs),
            operations=tuple(explosion.operations),
            steps=() if all(step is PLAIN for step in explosion.steps) else tuple(explosion.steps),
            carried=carried,
        )
    except ModelError as error:
        if error.part == "operation":
            trace(error, explosion, plant, mistakes)
            mistakes.raise_any()
        raise


def _buffer(scale: Timescale, notes: Notes) -> int:
    """It is kept with early timing too, as a run may ask for late."""
    if "buffer" not in scale.settings.sheet:
        return 0
    row = scale.settings.sheet.row("buffer")
    ticks = scale.duration(row, "buffer") or 0
    if ticks and scale.settings.timing == "early":
        notes.add(row.where("buffer"), 'the buffer has no effect unless "timing" is late')
    return ticks


def _start_cell(orders: Iterable[Order], scale: Timescale, source: str) -> str:
    """Without a setting, the first arrival decides when the plan starts."""
    if "start" in scale.settings.sheet:
        return scale.settings.sheet.where("start")
    arriving = [order for order in orders if order.row.has("arrival")]
    return (
        min(arriving, key=lambda order: order.placed).row.where("arrival") if arriving else source
    )
