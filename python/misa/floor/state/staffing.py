"""The end and the duties of work that has begun, whenever its times or its hours change."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from misa.floor.state.availability import Availability
from misa.floor.state.bookings import Bookings, Claim
from misa.floor.state.duty_time import shapes_the_run
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import load_mode, operations_with
from misa.floor.state.modes import routed_mode
from misa.floor.state.relay import Relay, Seat, Wishes
from misa.model.crews import Crew, Pools, crews, seated
from misa.model.duties import Duties, Duty, Task, listed
from misa.model.limits import FULL_ATTENTION, MAX_TIME
from misa.model.modes import Mode
from misa.model.order import Operation
from misa.model.roster_rules import can_relieve, hands_over


def beginning(
    floor: Floor,
    operation: Operation,
    place: Work,
    duration: int,
    *,
    mode: Mode | None = None,
    setters: Collection[int] = (),
) -> Work:
    """A fresh start at a `place`, whose end and duties count for nothing.

    `mode` has the time per batch of its load. The `setters` were reported.
    """
    machine, start, crew = place.machine, place.start, place.crew
    mode = mode or load_mode(floor, [operation], machine, crew)
    known = floor.work.get(operation.name)
    plan = known if known and known.machine == machine else None
    kept = [one for one in (plan.duties if plan else ()) if one.task == "changeover"]
    kept = kept if all(one.end <= start for one in kept) else []
    work = Work(machine, start, start, place.stage, crew, tuple(kept))
    if not (crew or mode.setting):
        return work._replace(end=floor.running_time(operation, work).end(start, duration))
    seats = _seats(floor, operation, mode, [Duty(one, start, start) for one in crew], "run")
    first = _setters(floor, work, mode, plan, setters) if duration else ()
    seats += _seats(floor, operation, mode, [Duty(one, start, start) for one in first], "set")
    setting = mode.per_batch if first else 0
    relay = Relay(floor, operation, work, seats, start, setting, Wishes(plan))
    return _with(work, kept, *relay.run(duration))


def going_on(
    floor: Floor,
    operation: Operation,
    work: Work,
    since: int,
    needed: int,
    before: Availability | None = None,
) -> Work:
    """It needs so much working time after a moment. With `before`, its hours have changed from
    those, and nobody can have known in time to take it over in the past."""
    if not (work.crew or work.duties):
        return work._replace(end=floor.running_time(operation, work).end(since, needed))
    wishes = Wishes(work, floor.now if before else 0)
    return _carried_on(floor, operation, work, since, wishes, before, needed=needed)


def ending(
    floor: Floor, operation: Operation, work: Work, end: int, named: Collection[int] = ()
) -> Work:
    """It ends at a given moment. The `named` are reported to have been on it then."""
    if not (work.crew or work.duties):
        return work._replace(end=end)
    since = min(end, work.end)
    if end <= work.end and not named:
        return _with(work, [], end, [d._replace(end=min(d.end, end)) for d in work.all_duties])
    wishes = Wishes(work, named=named)
    if named:
        # They came in place of the last who was planned to take it over.
        since = max(d.start for d in work.all_duties if d.start < end or d.start <= work.start)
        wishes = replace(wishes, plan=None)
    found = _carried_on(floor, operation, work, since, wishes, until=end)
    if work.stage < Stage.STARTED or floor.running_time(operation, found).between(end - 1, end):
        return found
    # Somebody has been on it, whatever else he or she was presumed to do.
    wishes = replace(wishes, plan=None, firm=Claim.REPORTED)
    other = _carried_on(floor, operation, work, since, wishes, until=end)
    return other if floor.running_time(operation, other).between(end - 1, end) else found


def set_up_by(work: Work, moment: int) -> Work:
    """Its setters have left by then."""
    own = (d._replace(end=min(d.end, moment)) if d.task == "set" else d for d in work.duties)
    return work._replace(duties=tuple(duty for duty in own if duty.start < duty.end))


def taken_over(
    floor: Floor, operation: Operation, work: Work, moment: int, crew: Crew, needed: int
) -> Work:
    """From a moment on it has this crew, and needs so much more working time."""
    holders = {duty.resource: duty for duty in on_duty(work, moment) if duty.task == "run"}
    duties = [d for d in work.all_duties if d.start < moment and d not in holders.values()]
    duties += [d._replace(end=moment) for one, d in holders.items() if one not in crew]
    end = max(work.end, moment + 1)
    duties += [Duty(one, holders[one].start if one in holders else moment, end) for one in crew]
    changed = work._replace(end=end, duties=listed(duties))
    if any(duty.task == "set" and duty.resource in crew for duty in on_duty(work, moment)):
        changed = set_up_by(changed, moment)
    plan = changed._replace(end=moment + 1, duties=_cut(changed.duties, moment + 1))
    later = tuple(duty for duty in work.duties if duty.start > moment)
    plan = plan._replace(duties=plan.duties + later)
    return _carried_on(floor, operation, changed, moment, Wishes(plan), needed=needed, at=True)


def on_duty(work: Work, moment: int) -> list[Duty]:
    """Those who have it up to a moment: at its start the first ones, and after its end the last."""
    moment = max(work.start, min(moment, work.end) - 1)
    return [
        duty
        for duty in work.all_duties
        if duty.task != "changeover" and duty.start <= moment < max(duty.end, work.start + 1)
    ]


def _carried_on(
    floor: Floor,
    operation: Operation,
    work: Work,
    since: int,
    wishes: Wishes,
    before: Availability | None = None,
    *,
    needed: int = MAX_TIME,
    until: int = MAX_TIME,
    at: bool = False,
) -> Work:
    """With `at`, those who take it over at the very moment `since` stay."""
    availability, since = before or floor.availability(), max(since, work.start)
    mode, holders = routed_mode(availability, operation, work), on_duty(work, since + at)
    setting = _setting_left(floor, availability, operation, work, since)
    holders = [duty for duty in holders if duty.task == "run" or setting]
    kept = [
        duty._replace(end=min(duty.end, since))
        for duty in work.all_duties
        if duty not in holders and (duty.start < since or duty.task == "changeover")
    ]
    seats = [
        seat
        for task in ("run", "set")
        for seat in _seats(floor, operation, mode, [d for d in holders if d.task == task], task)
    ]
    relay = Relay(floor, operation, work, seats, since, setting, wishes)
    return _with(work, kept, *relay.run(needed, until))


def _setting_left(
    floor: Floor, availability: Availability, operation: Operation, work: Work, since: int
) -> int:
    """By its duties, unless its end has cut them short."""
    if not (ends := [duty.end for duty in work.duties if duty.task == "set"]):
        return 0
    time = availability.time_of(work, operation.rules)
    left = time.between(since, max(ends))
    if max(ends) == work.end:
        mode = load_mode(floor, operations_with(floor, operation), work.machine, work.crew)
        left = max(left, mode.per_batch - time.between(work.start, since))
    return max(0, left)


def _seats(
    floor: Floor, operation: Operation, mode: Mode, holders: Sequence[Duty], task: Task
) -> list[Seat]:
    """Nobody takes the place of a tool, or of a crew that the routing does not know."""
    availability, since = floor.availability(), {duty.resource: duty.start for duty in holders}
    plant = availability.with_outages
    pools = plant.pools(mode) if task == "run" else _setter_pools(floor, mode)
    crew = seated(tuple(since), pools) if hands_over(operation.rules) else None
    if crew is None:
        return [Seat(task, (one,), one, start) for one, start in since.items()]

    def can_change(pool: tuple[int, ...]) -> bool:
        is_away = any(plant.number_of(one) in availability.down for one in pool)
        is_tool = plant.resources[pool[0]].kind == "tool"
        return not is_tool and (is_away or has_changed or can_relieve(plant, pool))

    known = floor.work.get(operation.name)
    has_changed = known is not None and shapes_the_run(known.duties)
    return [
        Seat(task, pool if can_change(pool) else (one,), one, since[one])
        for one, pool in zip(crew, pools, strict=True)
    ]


def _setter_pools(floor: Floor, mode: Mode) -> Pools:
    return tuple(map(floor.plant.operators_for, mode.setters))


def _setters(
    floor: Floor, work: Work, mode: Mode, plan: Work | None, named: Collection[int]
) -> Crew:
    """Who has most likely begun to set it. None has, if all are away until further notice."""
    if not mode.setting:
        return ()
    availability, number, start = floor.availability(), floor.plant.number_of, work.start
    planned = {duty.resource for duty in plan.duties if duty.task == "set"} if plan else set()
    bookings = Bookings.of(floor, lambda _, other: other.end > start)

    def rank(person: int) -> tuple[object, ...]:
        duty = Duty(person, start, start + mode.per_batch, "set")
        busy = [
            bookings.busy_until(duty, FULL_ATTENTION, work.machine, claim) is not None
            for claim in (Claim.REPORTED, Claim.PINNED, Claim.PLANNED)
        ]
        comes = availability.own_time(number(person)).next_open(start)
        return person not in named, comes, *busy[:2], person not in planned, busy[2]

    def able(pool: tuple[int, ...]) -> Iterator[int]:
        there = (one for one in pool if availability.down.get(number(one), MAX_TIME) > start)
        return (one for one in there if one not in work.crew)

    return next(crews([sorted(able(pool), key=rank) for pool in _setter_pools(floor, mode)]), ())


def _cut(duties: Duties, end: int) -> Duties:
    return tuple(duty._replace(end=min(duty.end, end)) for duty in duties if duty.start < end)


def _with(work: Work, kept: Sequence[Duty], end: int, duties: Sequence[Duty]) -> Work:
    own = [duty for duty in (*kept, *duties) if duty.start < duty.end]
    return work._replace(end=end, duties=listed(own))
