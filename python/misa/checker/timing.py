"""The checker's own reading of a plan: modes, working time, handovers and setups."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil

from misa.checker.open_hours import OpenHours
from misa.checker.watches import Watch, WatchHours, watches
from misa.model.calendar import Calendar
from misa.model.crews import Crew, can_meet
from misa.model.duties import Duties, Duty, Task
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
    """Tells what the times of a schedule mean, whether or not it is valid.

    `facts` are the duties of started work, which hold whatever the schedule says.
    """

    def __init__(self, instance: Instance, schedule: Schedule, facts: Mapping[int, Duties]) -> None:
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
        self.hours: list[OpenHours | WatchHours] = [joint[place] for place in places]
        self.own_hours = [OpenHours([calendar], clock) for calendar in calendars]
        self._days = OpenHours([self.plant.working_days or Calendar()], clock)
        self._joint, self._calendars = joint, calendars
        self._watches: dict[int, list[Watch]] = {}
        # Those of each planned operation that lists any.
        self.duties = {
            index: own
            for index, own in (*enumerate(schedule.duties), *facts.items())
            if own and self.machines[index] != UNPLANNED
        }
        for index, own in self.duties.items():
            start, end = self.starts[index], self.ends[index]
            if 0 <= start < end and any(duty.task != "changeover" for duty in own):
                self._add_watches(index, start, end)

    def _add_watches(self, operation: int, start: int, end: int) -> None:
        working = [duty for duty in self.roster(operation) if duty.task != "changeover"]
        self._watches[operation] = own = watches(working, start, end)
        last = watches([duty for duty in working if duty.task == "run"], end - 1, end)[0].crew
        self.hours[operation] = self.hours_of(self.machines[operation], own, last)

    def hours_of(self, machine: int, own: Sequence[Watch], last: Crew) -> WatchHours:
        """Those of some watches at a machine, after which the `last` crew stays on."""
        stretches = [(one.start, one.end, self._hours_with(machine, one.crew)) for one in own]
        return WatchHours(stretches, self._hours_with(machine, last))

    def _hours_with(self, machine: int, crew: Crew) -> OpenHours:
        if (machine, crew) not in self._joint:
            calendars = [self._calendars[r] for r in (machine, *map(self.plant.number_of, crew))]
            self._joint[machine, crew] = OpenHours(calendars, self.plant.clock)
        return self._joint[machine, crew]

    def watches(self, operation: int) -> list[Watch]:
        """Those of its run and its setters together, if it has a hand-over or a setter."""
        return self._watches.get(operation, [])

    def duties_to(self, task: Task, operation: int) -> list[Duty]:
        return [duty for duty in self.duties.get(operation, ()) if duty.task == task]

    def roster(self, operation: int) -> list[Duty]:
        """All its duties, sorted, with those of a crew that stays from the start to the end."""
        own = list(self.duties.get(operation, ()))
        if not any(duty.task == "run" for duty in own):
            start, end = self.starts[operation], self.ends[operation]
            own += [Duty(one, start, end) for one in set(self.crews[operation])]
        return sorted(own)

    def needed_at_start(self, operation: int) -> Sequence[int]:
        """Its machine, crew and first setters, in `all_resources`."""
        if operation not in self._watches:
            return self.resources[operation]
        on_duty = map(self.plant.number_of, self._watches[operation][0].crew)
        return list(dict.fromkeys([*self.resources[operation], *on_duty]))

    def is_open(self, resource: int, moment: int) -> bool:
        return self.own_hours[resource].work_between(moment, moment + 1) == 1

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
        return only if only and self.meets(crew, only) else None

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

    def fitting_modes(self, operation: int) -> list[Mode]:
        """Those that its machine and crew meet. Its duties narrow them down, if any is left."""
        crew = self.crews[operation]
        modes = [mode for mode in self.modes_on_machine(operation) if self.meets(crew, mode)]
        if len(modes) < 2 or not (operation in self.duties or any(m.setters for m in modes)):
            return modes
        running, setting = self._crews_to("run", operation), self._crews_to("set", operation)
        modes = [m for m in modes if all(self.meets(one, m) for one in running)] or modes
        return [
            mode
            for mode in modes
            if all(self.meets(one, Mode(0, 0, mode.setting)) for one in setting or [()])
        ] or modes

    def _crews_to(self, task: Task, operation: int) -> list[Crew]:
        own = watches(self.duties_to(task, operation), self.starts[operation], self.ends[operation])
        return [watch.crew for watch in own if watch.crew]

    def _nearest_mode(self, operation: int) -> Mode | None:
        modes = self.fitting_modes(operation)
        if len(modes) > 1 and 0 <= self.starts[operation] <= self.ends[operation]:
            work = self.work_done(operation)
            return min(modes, key=lambda mode: abs(mode.duration - work))
        return modes[0] if modes else None

    def meets(self, crew: Crew, mode: Mode) -> bool:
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

    def work_done(self, operation: int) -> int:
        return self._work_until(operation, self.ends[operation])

    def setting_done(self, operation: int) -> int:
        """The work that it does while it has a setter."""
        last = max([self.starts[operation], *[d.end for d in self.duties_to("set", operation)]])
        return self._work_until(operation, min(last, self.ends[operation]))

    def _work_until(self, operation: int, end: int) -> int:
        start = self.starts[operation]
        if self.in_working_days(operation):
            return self._days.work_between(start, end)
        if self.operations[operation].rules.at_break == "pause":
            return self.hours[operation].work_between(start, end)
        return end - start

    def _overlap(self, source: int, operation: int) -> bool:
        """Lots overlap only within a job, and not into or out of a step on the clock or an oven."""
        if ovens := self.plant.ovens:
            modes = *self.operations[source].modes, *self.operations[operation].modes
            if any(mode.machine in ovens for mode in modes):
                return False
        same_job = self.instance._job_of[source] == self.instance._job_of[operation]
        return same_job and self.instance._on_the_clock.isdisjoint((source, operation))

    def first_pieces_done(self, operation: int, mode: Mode, share: Fraction) -> int:
        """Counted from the end, as started work may take longer or shorter than its mode says."""
        start, end = self.starts[operation], self.ends[operation]
        if not 0 <= start <= end:
            return end
        other_pieces = mode.duration - mode.per_batch - time_for_share(mode, share)
        return self.end(operation, start, max(0, self.work_done(operation) - other_pieces))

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
                done = self.end(step, sent, self.work_done(step))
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
        self._named = {(row.before, row.after): row for row in rows}
        self._general = [row for row in rows if row.is_general]

    def row(self, before: str | None, after: str | None) -> Setup | None:
        """The row that names both families holds, or else the first general row that fits."""
        if before is None or after is None:
            return None
        if (before, after) in self._named:
            return self._named[before, after]
        for row in self._general if before != after else ():
            if row.before in (before, ANY_FAMILY) and row.after in (after, ANY_FAMILY):
                return row
        return None
