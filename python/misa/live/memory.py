"""Floors that are kept in memory, so that a report does not load the plant."""

import threading
from collections import deque
from dataclasses import dataclass, field
from typing import cast

from misa.floor.replanning.repair import Repaired, repaired
from misa.floor.state.floor import Floor
from misa.floor.update import Update, update_between


@dataclass
class Snapshot:
    """The floor as the event with this `mark` stored it, with at least its open orders.

    While reports wait for their repair, `base` is the floor from before them, with the same
    orders. `totals` is an update with the totals of the last repaired plan, once one is known.
    Nobody changes these floors.
    """

    mark: tuple[object, ...]
    floor: Floor
    base: Floor | None = None
    totals: Update | None = None
    _repaired: Repaired | None = None
    _update: Update | None = None
    _repairing: threading.Lock = field(default_factory=threading.Lock)

    @property
    def event(self) -> int:
        return cast(int, self.mark[0])

    def repair_update(self) -> Update:
        """What the waiting reports and their repair do to the plan."""
        if self._update is None:
            floor, released = self.repaired()
            self._update = update_between(self.base or floor, floor, "", released=released)
        return self._update

    def repaired(self) -> Repaired:
        """It is worked out once, however many threads ask."""
        if self.base is None:
            return Repaired(self.floor)
        with self._repairing:
            if self._repaired is None:
                self._repaired = repaired(self.base, self.floor)
            return self._repaired


class Memory:
    """Keeps nothing until it `is_on`. A snapshot counts only while the file's mark is its own."""

    def __init__(self) -> None:
        self.is_on = False
        # Readers still see the earlier one while the later one is being committed.
        self._kept: deque[Snapshot] = deque(maxlen=2)

    def keep(self, snapshot: Snapshot | None) -> None:
        if self.is_on and snapshot and snapshot is not self.latest():
            self._kept.appendleft(snapshot)

    def forget(self, snapshot: Snapshot | None) -> None:
        """For one whose event was not committed."""
        self._kept = deque((one for one in self._kept.copy() if one is not snapshot), maxlen=2)

    def latest(self) -> Snapshot | None:
        return next(iter(self._kept.copy()), None)

    def with_mark(self, mark: tuple[object, ...]) -> Snapshot | None:
        return next((one for one in self._kept.copy() if one.mark == mark), None)
