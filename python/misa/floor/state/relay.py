"""Who takes over work that has begun, and when. The solvers take such work as a fact.

The work goes on with its people for as long as they are in. When one is away, the first other who
meets the same need, is in and holds no running or pinned work takes his or her place.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from misa.floor.state.bookings import Bookings, Claim, share_of
from misa.floor.state.floor import Floor, Stage, Work
from misa.model.calendar import WorkingTime
from misa.model.crews import Crew, crews
from misa.model.duties import Duty, Task
from misa.model.limits import MAX_TIME
from misa.model.order import Operation, Order

# Nobody leaves planned work to fill a break that is no longer than this.
SHORT_BREAK = timedelta(hours=1)
# Work that is said to last for years keeps its people after so many stops and changes.
MOST_STRETCHES = 1000
# So many starts of shifts and ends of other work are tried to find somebody who takes over.
MOST_TRIES = 200


@dataclass
class Seat:
    """One need, which `holder` has met `since` some moment. Only one of `pool` can take it over."""

    task: Task
    pool: tuple[int, ...]
    holder: int
    since: int


@dataclass(frozen=True)
class Wishes:
    """`plan` has who was to work when, and is kept as far as it holds. Before the moment `first`,
    only those of the plan take over. The `named` were reported, and go before all others. Work that
    has at least the claim `firm` on somebody is not left."""

    plan: Work | None
    first: int = 0
    named: Collection[int] = ()
    firm: Claim = Claim.PINNED


class Relay:
    """Carries work on from `moment`. `setting` is the working time that its setters still have."""

    def __init__(
        self,
        floor: Floor,
        operation: Operation,
        work: Work,
        seats: Sequence[Seat],
        moment: int,
        setting: int,
        wishes: Wishes,
    ) -> None:
        self._floor, self._operation, self._work, self._wishes = floor, operation, work, wishes
        self._availability, self._number = floor.availability(), floor.plant.number_of
        self._seats, self._moment, self._setting = list(seats), moment, setting
        self._done: list[Duty] = []
        plan = wishes.plan
        self._planned = [d for d in plan.all_duties if d.task != "changeover"] if plan else []
        # The hand-overs that have taken place already, the first one last.
        self._past = [
            duty
            for duty in reversed(self._planned)
            if plan and plan.start < duty.start and moment <= duty.start <= floor.now
        ]

    def run(self, needed: int = MAX_TIME, until: int = MAX_TIME) -> tuple[int, list[Duty]]:
        """Its end and its duties, when so much is done or that moment has come."""
        can_change = any(len(seat.pool) > 1 for seat in self._seats)
        for _ in range(MOST_STRETCHES if can_change else 0):
            self._work_for(0)
            if needed <= 0 or self._moment >= until:
                break
            self._repeat_the_past()
            time, stop, now = self._time(), self._stop(), self._moment
            limit = min(until, self._past[-1].start) if self._past else until
            if (opens := time.next_open(now)) >= stop:
                opens = MAX_TIME
            if opens == now:
                limit = min(limit, stop, now + min(needed, self._setting or needed))
                self._moment = time.closes(now, limit)
                needed -= self._moment - now
                self._work_for(self._moment - now)
            elif not self._relieve(opens, limit, min(needed, until - now)):
                if opens == MAX_TIME and not self._past:
                    break
                if opens < MAX_TIME or not self._skip_to(limit):
                    self._moment = min(opens, limit)
        return self._finish(needed, until)

    def _skip_to(self, moment: int) -> bool:
        """Passes over a past hand-over that cannot end a standstill, and tells whether it has."""
        duty = self._past[-1]
        if duty.start == moment and self._seat_for(duty):
            return False
        self._past.pop()
        return True

    def _finish(self, needed: int, until: int) -> tuple[int, list[Duty]]:
        """Nobody else comes. Work that is suspended gets the times that it would have had."""
        if self._setting and needed > 0 and self._moment < until:
            step = min(needed, self._setting)
            self._moment = min(until, self._time().end(self._moment, step))
            needed -= step
            self._work_for(self._setting)
        end = until if until < MAX_TIME else self._time().end(self._moment, max(0, needed))
        last = (Duty(seat.holder, seat.since, end, seat.task) for seat in self._seats)
        return end, [duty for duty in (*self._done, *last) if duty.start < duty.end]

    def _work_for(self, ticks: int) -> None:
        """Counts work that has just ended, and lets the setters go once they are done."""
        self._setting = max(0, self._setting - ticks)
        for seat in [one for one in self._seats if one.task == "set" and not self._setting]:
            self._done.append(Duty(seat.holder, seat.since, self._moment, "set"))
            self._seats.remove(seat)

    def _time(self) -> WorkingTime:
        crew = tuple(seat.holder for seat in self._seats)
        return self._availability.running_time(self._work.machine, crew, self._operation.rules)

    def _stop(self) -> int:
        """When the first of its resources went down until further notice."""
        down = self._availability.down
        held = self._work.machine, *(self._number(seat.holder) for seat in self._seats)
        return min(down.get(resource, MAX_TIME) for resource in held)

    def _change(self, seat: Seat, person: int) -> None:
        self._done.append(Duty(seat.holder, seat.since, self._moment, seat.task))
        seat.holder, seat.since = person, self._moment

    def _repeat_the_past(self) -> None:
        while self._past and self._past[-1].start <= self._moment:
            duty = self._past.pop()
            if duty.start == self._moment and (seat := self._seat_for(duty)):
                self._change(seat, duty.resource)

    def _seat_for(self, duty: Duty) -> Seat | None:
        """The one that a past duty took over, unless later reports rule that out."""
        resources = self._work.machine, self._number(duty.resource)
        if any(self._availability.is_out(resource, duty.start) for resource in resources):
            return None
        if any(seat.holder == duty.resource for seat in self._seats):
            return None
        if self._is_busy(duty, claim_on_relief(self._floor, self._work, duty)):
            return None
        leaving = {one.resource for one in self._planned if one.end == duty.start}
        seats = (one for one in self._seats if one.task == duty.task and one.since < duty.start)
        return next((s for s in seats if s.holder in leaving and duty.resource in s.pool), None)

    def _relieve(self, back: int, limit: int, needed: int) -> bool:
        """Looks for people with whom it goes on before its own are `back`."""
        moment = self._moment
        for _ in range(MOST_TRIES):
            if moment >= min(back, limit, self._availability.down.get(self._work.machine, limit)):
                break
            if crew := self._crew_at(moment, back, needed):
                self._moment = moment
                for seat, person in zip(self._seats, crew, strict=True):
                    if person != seat.holder:
                        self._change(seat, person)
                return True
            moment = min((one for one in self._chances(moment) if one > moment), default=limit)
        return False

    def _chances(self, moment: int) -> Iterator[int]:
        """The moments at which it may become possible to go on."""
        availability = self._availability
        if (opens := availability.working[self._work.machine].next_open(moment)) > moment:
            yield opens
            return
        yield self._wishes.first
        yield from (duty.start for duty in self._planned)
        for seat in self._seats:
            yield seat.since + 1
            for person in seat.pool:
                if availability.down.get(self._number(person), MAX_TIME) > moment:
                    yield availability.own_time(self._number(person)).next_open(moment)
                    yield from self._bookings.ends(person) if person != seat.holder else ()

    def _crew_at(self, moment: int, back: int, needed: int) -> Crew | None:
        is_in, holders = self._availability.is_in, {seat.holder for seat in self._seats}
        if not is_in(self._work.machine, moment):
            return None
        pools = []
        for seat in self._seats:
            if is_in(self._number(seat.holder), moment):
                pools.append([seat.holder])
                continue
            others = [p for p in seat.pool if p not in holders and is_in(self._number(p), moment)]
            ranks = {p: self._rank(seat, p, moment, back, needed) for p in others}
            able = sorted((rank, person) for person, rank in ranks.items() if rank is not None)
            if not able or seat.since >= moment:
                return None
            pools.append([person for _, person in able])
        return next(crews(pools), None)

    def _rank(self, seat: Seat, person: int, moment: int, back: int, needed: int) -> int | None:
        """The lower, the less it disturbs that somebody takes over. None if he or she cannot."""
        wishes, hours = self._wishes, self._availability.own_time(self._number(person))
        if person in wishes.named:
            return 0
        left = min(needed, self._setting) if seat.task == "set" else needed
        duty = Duty(person, moment, hours.closes(moment, moment + left), seat.task)
        if self._is_busy(duty, wishes.firm):
            return None
        planned = [one for one in self._planned if (one.resource, one.task) == (person, seat.task)]
        last = wishes.plan.end if wishes.plan else 0
        if any(one.start <= moment and (moment < one.end or one.end == last) for one in planned):
            return 1
        if moment < wishes.first:
            return None
        due = min((one.start for one in planned if one.start > moment), default=duty.end)
        duty = duty._replace(end=min(duty.end, due))
        if not self._is_busy(duty, Claim.PLANNED):
            return 2
        if self._may_stand(seat, moment, back):
            return None
        return 4 if self._is_busy(duty, Claim.DISPATCHED) else 3

    def _may_stand(self, seat: Seat, moment: int, back: int) -> bool:
        """Over a short break, or where the plan has put other work first. Never for an absence."""
        is_absent = self._availability.is_out(self._number(seat.holder), moment)
        if is_absent or self._operation.rules.at_break != "pause":
            return False
        clock = self._floor.plant.clock
        if clock and back - self._moment <= SHORT_BREAK // clock.tick:
            return True
        return any(d.resource == seat.holder and d.start <= moment < d.end for d in self._planned)

    def _is_busy(self, duty: Duty, least: Claim) -> bool:
        machine = self._work.machine
        share = share_of(self._floor, self._operation, machine, duty)
        return self._bookings.busy_until(duty, share, machine, least) is not None

    @cached_property
    def _bookings(self) -> Bookings:
        """Later work of its own order that is not reported slips behind it anyway."""
        name, plan = self._operation.name, self._wishes.plan or self._work
        since = min(self._moment, plan.end)

        def counts(order: Order, other: Work) -> bool:
            follows = other.stage < Stage.STARTED and other.start >= plan.end
            return other.end > since and not (follows and name in order.by_name)

        return Bookings.of(self._floor, counts)


def claim_on_relief(floor: Floor, work: Work, duty: Duty) -> Claim:
    """The least claim by which other work undoes a hand-over of work that has begun."""
    if duty.start > floor.now:
        return Claim.AWAITED
    return Claim.PRESUMED if work.stage < Stage.STARTED else Claim.REPORTED
