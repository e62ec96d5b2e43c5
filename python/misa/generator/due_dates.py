"""The due dates of an order book, from the work that it brings to its centres and operators."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from random import Random

from misa.generator.centres import CLOCK, Centre, Works, weekly_minutes
from misa.generator.staff import Staff
from misa.model.calendar import Calendar, WorkingTime
from misa.model.order import Operation

# No order is due before it could be done alone with steps that take this many times as long.
LEAD_ALLOWANCE = 2
# Overdue orders go back by up to this share of the time to the last due date.
OVERDUE_REACH = 0.25


class Workload:
    """The steps of a book at their centres.

    `inside` has all but those at a vendor or in an oven.
    """

    def __init__(self, works: Works, operations: Sequence[Operation]) -> None:
        self.works, self.operations = works, operations
        centres = {centre.machines[0]: centre for centre in works.centres}
        self.inside: dict[int, Centre] = {
            index: centre
            for index, operation in enumerate(operations)
            if (centre := centres.get(operation.modes[0].machine))
        }
        # The working time that each centre needs with all its machines running.
        self._work = {centre.name: 0.0 for centre in works.centres}
        for index, centre in self.inside.items():
            times = (mode.duration for mode in operations[index].modes)
            self._work[centre.name] += 1 / sum(1 / (time + centre.mean_setup) for time in times)
        self._hours = cache(lambda calendar: WorkingTime(calendar, CLOCK))

    def machine_weeks(self) -> float:
        """What the busiest centre needs."""
        return max(self._work[c.name] / weekly_minutes(c.calendar) for c in self.works.centres)

    def weeks(self, staff: Staff | None) -> float:
        """What the busiest centre or team needs."""
        return max(work / weekly_minutes(hours) for hours, work in self._shares(staff))

    def operator_work(
        self, attended: Sequence[bool], attention: Mapping[str, float]
    ) -> dict[str, float]:
        """By centre. Where people are short, the fastest machine is mostly free."""
        work = dict.fromkeys(self._work, 0.0)
        for index, centre in self.inside.items():
            share = attended[index] * attention.get(centre.name, 1)
            work[centre.name] += share * self.operations[index].modes[0].duration
        return work

    def time_for_work(self, load: float, staff: Staff | None) -> int:
        """The moment up to which the bottleneck has this load."""
        shares = self._shares(staff)
        return max(self._hours(hours).end(0, math.ceil(work / load)) for hours, work in shares)

    def _shares(self, staff: Staff | None) -> list[tuple[Calendar, float]]:
        """The hours and the work of each centre and operator."""
        shares: list[tuple[Calendar, float]] = [
            (centre.calendar, self._work[centre.name]) for centre in self.works.centres
        ]
        for team in staff.teams.values() if staff else ():
            shares += [(one.calendar, team.work / len(team.operators)) for one in team.operators]
        return shares

    def leads(
        self, owners: Sequence[int], staff: Staff | None, waits: Mapping[int, int]
    ) -> list[int]:
        """The earliest date that each order may be due. `owners` has each operation's order."""
        longest_trip = max(map(max, self.works.transport))
        hours = {
            centre.name: self._hours(
                staff.teams[centre.calendar].operators[0].calendar if staff else centre.calendar
            )
            for centre in self.works.centres
        }
        # When the pieces of each operation can be at the next, in whichever shop.
        passed_on: dict[str, int] = {}
        leads = {}
        for index, operation in enumerate(self.operations):
            arrivals = (passed_on[name] for name in operation.after)
            ready, time = max(arrivals, default=0), operation.modes[0].duration
            if centre := self.inside.get(index):
                allowed = math.ceil(LEAD_ALLOWANCE * (time + centre.mean_setup))
                end = hours[centre.name].end(ready, allowed)
            else:
                end = ready + time
            leads[owners[index]] = end
            passed_on[operation.name] = end + waits.get(index, 0) + longest_trip
        return list(leads.values())


def due_dates(seed: int, leads: Sequence[int], last: int, overdue: float) -> list[int]:
    """One date in each equal stretch of time, so that the load is alike all the way."""
    draw, count = Random(f"due dates {seed}"), len(leads)
    places = draw.sample(range(count), count)
    dues = [
        lead + round(max(0, last - lead) * (place + 1) / count)
        for lead, place in zip(leads, places, strict=True)
    ]
    for order in sorted(range(count), key=places.__getitem__)[: round(overdue * count)]:
        dues[order] = -draw.randint(1, math.ceil(OVERDUE_REACH * last))
    return dues
