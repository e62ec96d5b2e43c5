"""The event that makes a plant agree with an export."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from misa.floor.events.decisions import Event
from misa.floor.replanning import right_shift
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Work
from misa.floor.state.times import Moment
from misa.floor.sync.change import Change
from misa.floor.sync.comparison import Comparison, scope_for
from misa.floor.update import Update
from misa.io.instances import MapSource
from misa.live.export_file import read_export
from misa.live.journal import Journal, News, Timing
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.wording import counted
from misa.store.records import Records

# Of comparing again after slips. Running work that the export insists on could go on for ever.
_MOST_ROUNDS = 3

_TAKEN_OVER = (
    *("plant", "orders", "work", "pins", "outages", "pieces", "priors"),
    *("map", "listed_shifts"),
)


@dataclass(frozen=True, kw_only=True)
class Synced(Update):
    """An update with what the export has changed. Without any changes it is `repeated`."""

    changes: tuple[Change, ...] = ()

    @classmethod
    def of(cls, update: Update, changes: Sequence[Change]) -> "Synced":
        values = {field.name: getattr(update, field.name) for field in fields(update)}
        return cls(**values, changes=tuple(changes))


@dataclass(frozen=True)
class Agreement(Event):
    """`facts` is the floor as it agrees with an export."""

    facts: Floor
    description: str

    def apply(self, floor: Floor, notes: list[str]) -> str:
        facts = self.facts.copy()
        for name in _TAKEN_OVER:
            setattr(floor, name, getattr(facts, name))
        return self.description


class Syncing:
    """Reads the export before the plant's file is held. `news` then fills in `changes`."""

    def __init__(
        self,
        journal: Journal,
        export: Path | Instance,
        format: str | None,
        map: MapSource | None,
        force: bool,
        at: Moment | None,
    ) -> None:
        if isinstance(export, Path):
            with journal.records() as records:
                now, remembered = journal.timing(records.head(), at).now, records.map()
                plant = journal.present_plant(records)
            export = read_export(export, format, map, remembered, plant, now)
        elif map is not None or format is not None:
            raise InputError("a map or a format is for a path. Give them to misa.read instead.")
        self._plant, self._source, self._force = journal.plant, export, force
        self.changes: list[Change] = []

    def news(self, records: Records, timing: Timing) -> News:
        floor = records.floor(self._plant, scope := scope_for(self._source))
        told = floor.now
        windows.advance(floor, timing.now)
        earlier = dict(floor.work)
        comparison = Comparison(records, floor, self._source, timing.happened, told)
        notes, self.changes = comparison.settle(self._force), comparison.changes
        if not self.changes:
            return News(None, notes=notes)
        # Work that turns out not to have begun is the export's to decide after all.
        for _ in range(_MOST_ROUNDS):
            if not _take_back_slipped(floor, earlier):
                break
            comparison = Comparison(records, floor, self._source, timing.happened, told)
            notes += comparison.settle(force=True)
            self.changes = list(dict.fromkeys([*self.changes, *comparison.changes]))
        event = Agreement(floor, f"synced: {counted(len(self.changes), 'change')}")
        return News(event, notes=notes, scope=scope)


def _take_back_slipped(floor: Floor, earlier: Mapping[str, Work]) -> bool:
    """Plans anew the presumed work that the new facts push into the future. Tells if any is."""
    trial = floor.copy()
    right_shift.correct_the_past(trial, earlier)
    slipped = [name for name in floor.work if floor.begun(name) and not trial.begun(name)]
    for name in slipped:
        if name in trial.work:
            floor.work[name] = trial.work[name]
        else:
            del floor.work[name]
    return bool(slipped)
