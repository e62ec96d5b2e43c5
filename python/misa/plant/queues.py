"""The methods of `Plant` that decide where and when an operation runs."""

from collections.abc import Sequence
from typing import Unpack

from misa.floor.events.pins import Pinning, Releasing
from misa.floor.events.queueing import Queueing
from misa.floor.state.times import Moment
from misa.floor.update import Update
from misa.plant.core import EventOptions, PlantCore


class Queues(PlantCore):
    def pin(
        self,
        operation: str,
        *,
        machine: str | None = None,
        start: Moment | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Holds an operation to a machine and a start, by default the planned ones."""
        return self._tell(Pinning, locals())

    def queue(
        self,
        machine: str,
        operations: str | Sequence[str] | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Has a machine run these operations next, in this order. Without any, frees its queue."""
        return self._tell(Queueing, locals())

    def release(self, operation: str, **event: Unpack[EventOptions]) -> Update:
        """Frees a pinned or dispatched operation to be planned anew, or resumes a held order."""
        return self._tell(Releasing, locals())
