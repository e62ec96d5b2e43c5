"""The checker's own reading of a plan: modes, working time, handovers and setups."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil

from misa.checker.open_hours import OpenHours
from misa.model.calendar import Calendar
from misa.model.crews import Crew, can_meet
from misa.model.instance import Instance
from misa.model.modes import Mode
from misa.model.record import Record
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.setups import ANY_FAMILY, Setup


class Delivery(Record, frozen=True, gc=False):
    """When the parts of `source` leave for a later operation, with any wait but before transport.

    `shop` is where they leave from, and None for a step on the clock. Where lots overlap, the
    first `share` of the pieces leaves at `first` and the last at `last`. Else the two are equal.
    """

    source: int
    shop: int | None
    first: int
    last: int
    share: Fraction | None = None


class PlanTiming:
    """Tells what the times of a schedule mean, whether or not it is valid."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.plant, self.operations = instance, instance.plant, instance._operations
        self.machines, self.starts, self.ends = schedule.machines, schedule.starts, schedule.ends
        self.predecessors, self._shops = instance._predecessors, self.plant.shop_of
        self.crews = schedule.resources or ((),) * len(self.machines)
        self._fits: dict[tuple[tuple[str, ...], tuple[str, ...], Crew], bool] = {}
        places = list(zip(self.machines, self.crews, strict=True))
        used = {
            (machine, crew): (machine, *map(self.plant.number_of, dict.fromkeys(crew)))
            for machine, crew in set(places)
        }
        calendars, clock = self.plant.calendars, self.plant.clock
        joint = {
            place: OpenHours([calendars[one] for one in own if one != UNPLANNED], clock)
            for place, own in used.items()
        }
        # For each operation, its machine and crew in `all_resources`, and when they are all open.
        self.resources = [used[place] for place in places]
        self.hours = [joint[place] for place in places]
        self.own_hours = [OpenHours([calendar], clock) for calendar in calendars]
        self._days = OpenHours([self.plant.working_days or Calendar()], clock)

    def modes_on_machine(self, operation: int) -> list[Mode]:
        machine = self.machines[operation]
        return [mode for mode in self.instance._modes(operation) if mode.machine == machine]

    def mode(self, operation: int) -> Mode | None:
        """The mode that its machine and crew stand for. Of several, the nearest to its times."""
        machine, crew = self.machines[operation], self.crews[operation]
        only = None
        for mode in self.operations[operation].modes:
            if mode.machine == machine:
                if only:
                    return self._nearest_mode(operation)
                only = mode
        return only if only and self._meets(crew, only) else None

    def end(self, operation: int, start: int, work: int) -> int:
        """When it has done so much work, counted from `start`."""
        if self.in_working_days(operation):
            return self._days.end(start, work)
        hours = self.hours[operation]
        if hours.always_open or self.operations[operation].rules.at_break != "pause":
            return start + work
        return hours.end(start, work)

    def after_wait(self, operation: int, moment: int) -> int:
        """When the wait after it is over, for parts that are done at a moment."""
        rules = self.operations[operation].rules
        if rules.wait_in_working_days and moment >= 0:
            return self._days.end(moment, rules.wait_after)
        return moment + rules.wait_after

    def deliveries(self, operation: int) -> Iterator[Delivery]:
        """From each planned predecessor, and from those before it if it runs on the clock."""
        for source in self.predecessors[operation]:
            if (machine := self.machines[source]) == UNPLANNED:
                continue
            shop, rules = self._shops[machine], self.operations[source].rules
            last = self.after_wait(source, self.ends[source])
            if rules.transfer and self._overlap(source, operation) and (mode := self.mode(source)):
                first = self.after_wait(
                    source, self.first_pieces_done(source, mode, rules.transfer)
                )
                yield Delivery(source, shop, first, last, rules.transfer)
                continue
            yield Delivery(source, shop, last, last)
            if shop is None:
                yield from self._parts_back(source)

    def transport(self, delivery: Delivery, operation: int) -> int:
        shop = self._shops[self.machines[operation]]
        if shop is None or delivery.shop is None:
            return 0
        return self.plant.transport[delivery.shop][shop]

    def _nearest_mode(self, operation: int) -> Mode | None:
        crew = self.crews[operation]
        modes = [mode for mode in self.modes_on_machine(operation) if self._meets(crew, mode)]
        if len(modes) > 1 and 0 <= self.starts[operation] <= self.ends[operation]:
            work = self._work_done(operation)
            return min(modes, key=lambda mode: abs(mode.duration - work))
        return modes[0] if modes else None

    def _meets(self, crew: Crew, mode: Mode) -> bool:
        """Whether each need of the mode has its own member of the crew, and none is left over."""
        if not crew:
            return not (mode.operators or mode.tools)
        if len(crew) != len(mode.operators) + len(mode.tools):
            return False
        if (key := (mode.operators, mode.tools, crew)) not in self._fits:
            able = [[one for one in crew if one in pool] for pool in self.plant.pools(mode)]
            self._fits[key] = can_meet(able)
        return self._fits[key]

    def in_working_days(self, operation: int) -> bool:
        is_asked = self.operations[operation].rules.lead_in_working_days
        return is_asked and self._shops[self.machines[operation]] is None

    def _work_done(self, operation: int) -> int:
        start, end = self.starts[operation], self.ends[operation]
        if self.in_working_days(operation):
            return self._days.work_between(start, end)
        if self.operations[operation].rules.at_break == "pause":
            return self.hours[operation].work_between(start, end)
        return end - start

    def _overlap(self, source: int, operation: int) -> bool:
        """Lots overlap only within a job, and a step on the clock takes and gives whole lots."""
        same_job = self.instance._job_of[source] == self.instance._job_of[operation]
        return same_job and self.instance._on_the_clock.isdisjoint((source, operation))

    def first_pieces_done(self, operation: int, mode: Mode, share: Fraction) -> int:
        """Counted from the end, as started work may take longer or shorter than its mode says."""
        start, end = self.starts[operation], self.ends[operation]
        if not 0 <= start <= end:
            return end
        other_pieces = mode.duration - mode.per_batch - time_for_share(mode, share)
        return self.end(operation, start, max(0, self._work_done(operation) - other_pieces))

    def _parts_back(self, step: int) -> Iterator[Delivery]:
        """The last delivery from each shop, by way of a step on the clock.

        The parts are away for as long as the step takes, and then travel from their own shop.
        """
        start, end = self.starts[step], self.ends[step]
        latest: dict[int, Delivery] = {}
        for delivery in self.deliveries(step):
            sent = min(delivery.last, start)
            done = sent + end - start
            if self.in_working_days(step) and 0 <= sent < start <= end:
                done = self.end(step, sent, self._work_done(step))
            shop, back = delivery.shop, self.after_wait(step, done)
            if shop is not None and (shop not in latest or back > latest[shop].last):
                latest[shop] = Delivery(delivery.source, shop, back, back)
        yield from latest.values()


def time_for_share(mode: Mode, share: Fraction) -> int:
    """The working time for a share of the pieces, without the time per batch."""
    return ceil((mode.duration - mode.per_batch) * share)


class Changeovers:
    """The setups of one machine."""

    def __init__(self, rows: Sequence[Setup]) -> None:
        self._named = {(row.before, row.after): row.time for row in rows}
        self._general = [row for row in rows if row.is_general]

    def time(self, before: str | None, after: str | None) -> int:
        """The row that names both families holds, or else the first general row that fits."""
        if before is None or after is None:
            return 0
        if (before, after) in self._named:
            return self._named[before, after]
        for row in self._general if before != after else ():
            if row.before in (before, ANY_FAMILY) and row.after in (after, ANY_FAMILY):
                return row.time
        return 0
