"""The plant's time was ahead, by a wrong clock or a mistyped date, and goes back to the present."""

from misa.floor.events.event import Entry
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.staffing import beginning, ending


class SetBack(Entry, frozen=True, tag="set-back"):
    """What was reported for a later moment than `time` has happened by then.

    `misdated` has the moments of the events that lay ahead. They tell an outage that was reported
    as beginning or ending at once from one that is planned.
    """

    time: int
    misdated: tuple[int, ...]

    def apply(self, floor: Floor) -> None:
        """Work that has not begun by then loses its place, so the floor needs a new plan."""
        floor.now = self.time
        for name, work in list(floor.work.items()):
            if (kept := self._by_now(floor, name, work)) is None:
                del floor.work[name]
            else:
                floor.work[name] = kept
        for name, prior in floor.priors.items():
            if prior.work:
                floor.priors[name] = prior._replace(work=self._by_now(floor, name, prior.work))
        for name, order in floor.orders.items():
            if order.arrival in self.misdated:
                floor.orders[name] = order.replace(arrival=self.time)
        outages: dict[tuple[int, int], int | None] = {}
        for (resource, since), end in floor.outages.items():
            since = self.time if since in self.misdated else since
            end = self.time if end in self.misdated else end
            if end is None or since < end:
                outages[resource, since] = end
        floor.outages = outages

    def _by_now(self, floor: Floor, name: str, work: Work) -> Work | None:
        now = self.time
        if work.stage == Stage.FINISHED and work.start > now:
            return work._replace(start=now, end=now, duties=())
        if work.stage == Stage.FINISHED:
            return work if work.end <= now else ending(floor, floor.operation(name)[1], work, now)
        if work.start < now:
            return work
        if work.stage != Stage.STARTED:
            return None
        _, operation = floor.operation(name)
        duration = floor.running_time(operation, work).between(work.start, work.end)
        return beginning(floor, operation, work._replace(start=now), duration)
