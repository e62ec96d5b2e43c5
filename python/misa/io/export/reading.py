"""From the sheets of a plant to an instance, with all their mistakes told at once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from misa.io.doubtful_dates import far_date_notes
from misa.io.export.explosion.faulty_orders import faulty_orders
from misa.io.export.explosion.model_faults import impossible_steps, trace, trace_setup
from misa.io.export.explosion.open_work import OpenWork, open_work
from misa.io.export.explosion.operations import Explosion
from misa.io.export.explosion.running_pins import pin_running
from misa.io.export.maps.export_map import NO_MAP, ExportMap
from misa.io.export.notes import Notes, Remarks, Unread
from misa.io.export.orders.carried_texts import CarriedTexts, with_carried_titles
from misa.io.export.orders.catalogue import Catalogue, OwnRouting
from misa.io.export.orders.order_versions import versioned_orders
from misa.io.export.packed_sheets import packed_tables
from misa.io.export.plant.all_resources import AllResources
from misa.io.export.plant.lent_rows import lacking_tables, lent_names, with_lent_rows
from misa.io.export.plant.live_rows import live_tables
from misa.io.export.plant.machines import Machines
from misa.io.export.plant.master_data import read_master_data
from misa.io.export.plant.operators_and_tools import OperatorsAndTools
from misa.io.export.plant.setups import MachineSetups, read_setups
from misa.io.export.routings.routing_reader import Routings
from misa.io.export.settings import read_settings
from misa.io.export.sheets.computed_columns import with_computed_columns
from misa.io.export.sheets.sheet_matching import ExportFiles
from misa.io.export.sheets.spare_sheets import unread_sheets
from misa.io.export.sheets.unread import unread_in, unread_note
from misa.io.export.sheets.usable_tables import tables_from
from misa.io.export.spellings import with_one_spelling
from misa.io.export.steps_table.named_machines import named_machines
from misa.io.export.steps_table.order_steps import OrderSteps
from misa.io.export.systems.plain_tables import plain_tables
from misa.io.export.times.far_dates import ask_about_far_dates
from misa.io.export.times.timescale import Timescale, TooCoarse, timescales
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet
from misa.io.tables.table import Table
from misa.model import validation
from misa.model.errors import InputError, ModelError
from misa.model.instance import Export, Instance, Listing
from misa.model.master_data import MasterData


class Prepared(NamedTuple):
    """All that does not depend on the tick. `scales` are the ticks to try, from coarse to fine."""

    sheets: Mapping[str, Sheet]
    tables: Mapping[str, Table]
    resources: AllResources
    routings: Routings
    own: Mapping[str, OwnRouting]
    scales: Sequence[Timescale]
    lacks: tuple[str, ...]

    def timed(
        self, scale: Timescale
    ) -> tuple[MasterData, list[MachineSetups], Catalogue, Timescale]:
        """The scale comes back with the plant's working days."""
        _, tables, resources, routings, own, *_ = self
        steps = chain(*routings.steps.values(), *(one.routing for one in own.values()))
        setups = read_setups(tables, resources, steps, scale)
        plant = read_master_data(tables, resources, routings.vendors.names, setups, scale)
        scale = replace(scale, working_days=plant.working_days)
        return plant, setups, Catalogue(tables, routings.steps, own, routings.listed, scale), scale


def read_export(files: ExportFiles, remarks: Remarks) -> Instance:
    """Raises one `InputError` with all the mistakes. `remarks` are filled even then."""
    files.require_tables()
    sheets = files.sheets()
    remarks.notes += dict.fromkeys(note for sheet in sheets.values() for note in sheet.notes)
    return instance_from(
        sheets, files.source, files.mistakes, remarks, files.map, unread_sheets(files)
    )


def instance_from(
    sheets: Mapping[str, Sheet],
    source: str,
    mistakes: Mistakes,
    remarks: Remarks,
    map: ExportMap = NO_MAP,
    unread: Iterable[Unread] = (),
) -> Instance:
    """`sheets` are by the names of their tables. `unread` are the sheets that are no table."""
    export = prepared(sheets, source, mistakes, remarks, map, unread)
    for scale in export.scales[:-1]:
        with suppress(TooCoarse):
            return _instance(export, scale, source, remarks)
    return _instance(export, export.scales[-1], source, remarks)


