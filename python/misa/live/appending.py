"""Appends an event and its answer to a plant's history."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from misa.floor.events.agreement import Agreement
from misa.floor.events.event import Entry, Event
from misa.floor.events.plan_repair import Repair
from misa.floor.events.planning import Refinement
from misa.floor.events.report_batch import ReportBatch
from misa.floor.events.scope import Scope
from misa.floor.learning.list_following import judged_starts
from misa.floor.state.floor import Floor
from misa.floor.update import Update
from misa.live.memory import Snapshot
from misa.live.repaired_records import RepairedRecords
from misa.model.master_data import MasterData
from misa.store.encoding import encoded
from misa.store.export_records import ExportRecords
from misa.store.id_records import Receipt
from misa.store.records import Head, Records
from misa.store.table_records import TableRecords


def stored(
    records: Records,
    entry: Entry,
    live: bool,
    update: Update,
    ids: Iterable[Receipt],
    before: Floor,
    after: Floor,
    background: bool = False,
    number: int = 0,
) -> Update:
    """An event whose plan holds. One in the `background` was not asked for by anybody."""
    head = Head(number or records.head().number + 1, after.now, after.new_work, live)
    summary = summary_of(entry, update, before, after, {"background": True} if background else {})
    data = encoded(TableRecords(records.connection).set_apart(head.number, entry))
    records.save(head, update.description, summary, ids, before, after, data)
    if isinstance(entry, Agreement):
        ExportRecords(records.connection).append(head.number, entry.said)
    if isinstance(records, RepairedRecords):
        records.snapshot = Snapshot(records.mark(), after.copy(), totals=update)
    return replace(update, event=head.number)


def store_repair(records: RepairedRecords, plant: MasterData) -> None:
    """If any reports wait for one."""
    head = records.head()
    if (waiting := records.waiting(head.number)) is None:
        return
    snapshot, count = records.present(plant), head.number - waiting.base
    after = snapshot.repaired().floor
    description = f"plan repaired for {count:,} report{'s' * (count > 1)}"
    update = replace(snapshot.repair_update(), description=description)
    stored(records, Repair(), head.live, update, (), snapshot.floor, after, background=True)
    if records.memory.is_on:
        # Finished orders leave the memory.
        records.snapshot = Snapshot(records.mark(), records.floor(plant, Scope()), totals=update)


def summary_of(
    entry: Entry, update: Update, before: Floor, after: Floor, marks: Mapping[str, object]
) -> dict[str, object]:
    """`by` tells the events that are no planner's decision.

    Starts are judged here, as a review could not rebuild the plan before each of them in time.
    """
    by: dict[str, object] = {}
    if entry.role == "floor" or isinstance(entry, ReportBatch):
        by = {"by": "floor"}
        if isinstance(entry, Event) and (starts := list(judged_starts(entry, before, after))):
            by["starts"] = starts
    elif isinstance(entry, Refinement | Repair):
        by = {"by": "search"}
    return {
        **marks,
        **by,
        "moved": len(update.moved),
        "released": len(update.released),
        "became_late": [order.name for order in update.became_late],
        "became_safe": [order.name for order in update.became_safe],
        "total_tardiness": update.total_tardiness,
    }
