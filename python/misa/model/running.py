"""How the operations of a plan run: their modes, their hours, and when their parts move on."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from misa.model.crews import Crew, seated
from misa.model.duties import Duties, Task, in_full, periods
from misa.model.hours import DutyHours, Hours
from misa.model.instance import Instance
from misa.model.limits import MAX_TIME
from misa.model.master_data import MasterData
from misa.model.modes import Mode
from misa.model.order import AtBreak
from misa.model.schedule import UNPLANNED, Placement, Schedule
from misa.model.working_days import hours_on_the_clock, wait_end


class Handover(NamedTuple):
    """When the parts of `source` can leave for a later operation, before transport.

    `shop` is None for a step on the clock. Where lots overlap, the first `share` of the pieces
    leaves at `first`, and the last at `last`; otherwise the two are equal.
    """

    source: int
    shop: int | None
    first: int
    last: int
    share: Fraction | None = None


class Running:
    """Reads a plan through functions of an operation. Each thread needs its own."""

    def __init__(
        self,
        instance: Instance,
        placement: Callable[[int], Placement] = lambda _: Placement(UNPLANNED, 0, 0),
        crew: Callable[[int], Crew] = lambda _: (),
        duties: Callable[[int], Duties] = lambda _: (),
    ) -> None:
        self.instance = instance
        self.placement = placement
        self.crew = crew
        self.duties = duties
        self._hours: dict[tuple[int, Crew, AtBreak], Hours] = {}

    @classmethod
    def of(cls, schedule: Schedule) -> "Running":
        return cls(schedule.instance, schedule._placement, schedule._crew, schedule._duties)

    def hours(self, operation: int) -> Hours:
        """Those of its machine and the crew that begins it."""
        return self.hours_on(operation, self.placement(operation).machine, self.crew(operation))

    def hours_worked(self, operation: int) -> Hours | DutyHours:
        """The same with whoever takes over, and with its setters."""
        if all(duty.task == "changeover" for duty in self.duties(operation)):
            return self.hours(operation)
        machine, start, end = self.placement(operation)
        duties = in_full(self.crew(operation), start, end, self.duties(operation))
        return DutyHours(partial(self.hours_on, operation, machine), duties)

    def hours_on(self, operation: int, machine: int, crew: Crew) -> Hours:
        instance = self.instance
        if instance.plant.shop_of[machine] is None:
            return hours_on_the_clock(instance.plant, instance._operations[operation].rules)
        key = machine, crew, instance._operations[operation].rules.at_break
        if key not in self._hours:
            calendars = [instance.resources[resource].calendar for resource in crew]
            own = instance.plant.machines[machine].calendar
            self._hours[key] = Hours([own, *calendars], instance.clock, key[2])
        return self._hours[key]

    def mode(self, operation: int) -> Mode | None:
        """The mode that its machine and crew stand for. Of several, the one that its times suit."""
        machine, start, end = self.placement(operation)
        modes = [
            mode for mode, _ in modes_with(self.instance, operation, machine, self.crew(operation))
        ]
        if len(modes) > 1 and (duties := self.duties(operation)):
            modes = _with_reliefs(self.instance.plant, modes, duties)
        if len(modes) > 1 and any(mode.setting for mode in modes):
            modes = with_setters(self.instance.plant, modes, self.duties(operation))
        if len(modes) > 1 and 0 <= start <= end:
            work = self.hours_worked(operation).work_between(start, end)
            return min(modes, key=lambda mode: abs(mode.duration - work))
        return modes[0] if modes else None

    def handovers(self, operation: int) -> Iterator[Handover]:
        """From each planned predecessor, and from those before it if it runs on the clock.

        Transport knows no such step: the parts are away for as long as it takes, and then travel
        from the shop that they came from.
        """
        instance = self.instance
        for source in instance._predecessors[operation]:
            machine, _, end = self.placement(source)
            if machine == UNPLANNED:
                continue
            over = partial(wait_end, instance.plant, instance._operations[source].rules)
            shop = instance.plant.shop_of[machine]
            if (share := instance._transfer(source, operation)) and (mode := self.mode(source)):
                first = self._first_lot(source, mode, share)
                yield Handover(source, shop, over(first), over(end), share)
                continue
            yield Handover(source, shop, over(end), over(end))
            if shop is None:
                back: dict[int, Handover] = {}
                for earlier in self.handovers(source):
                    moment = over(self._end_if_sent(source, earlier.last))
                    if earlier.shop is not None and (
                        earlier.shop not in back or moment > back[earlier.shop].last
                    ):
                        back[earlier.shop] = Handover(earlier.source, earlier.shop, moment, moment)
                yield from back.values()

    def trip(self, handover: Handover, machine: int) -> int:
        shop = self.instance.plant.shop_of[machine]
        if shop is None or handover.shop is None:
            return 0
        return self.instance.transport[handover.shop][shop]

    def _end_if_sent(self, operation: int, moment: int) -> int:
        """When a step on the clock would end, had it started at a moment if that is earlier."""
        _, start, end = self.placement(operation)
        if moment >= start:
            return end
        if moment < 0 or not self.instance._operations[operation].rules.lead_in_working_days:
            return moment + end - start
        hours = self.hours(operation)
        return hours.end(moment, max(0, hours.work_between(start, end)))

    def _first_lot(self, operation: int, mode: Mode, share: Fraction) -> int:
        """Counted from the end, as started work may take longer or shorter than its mode says."""
        _, start, end = self.placement(operation)
        hours = self.hours_worked(operation)
        if not 0 <= start <= end:
            return end
        rest = mode.duration - mode.first_lot(share)
        return hours.end(start, max(0, hours.work_between(start, end) - rest))


def with_setters(plant: MasterData, modes: list[Mode], duties: Duties) -> list[Mode]:
    """Of some modes, those that ask for the setters of these duties. If none does, all of them."""
    teams = _crews_to("set", duties) or [()]
    return [
        mode
        for mode in modes
        for pools in (tuple(map(plant.operators_for, mode.setting)),)
        if all(seated(team, pools) is not None for team in teams)
    ] or modes


def _with_reliefs(plant: MasterData, modes: list[Mode], duties: Duties) -> list[Mode]:
    """The same for those who take over the run."""
    teams = _crews_to("run", duties)
    return [
        mode for mode in modes if all(seated(team, plant.pools(mode)) is not None for team in teams)
    ] or modes


def _crews_to(task: Task, duties: Duties) -> list[Crew]:
    own = [duty for duty in duties if duty.task == task]
    return [crew for *_, crew in periods(own, 0, MAX_TIME) if crew]


def modes_with(
    instance: Instance, operation: int, machine: int, crew: Crew
) -> Iterator[tuple[Mode, Crew]]:
    """The modes on a machine whose needs are met by just this crew, with it in their order."""
    for mode in instance._modes(operation):
        if (
            mode.machine == machine
            and (own := seated(crew, instance.plant.pools(mode))) is not None
        ):
            yield mode, own
