"""Running work under new hours, and when those who were to take it over are not to be had."""

from collections.abc import Iterator
from functools import cache

from misa.floor.state.availability import Availability
from misa.floor.state.bookings import Bookings, share_of
from misa.floor.state.floor import Floor, Work
from misa.floor.state.modes import routed_mode
from misa.floor.state.relay import claim_on_relief
from misa.floor.state.staffing import going_on
from misa.model.duties import Duty
from misa.model.order import Operation
from misa.model.roster_rules import can_relieve, hands_over

# One job's new hand-over can undo that of another, which has had its turn already.
ROUNDS = 3


def keep_working_time(
    floor: Floor, before: Availability, operation: Operation, work: Work, since: int
) -> None:
    """Under new hours, running work still needs the working time that it had after `since`.

    The members of a load must come in the order of `Floor.placed`. The first decides for all.
    """
    if work.machine in floor.plant.ovens and work.start < work.end:
        load = (one for one in floor.placed() if one[2][:2] == work[:2] and one[2].under_way)
        _, first, lead = next(one for one in load if one[2].start < one[2].end)
        if first.name != operation.name:
            floor.work[operation.name] = lead.at(work.stage)
            return
    if work.crew and not floor.availability().down.keys().isdisjoint(floor.held_by(work)):
        since = work.start
    needed = before.time_of(work, operation.rules).between(since, work.end)
    floor.work[operation.name] = going_on(floor, operation, work, since, needed, before)


def hand_on(floor: Floor, notes: list[str]) -> None:
    """Looks again for people to carry on the running work that lacks some, or waits for them."""
    for _ in range(ROUNDS if floor.plant.resources else 0):
        has_changed = False
        for operation, work in list(_in_doubt(floor)):
            keep_working_time(floor, floor.availability(), operation, work, work.start)
            if _who_when(floor.work[operation.name]) == _who_when(work):
                floor.work[operation.name] = work
            notes += relief_notes(floor, operation.name, work)
            has_changed |= floor.work[operation.name] != work
        if not has_changed:
            return


def relief_notes(floor: Floor, name: str, old: Work, absentee: int | None = None) -> list[str]:
    """On those who now take the work over from somebody who is absent. Whoever follows a new
    `absentee` is named even if that was planned."""
    work, plant, availability = floor.work[name], floor.plant, floor.availability()
    known, notes = {(duty.resource, duty.start) for duty in old.duties}, []
    for duty in _reliefs(work):
        leaving = (one for one in work.duties if (one.end, one.task) == (duty.start, duty.task))
        absent = [d for d in leaving if availability.is_out(plant.number_of(d.resource), d.end)]
        is_news = any(plant.number_of(one.resource) == absentee for one in absent)
        if absent and (is_news or (duty.resource, duty.start) not in known):
            taker, giver = floor.crew_names((duty.resource, absent[0].resource))
            what = f'the setting of "{name}"' if duty.task == "set" else f'"{name}"'
            notes.append(f'"{taker}" takes over {what} from "{giver}" at {floor.when(duty.start)}')
    return notes


def _who_when(work: Work) -> set[tuple[int, int]]:
    return {(duty.resource, duty.start) for duty in work.all_duties}


def _reliefs(work: Work) -> Iterator[Duty]:
    return (duty for duty in work.duties if duty.start > work.start)


def _in_doubt(floor: Floor) -> Iterator[tuple[Operation, Work]]:
    availability, plant, now = floor.availability(), floor.plant, floor.now
    absences = [
        (resource, since, end)
        for (resource, since), end in floor.outages.items()
        if plant.kind_of(resource) == "operator" and (end is None or end > now)
    ]

    @cache
    def bookings() -> Bookings:
        return Bookings.of(floor, lambda _, other: other.begun)

    def meets_absence(work: Work) -> bool:
        return any(
            since < duty.end and (end is None or max(now, duty.start) < min(end, duty.end))
            for duty in work.all_duties
            for resource, since, end in absences
            if resource == plant.number_of(duty.resource) and duty.task != "changeover"
        )

    def is_taken(operation: Operation, work: Work, duty: Duty) -> bool:
        share = share_of(floor, operation, work.machine, duty)
        claim = claim_on_relief(floor, work, duty)
        return bookings().busy_until(duty, share, work.machine, claim) is not None

    def waits_for_people(operation: Operation, work: Work) -> bool:
        if work.end <= now or not hands_over(operation.rules):
            return False
        working = floor.running_time(operation, work).between(now, work.end)
        if working >= availability.working[work.machine].between(now, work.end):
            return False
        mode = routed_mode(availability, operation, work)
        pools = map(plant.operators_for, (*mode.operators, *mode.setting))
        return any(can_relieve(availability.with_outages, pool, now) for pool in pools)

    doubtful = {
        name
        for name, work in floor.work.items()
        if (work.duties or (work.crew and (absences or work.end > now)))
        if work.under_way and work.start < work.end
    }
    for _, operation, work in floor.placed() if doubtful else ():
        if operation.name in doubtful and (
            meets_absence(work)
            or waits_for_people(operation, work)
            or any(is_taken(operation, work, one) for one in _reliefs(work))
        ):
            yield operation, work