def prepared(
    sheets: Mapping[str, Sheet],
    source: str,
    mistakes: Mistakes,
    remarks: Remarks,
    map: ExportMap,
    unread: Iterable[Unread] = (),
    wanted: Callable[[Mapping[str, Table]], Callable[[str], bool]] = lambda _: lambda _: True,
) -> Prepared:
    """`wanted` tells from the tables whose routings to read."""
    settings = read_settings(sheets.get("settings", Sheet("", (), source)), mistakes, map)
    settings = with_carried_titles(settings, sheets, mistakes)
    found = tables_from(sheets, source, settings.version, mistakes, settings.map)
    noted = (note for table in found.values() for note in table.sheet.notes)
    remarks.notes += dict.fromkeys(note for note in noted if note not in remarks.notes)
    if spare := [*unread_in(sheets, found, settings), *unread]:
        remarks.unread += sorted(spare, key=lambda entry: not entry.doubtful)
        remarks.notes.append(unread_note(source, spare))
    notes, steps, plant = Notes(), None, settings.map.plant
    computed, notation = with_computed_columns(found, settings)
    tables = with_one_spelling(computed, settings)
    tables |= plain_tables(tables, sheets, settings, notation)
    if tables["steps"].usable:
        steps = OrderSteps(tables, settings, notation, notes)
        if not tables["machines"].sheet.rows and plant is None:
            tables["machines"] = named_machines(tables, settings)
        tables |= steps.tables
    if plant:
        tables |= live_tables(tables, plant, times_are_final=settings.is_written_by_misa)
    lacks = lacking_tables(tables)
    if settings.map.lender:
        tables |= with_lent_rows(tables, settings.map.lender)
    machines = Machines(tables["machines"], tables["shops"], notation, notes)
    resources = AllResources(machines, OperatorsAndTools(tables, machines))
    *coarse, finest = timescales(tables, settings, notation, notes)
    routings = Routings(tables, resources, finest, wanted(tables))
    own = versioned_orders(tables, routings)
    own |= steps.routings(resources, routings.vendors, finest) if steps else {}
    if not settings.is_written_by_misa:
        resources.operators_and_tools.ask_about_skills(settings)
        machines.ask_about_centres(settings)
    return Prepared(sheets, tables, resources, routings, own, [*coarse, finest], lacks)


def _instance(found: Prepared, scale: Timescale, source: str, remarks: Remarks) -> Instance:
    tables, resources = found.tables, found.resources
    settings, mistakes = scale.settings, tables["orders"].mistakes
    plant, setups, catalogue, scale = found.timed(scale)
    work = open_work(tables, catalogue, resources.machines, scale)
    texts = CarriedTexts(tables, [need.order for need in work.needs], scale)
    explosion = Explosion(work.needs, catalogue, texts, scale, resources.machines)
    ask_about_far_dates(scale, mistakes)
    faulty: dict[str, tuple[str, ...]] = {}
    if settings.map.for_sync:
        faulty = _set_aside(tables, catalogue, work, explosion, plant, source)
    if not faulty:
        mistakes.raise_any()
    remarks.questions += mistakes.questions()
    remarks.notes += scale.notes.issues()
    remarks.families += (one.families for one in setups)
    if scale.clock:
        start = settings.sheet.where("start") if "start" in settings.sheet else source
        remarks.notes += far_date_notes(scale.clock, scale.dates, str, lambda: start)
    export = Export(
        has_start="start" in settings.sheet,
        has_progress=tables["progress"].usable,
        map=settings.map.text,
        orders_left_out=tuple(one for one in work.left_out.items() if one[0] not in faulty),
        withheld=tuple(one for one in explosion.withheld if one.order.name not in faulty),
        faulty=tuple(faulty.items()),
        not_started=tuple(name for name in work.book.not_started if name not in faulty),
        lacks=found.lacks,
        patterns=resources.patterns(),
        lent=lent_names(resources) if settings.map.lender else (),
    )
    sound = tuple(order for order in explosion.orders if order.name not in faulty)
    try:
        plant, orders = pin_running(plant, sound, explosion.running, notes := Notes())
        remarks.notes += notes.issues()
        listing = Listing() if faulty else explosion.listing
        packing = partial(packed_tables, found.sheets, export, plant.clock)
        return Instance(plant, orders, export, listing, packing)
    except ModelError as error:
        if error.part == "operation" and not faulty:
            trace(error, explosion, plant, mistakes)
            mistakes.raise_any()
        if (error.part, error.issue.field) == ("machine", "setups"):
            trace_setup(error, setups)
            mistakes.raise_any()
        raise InputError(replace(error.issue, location=source)) from None


def _set_aside(
    tables: Mapping[str, Table],
    catalogue: Catalogue,
    work: OpenWork,
    explosion: Explosion,
    plant: MasterData,
    source: str,
) -> dict[str, tuple[str, ...]]:
    """The orders with faults. There are none if the faults refuse the whole export."""
    mistakes = tables["orders"].mistakes
    if not (work.whole and work.book.usable):
        return {}
    try:
        validation.plant(plant)
    except ModelError:
        return {}
    own = explosion.faults | impossible_steps(explosion, plant)
    if not (mistakes or own):
        return {}
    placed = {finding.issue for findings in own.values() for finding in findings}
    shared = (finding for finding in mistakes.findings() if finding.issue not in placed)
    return faulty_orders(tables, catalogue, work, shared, own, source) or {}
