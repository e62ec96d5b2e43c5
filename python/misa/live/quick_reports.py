"""Takes a report in without a search: its facts are stored, and the plan's repair may follow."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from misa.floor.events.event import Event
from misa.floor.replanning.repair import repaired, with_facts
from misa.floor.state.floor import Floor
from misa.floor.state.parts import differing, narrowed
from misa.floor.update import Update, update_between, wait_notes
from misa.live.appending import stored, summary_of
from misa.live.memory import Snapshot
from misa.live.repaired_records import RepairedRecords
from misa.model.far_dates import ticks_of
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.store.encoding import encoded
from misa.store.id_records import Receipt
from misa.store.records import Head, Waiting

# A report that is acknowledged cannot be refused later. So one that reaches further ahead than a
# year, or than this in a plant without dates, gets its plan first.
FAR_TICKS = 10**6
_PLAN_FOLLOWS = Issue("plan-follows", "the plan follows in a moment, so no moves are listed here")


def take_report(
    records: RepairedRecords,
    plant: MasterData,
    report: Event,
    now: int,
    live: bool,
    ids: Iterable[Receipt],
    notes: Sequence[Issue],
    repair: bool,
) -> Update | None:
    """None, and nothing stored, for a report that needs the whole response."""
    scope, effects = report.scope(), list[str]()
    snapshot = records.present_with(plant, scope)
    after, description = with_facts(snapshot.floor, now, report, effects)
    floors = snapshot.floor, after
    starts = [one.work[n].start for one in floors for n in scope.operations if n in one.work]
    since = min([now if scope.since is None else scope.since, *starts])
    # A start that is reckoned back from a finish lies behind work that the report does not name.
    if report.reckons_back:
        wider = records.present_with(plant, scope._replace(since=since))
        if wider is not snapshot:
            snapshot, effects = wider, []
            after, description = with_facts(snapshot.floor, now, report, effects)
    before = snapshot.floor
    touched = differing(before, after)
    old, new = narrowed(before, touched), narrowed(after, touched)
    if _reaches_far(old, new):
        return None
    notes = [*notes, *(Issue("effect", note) for note in effects)]
    if repair and snapshot.base is None:
        after, released = repaired(before, after)
        update = update_between(before, after, description, notes, released)
        return stored(records, report, live, update, ids, before, after)
    notes = [*notes, *wait_notes(old, new), _PLAN_FOLLOWS]
    update = acknowledgement(snapshot, now, description, notes)
    last = records.head().number
    earlier = records.waiting(last) or Waiting(last, since)
    marks = {"waiting": (earlier.base, min(earlier.since, since))}
    summary = summary_of(report, update, before, after, marks)
    head = Head(last + 1, after.now, after.new_work, live)
    records.save(head, description, summary, ids, old, new, encoded(report))
    records.snapshot = Snapshot(records.mark(), after, snapshot.base or before, snapshot.totals)
    return replace(update, event=head.number)


def acknowledgement(
    snapshot: Snapshot, now: int, description: str, notes: Sequence[Issue]
) -> Update:
    """It lists no change of the plan, and has the totals of the last plan that was repaired."""
    totals = totals_of(snapshot)
    return Update(
        event=None,
        time=now,
        description=description,
        total_tardiness=totals.total_tardiness,
        late_orders=totals.late_orders,
        blocked=totals.blocked,
        issues=tuple(dict.fromkeys(notes)),
    )


def totals_of(snapshot: Snapshot) -> Update:
    if snapshot.totals is None:
        floor = snapshot.base or snapshot.floor
        snapshot.totals = update_between(floor, floor, "")
    return snapshot.totals


def _reaches_far(before: Floor, after: Floor) -> bool:
    clock = after.plant.clock
    limit = after.now + (ticks_of(clock, 1) if clock else FAR_TICKS)
    ends = [work.end for name, work in after.work.items() if before.work.get(name) != work]
    ends += [end for key, end in after.outages.items() if end and before.outages.get(key) != end]
    return any(end > limit for end in ends)
