"""The event that makes a plant agree with an export."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial

from misa.floor.events import catalog
from misa.floor.events.agreement import Agreement
from misa.floor.events.arrival import Arrival
from misa.floor.replanning import past
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Work
from misa.floor.state.last_export import ExportedOrder, LastExport
from misa.floor.status import FaultyOrder
from misa.floor.sync.change import Change
from misa.floor.sync.comparison import Comparison, made_by, scope_for
from misa.floor.sync.conversion import Conversion
from misa.floor.sync.exported import as_entered, exported
from misa.floor.update import Update
from misa.live.event_ids import Incoming
from misa.live.learning import newly_reported
from misa.live.plant_names import respelled_file
from misa.live.plant_time import EventTime
from misa.model.instance import Instance
from misa.model.issues import Answer, Issue
from misa.model.withheld_orders import with_withheld
from misa.store.encoding import decoded
from misa.store.export_records import ExportRecords
from misa.store.records import Records
from misa.store.table_records import TableRecords

# Of comparing again after slips. Running work that the export insists on could go on for ever.
_MOST_ROUNDS = 3
_ONLY_ITEMS = Issue(
    "items-kept",
    "no order changes. The routings, bills and stock are kept for quotes and purchasing.",
)


@dataclass(frozen=True, kw_only=True)
class Synced(Update):
    """An update with what the export has changed. If it says nothing new, it is `repeated`.

    The `faulty` orders could not be read, and stay as they were.
    """

    changes: tuple[Change, ...] = ()
    faulty: tuple[FaultyOrder, ...] = ()

    @classmethod
    def of(
        cls,
        update: Update,
        changes: Sequence[Change],
        faulty: Iterable[tuple[str, tuple[str, ...]]] = (),
    ) -> "Synced":
        values = {field.name: getattr(update, field.name) for field in fields(update)}
        return cls(**values, changes=tuple(changes), faulty=tuple(map(FaultyOrder._make, faulty)))


def agreement_with(
    records: Records, source: Instance, timing: EventTime, force: bool
) -> tuple[Incoming, list[Change], dict[str, tuple[str, ...]]]:
    """The event that makes the plant agree with an export, its changes, and the faulty orders."""
    tables = source._tables() if source._tables else None
    source = with_withheld(respelled_file(records, source))
    floor = records.floor(records.plant(), scope := scope_for(source))
    told, taken = floor.now, partial(records.taken, "operations")
    windows.advance(floor, timing.now)
    before, last = floor.copy(), last_export(records, floor)
    convert = Conversion(source.clock, floor.plant.clock, rounding=True)
    if source.export.has_start:
        start, known = convert.moment(0), last.plant.start
        if known is not None and start < known and not force:
            return (
                Incoming(None, notes=[_older_note(floor, start, known)]),
                [],
                dict(source.export.faulty),
            )
        if start > 0 and (made := made_by(floor, start)) < told:
            earlier = ExportRecords(records.connection).orders_at(made, floor.orders)
            last = replace(last, earlier=earlier)
    comparison = Comparison(taken, floor, source, timing.happened, told, last)
    notes, changes, said = comparison.settle(force), comparison.changes, comparison.said
    is_known = not said.orders and set(said.plant.resources) == set(last.plant.resources)
    if is_known and not changes and floor.faulty == before.faulty:
        if tables is None or tables.gist == TableRecords(records.connection).gist():
            return Incoming(None, notes=notes), [], floor.faulty
        notes.append(_ONLY_ITEMS)
    last = LastExport(said.plant, last.orders | dict(said.orders))
    # Work that turns out not to have begun is the export's to decide after all.
    for _ in range(_MOST_ROUNDS):
        if not _take_back_slipped(floor, before.work):
            break
        comparison = Comparison(taken, floor, source, timing.happened, told, last)
        notes += comparison.settle(force=True)
        changes = list(dict.fromkeys([*changes, *comparison.changes]))
    event = Agreement.between(before, floor, scope, len(changes), said.replace(tables=tables))
    event = event.replace(reported=newly_reported(records))
    return Incoming(event, notes=list(dict.fromkeys(notes))), changes, floor.faulty


def last_export(records: Records, floor: Floor) -> LastExport:
    """For the floor's orders. One that no sync has stored counts as it entered the plant."""
    exports = ExportRecords(records.connection)
    orders, first = exports.exported_orders(floor.orders), exports.first_export()
    for event, names in exports.by_entry(floor.orders.keys() - orders.keys(), first).items():
        entered = _entered(exports, event, names)
        for name in entered.keys() & names:
            orders[name] = entered[name].replace(state="added") if event > first else entered[name]
    if (plant := exports.exported_plant()) is None:
        plant = as_entered(exports.floor_after(first, ())).plant
        # A plant's time counts from the start of its first export.
        plant = plant.replace(start=0)
    return LastExport(plant, orders)


def _entered(exports: ExportRecords, event: int, names: Sequence[str]) -> dict[str, ExportedOrder]:
    """Events from files of earlier versions have no data, so the floor that they left stands in."""
    data = exports.event_data(event)
    if data and isinstance(entry := decoded(data, catalog.any_entry()), Arrival):
        withheld = dict(entry.withheld)
        return {one.name: exported(one, withheld.get(one.name), None, 0) for one in entry.orders}
    return as_entered(exports.floor_after(event, names)).orders


def _older_note(floor: Floor, start: int, known: int) -> Issue:
    message = (
        f"the file is not taken in: it starts at {floor.when(start)}, and the plant has had a "
        f"later export, of {floor.when(known)}"
    )
    return Issue("older-export", message, answers=(Answer("To take it anyway", "force", True),))


def _take_back_slipped(floor: Floor, earlier: Mapping[str, Work]) -> bool:
    """Plans anew the presumed work that the new facts push into the future. Tells if any is."""
    trial = floor.copy()
    past.correct_the_past(trial, earlier)
    slipped = [name for name in floor.work if floor.begun(name) and not trial.begun(name)]
    for name in slipped:
        if name in trial.work:
            floor.work[name] = trial.work[name]
        else:
            del floor.work[name]
    return bool(slipped)
