"""The event of a sync: all that it takes to make a floor agree with an export."""

from collections.abc import Mapping
from typing import Generic, Self, TypeVar

from misa.floor.events.event import Event
from misa.floor.events.master_data_edits import MasterDataEdits
from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor, Pieces, Prior, Work
from misa.floor.state.last_export import ExportNews
from misa.model.calendar import Interval
from misa.model.learning import with_reported
from misa.model.order import Order, Pin
from misa.model.record import Record
from misa.model.samples import ByCentre
from misa.model.wording import counted

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class Edits(Record, Generic[_Key, _Value], frozen=True):
    """What turns one dict into another."""

    changed: tuple[tuple[_Key, _Value], ...] = ()
    dropped: tuple[_Key, ...] = ()

    @classmethod
    def between(cls, old: Mapping[_Key, _Value], new: Mapping[_Key, _Value]) -> Self:
        changed = tuple(item for item in new.items() if item not in old.items())
        return cls(changed, tuple(key for key in old if key not in new))

    def apply_to(self, facts: dict[_Key, _Value]) -> None:
        for key in self.dropped:
            facts.pop(key, None)
        facts.update(self.changed)


class Agreement(Event, frozen=True, tag="sync"):
    """It holds what the export changed, not the export. Each `Edits` is for that field of a floor.

    `changes` counts the changes that the answer lists. `finished` names the orders of the export
    that the plant took for finished. A `map` of None keeps the one that the plant remembers.
    `said` is for the next sync to compare with, and no part of a floor.
    `reported` is what the plant's reports show of its real times, if that has changed.
    """

    changes: int
    finished: tuple[str, ...]
    plant: MasterDataEdits | None
    map: str | None
    orders: Edits[str, Order]
    work: Edits[str, Work]
    pins: Edits[str, Pin]
    pieces: Edits[str, Pieces]
    priors: Edits[str, Prior]
    outages: Edits[tuple[int, int], int | None]
    listed_shifts: Edits[str, tuple[Interval, ...]]
    withheld: Edits[str, tuple[str, ...]] = Edits()
    faulty: Edits[str, tuple[str, ...]] = Edits()
    said: ExportNews = ExportNews()
    reported: ByCentre | None = None

    @classmethod
    def between(cls, old: Floor, new: Floor, scope: Scope, changes: int, said: ExportNews) -> Self:
        """`old` was loaded with `scope`, and `new` is that floor as the export would have it."""
        still_open = {order.name for order in old.open_orders()}
        return cls(
            changes,
            tuple(name for name in old.orders if name in scope.orders and name not in still_open),
            MasterDataEdits.between(old.plant, new.plant),
            None if new.map == old.map else new.map,
            Edits.between(old.orders, new.orders),
            Edits.between(old.work, new.work),
            Edits.between(old.pins, new.pins),
            Edits.between(old.pieces, new.pieces),
            Edits.between(old.priors, new.priors),
            Edits.between(old.outages_in(new.plant), new.outages),
            Edits.between(old.listed_shifts, new.listed_shifts),
            Edits.between(old.withheld, new.withheld),
            Edits.between(old.faulty, new.faulty),
            said,
        )

    def scope(self) -> Scope:
        return Scope(self.finished, unconfirmed=True)

    def apply(self, floor: Floor, notes: list[str]) -> str:
        if self.plant:
            floor.set_plant(self.plant.applied_to(floor.plant))
        floor.plant = with_reported(floor.plant, self.reported)
        if self.map is not None:
            floor.map = self.map
        # The copies of a floor share this one dict.
        floor.listed_shifts = dict(floor.listed_shifts)
        for name in self.__struct_fields__:
            if isinstance(edits := getattr(self, name), Edits):
                edits.apply_to(getattr(floor, name))
        return f"synced: {counted(self.changes, 'change')}"
