"""The event that makes a plant agree with an export."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial

from misa.floor.events.agreement import Agreement
from misa.floor.replanning import past
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Work
from misa.floor.sync.change import Change
from misa.floor.sync.comparison import Comparison, scope_for
from misa.floor.update import Update
from misa.live.event_ids import Incoming
from misa.live.plant_names import respelled_file
from misa.live.plant_time import EventTime
from misa.model.instance import Instance
from misa.model.withheld_orders import with_withheld
from misa.store.records import Records

# Of comparing again after slips. Running work that the export insists on could go on for ever.
_MOST_ROUNDS = 3


@dataclass(frozen=True, kw_only=True)
class Synced(Update):
    """An update with what the export has changed. Without any changes it is `repeated`."""

    changes: tuple[Change, ...] = ()

    @classmethod
    def of(cls, update: Update, changes: Sequence[Change]) -> "Synced":
        values = {field.name: getattr(update, field.name) for field in fields(update)}
        return cls(**values, changes=tuple(changes))


def agreement_with(
    records: Records, source: Instance, timing: EventTime, force: bool
) -> tuple[Incoming, list[Change]]:
    """The event that makes the plant agree with an export, and what it changes."""
    source = with_withheld(respelled_file(records, source))
    floor = records.floor(records.plant(), scope := scope_for(source))
    told, taken = floor.now, partial(records.taken, "operations")
    windows.advance(floor, timing.now)
    before = floor.copy()
    comparison = Comparison(taken, floor, source, timing.happened, told)
    notes, changes = comparison.settle(force), comparison.changes
    if not changes:
        return Incoming(None, notes=notes), []
    # Work that turns out not to have begun is the export's to decide after all.
    for _ in range(_MOST_ROUNDS):
        if not _take_back_slipped(floor, before.work):
            break
        comparison = Comparison(taken, floor, source, timing.happened, told)
        notes += comparison.settle(force=True)
        changes = list(dict.fromkeys([*changes, *comparison.changes]))
    return Incoming(Agreement.between(before, floor, scope, len(changes)), notes=notes), changes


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
