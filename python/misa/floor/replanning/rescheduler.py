"""The published loop: at each event respond and dispatch, then refine while the work runs."""

import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from misa.checker import check_residual
from misa.floor.events.arrival import Arrival, Opening
from misa.floor.events.event import Event
from misa.floor.events.queueing import Queueing, refusal
from misa.floor.replanning import past, queue_keeping, right_shift, searches
from misa.floor.replanning.left_shift import move_up
from misa.floor.replanning.problem import plan_of, residual_of
from misa.floor.replanning.promise import Promise, limits_of
from misa.floor.replanning.release import Release, release
from misa.floor.replanning.searches import ONE_PASS, crews_of, hastened, searched, steady_plan
from misa.floor.replanning.spare_capacity import is_roomy
from misa.floor.replanning.steadiness import Steadiness
from misa.floor.replanning.values import Values
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.longest_waits import waived_waits
from misa.floor.state.queues import queued
from misa.floor.state.shortages import in_extra_shifts
from misa.floor.state.takeovers import hand_on
from misa.floor.state.vendor_returns import expect_soon, has_passed_return
from misa.model.errors import NoScheduleError
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.model.result import Result
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers import late, native
from misa.solvers.budget import Budget
from misa.solvers.solve import TIDY, refuse_unknown_rules
from misa.solvers.stranded import stranded

# However long it takes to prepare a large plan, the search keeps this share of the response time.
LEAST_SEARCH_SHARE = 0.5


@dataclass(frozen=True)
class Response:
    """What the events were in words, what they left to note, and the work that they set free."""

    descriptions: list[str]
    notes: list[str]
    released: list[Release]


class Rescheduler:
    """Keeps the plan of a floor, which it changes in place. After an error, discard the floor.

    `stop` is asked during each search, and ends it.
    """

    def __init__(self, floor: Floor, stop: Callable[[], bool] | None = None) -> None:
        self.floor, self._stop, self._patient = floor, stop, False
        # The machines whose queues are being set. If that is all, little else is to move.
        self._newest: Collection[int] = ()
        self._homeward = False
        # What has left a queue, or ended one, against the supervisor's wish.
        self._unqueued: list[Release] = []
        self.iterations = 0

    def respond(self, now: int, events: Sequence[Event], budget: Budget | None = None) -> Response:
        """Moves time on, takes the events in, makes a new plan and dispatches the first window."""
        began, floor = time.perf_counter(), self.floor
        windows.advance(floor, now)
        before = floor.copy()
        response, known = self.take_in(events)
        limits = budget, floor.settings.respond, floor.settings.respond_iterations
        self._patient = limits == (None, None, None)
        budget = budget or floor.settings.responding_budget(floor.now)
        new = [o.name for event in events if isinstance(event, Arrival) for o in event.orders]
        is_quotable = new and len(events) == 1 and floor.settings.keeps_promises
        # On the first event of a plant there are no quoted dates to honour.
        is_quotable = is_quotable and not isinstance(events[0], Opening)

        def planned(residual: Residual, warm: Schedule) -> Schedule:
            promise = Promise(floor, residual, limits_of(before), new) if is_quotable else None
            plan = self._plan(residual, warm, _left(budget, began), promise)
            return promise.secured(plan) if promise else plan

        self._newest = _queued_by(floor, events)
        self._homeward = len(self._newest) == sum(len(event.parts(0)) for event in events) > 0
        while True:
            residual = residual_of(floor, self._published(before))
            refuse_unknown_rules(residual.instance, floor.settings.algorithm)
            queue_keeping.refuse_unable_algorithm(floor)
            floor.new_work = any(step.name not in known for step in residual.instance._operations)
            warm = plan_of(residual.instance, floor.work)
            try:
                response.released.extend(self._adopt_found(planned, residual, warm))
                break
            except NoScheduleError:
                is_wish = any(event.is_wish for event in events)
                freed = self._way_out(residual, warm, is_wish, self._newest)
                if freed is None:
                    raise
                response.released.extend(freed)
        response.notes.extend(one.reason for one in self._told())
        floor.stranded = None
        windows.dispatch(floor)
        if self._homeward:
            # The search has brought much of what slipped back to its place.
            back = {name for name, work in before.work.items() if floor.work.get(name) == work}
            back -= before.pins.keys()
            response.released[:] = (one for one in response.released if one.operation not in back)
        return response

    def move_on(self, now: int) -> None:
        """Lets time pass. Work that waits for overdue parts slips with them."""
        windows.advance(self.floor, now)
        if has_passed_return(self.floor):
            self.take_in([])
            self.complete()

    def take_in(
        self, events: Sequence[Event], arrange: Callable[[Floor], bool] | None = None
    ) -> tuple[Response, set[str]]:
        """Applies the events, and lets work slip or move up. Also names what was planned.

        `arrange` may give work other places before it slips, and tells whether it has.
        """
        floor, before = self.floor, self.floor.copy()
        notes: list[str] = []
        new = {one.name for event in events if isinstance(event, Arrival) for one in event.orders}
        is_awaited = any(not new.isdisjoint(order.awaited) for order in floor.orders.values())
        disturbed = is_awaited or any(event.disturbs() for event in events)
        starved = past.starved(floor) if disturbed else {}
        is_wish = any(event.is_wish for event in events)
        # After a disturbance each longest wait gets another try, but none may refuse a wish.
        floor.waived = waived_waits(floor) if is_wish or not disturbed else frozenset()
        floor.stranded = frozenset(floor.blocked())
        descriptions = [event.take_effect(floor, notes) for event in events]
        disturbed = expect_soon(floor) or disturbed
        released = self._mend_past(before, starved, notes) if disturbed else []
        released += self._drop_halted(is_wish)
        unqueued = queue_keeping.drop_leavers(floor, _queued_by(floor, events))
        notes += (one.reason for one in unqueued)
        known = set(floor.work)
        if disturbed and new:
            released += right_shift.unpin_parents(floor, new)
        if (arrange and arrange(floor)) or disturbed:
            released += self._shift(before)
        return Response(descriptions, notes, released), known

    def repair(self, before: Floor) -> list[Release]:
        """Mends the plan without a search, for the reports that were applied since `before`."""
        floor, before = self.floor, before.copy()
        windows.advance(before, floor.now)
        for name, work in before.work.items():
            if work.stage == Stage.DISPATCHED and floor.work.get(name) == work.at(Stage.PLANNED):
                floor.work[name] = work
        floor.stranded, floor.waived = frozenset(before.blocked()), waived_waits(before)
        expect_soon(floor)
        released = self._mend_past(before, past.starved(before), [])
        released += self._drop_halted(is_wish=False)
        released += queue_keeping.drop_leavers(floor)
        return released + self._shift(before) + self.complete()

    def complete(self, *, is_wish: bool = False) -> list[Release]:
        """Ends a response without a search: work that has no place goes into the gaps."""
        floor, released = self.floor, list[Release]()
        while True:
            residual = residual_of(floor)
            warm = plan_of(residual.instance, floor.work)
            floor.new_work = floor.new_work or UNPLANNED in warm.machines
            try:
                if UNPLANNED in warm.machines or check_residual(residual, warm):
                    released += self._adopt_found(searches.nearest_plan, residual, warm)
                break
            except NoScheduleError:
                if (freed := self._way_out(residual, warm, is_wish, None)) is None:
                    raise
                released += freed
        floor.stranded = None
        windows.dispatch(floor)
        return released + self._told()

    def _told(self) -> list[Release]:
        told, self._unqueued = self._unqueued, []
        return told

    def _adopt_found(
        self,
        find: Callable[[Residual, Schedule], Schedule],
        residual: Residual,
        warm: Schedule,
    ) -> list[Release]:
        """Takes a plan in which the queues keep their places, or else one with only their order."""
        unplaced = queue_keeping.unplaced_queues(self.floor)
        plan, held = None, queue_keeping.holding_queues(residual, warm)
        # The parts that a new queue waits for may come sooner, if it is free to move up with them.
        if waiting := queue_keeping.awaiting_parts(self.floor, {*self._newest} - {*unplaced}):
            with suppress(NoScheduleError):
                found = find(queue_keeping.holding_queues(residual, warm, waiting), warm)
                plan = None if queue_keeping.delays_a_queue(residual, found, warm) else found
        if plan is None and held is not residual:
            with suppress(NoScheduleError):
                plan = find(held, warm)
        self._adopt(find(residual, warm) if plan is None else plan)
        return queue_keeping.bring_forward(self.floor, unplaced)

    def _way_out(
        self, residual: Residual, warm: Schedule, is_wish: bool, newest: Collection[int] | None
    ) -> list[Release] | None:
        """Loosens a problem for which no plan was found. None if nothing may give way.

        Dispatched work gives way to a queue, and a queue to all that comes after it. `newest` has
        the machines whose queues are being set, or is None where that is not known.
        """
        floor = self.floor
        if not queue_keeping.is_due_to_queues(residual, warm):
            if is_wish:
                return None
            if (freed := self._give_way(residual, warm)) is not None or not residual.queues:
                return freed
        elif freed := queue_keeping.make_room(floor, residual, warm):
            return freed
        elif is_wish and newest is None:
            return None
        if (told := queue_keeping.free_a_queue(floor, residual, warm, newest or ())) is None:
            machine = floor.plant.name_of(min(newest or ()))
            raise refusal(machine, queue_keeping.obstacle(floor, residual, warm))
        self._unqueued += told
        return []

    def _mend_past(
        self, before: Floor, starved: Mapping[str, Work], notes: list[str]
    ) -> list[Release]:
        floor = self.floor
        hand_on(floor, notes)
        past.end_waits(floor, starved)
        works = dict(floor.work) if floor.plant.resources else floor.work
        released = past.correct_the_past(floor, before.work)
        if works is not floor.work and works != floor.work:
            hand_on(floor, notes)
        return released

    def _drop_halted(self, is_wish: bool) -> list[Release]:
        floor = self.floor
        # Stranded orders get another try, but must not be the reason for refusing a wish.
        if not is_wish:
            lacking = frozenset(floor.unavailable())
            floor.stranded = frozenset(in_extra_shifts(floor, lacking, at_all=True))
        return right_shift.drop_halted_work(floor)

    def _shift(self, before: Floor) -> list[Release]:
        released = queue_keeping.delay_in_turn(self.floor)
        if not self.floor.settings.replay:
            move_up(self.floor, before)
        return released

    def refine(
        self, budget: Budget | None = None, stop: Callable[[], bool] | None = None, margin: int = 0
    ) -> bool:
        """Improves the available work, and tells whether it has.

        Nothing in either window moves, and nothing moves into one. `margin` keeps that much more
        time free of changes, for a floor whose clock runs on during the search.
        """
        floor = self.floor
        algorithm = floor.settings.refining_algorithm
        available = windows.classify(floor, margin).available
        if algorithm is None or not available:
            return False
        edge = windows.far_edge(floor, margin)
        free = available - windows.setting_up(floor, edge) - {*queued(floor)}
        residual = residual_of(floor)
        plan = plan_of(residual.instance, floor.work)
        # Seen from the far edge of the windows, all that starts in them has started.
        started, frozen = dict(residual.started), {}
        for index, operation in enumerate(residual.instance._operations):
            if plan.starts[index] < edge or index in started:
                started[index] = plan._placement(index)
            elif operation.name not in free or index in residual.frozen:
                frozen[index] = Pin(plan.machines[index], plan.starts[index])
        fixed = [*started, *frozen]
        crews, duties = crews_of(plan, fixed), searches.duties_of(plan, fixed)
        part = replace(
            residual, now=edge, started=started, frozen=frozen, crews=crews, duties=duties
        )
        budget = budget or floor.settings.refining_budget(floor.now)
        if steadiness := self._steadiness(residual, stop):
            better = steadiness.refined(part, plan, budget)
            gains = better is not plan
        else:
            better = self._solved(part, algorithm, budget, hastened(plan), stop).schedule
            values = self._values(residual)
            # Where the objective stays, a tidy search moves work only to waste less or end earlier.
            tidier = floor.new_work and algorithm in TIDY and better != plan
            if tidier and residual.instance.timing == "late":
                tidier = not self._gains(residual, values, plan, better)
            gains = tidier or self._gains(residual, values, better, plan)
        if not gains or check_residual(residual, better):
            return False
        self._adopt(better)
        floor.new_work = False
        return True

    def _published(self, before: Floor) -> Mapping[str, Work]:
        """The places that it costs something to leave: those from before the event.

        In a live plant, work moves up for nothing, and under late timing follows its due date.
        """
        floor = self.floor
        if floor.settings.replay or self._homeward:
            return before.work
        work = {
            name: old if (old := before.work.get(name, new)).start < new.start else new
            for name, new in floor.work.items()
        }
        for name, order in floor.orders.items() if floor.plant.timing == "late" else ():
            if before.orders.get(name, order).due != order.due:
                for step in order.by_name:
                    work.pop(step, None)
        return work

    def _steadiness(
        self, residual: Residual, stop: Callable[[], bool] | None = None
    ) -> Steadiness | None:
        """None where moves are free, or no work has a place that it could leave."""
        published, floor = residual.published, self.floor
        if published is None or floor.settings.replay:
            return None
        places = enumerate(published.machines)
        if all(machine == UNPLANNED or index in residual.started for index, machine in places):
            return None

        def search(problem: Residual, budget: Budget, warm: Schedule) -> Schedule:
            result = searched(problem, "misa", budget, warm, stop or self._stop)
            self.iterations += result.iterations
            return result.schedule

        classes = windows.classify(floor)
        near = classes.dispatched | classes.to_be_dispatched
        return Steadiness(residual, near, search, patient=self._patient, homeward=self._homeward)

    def _plan(
        self, residual: Residual, warm: Schedule, budget: Budget, promise: Promise | None
    ) -> Schedule:
        if steadiness := self._steadiness(residual):
            return steadiness.answer(warm, budget, promise)
        if not self.floor.settings.replay:
            residual = searches.moving_freely(residual)
        plan = self._answer(residual, warm, budget)
        return plan if promise is None or promise.is_kept_by(plan) else promise.plan()

    def _answer(self, residual: Residual, warm: Schedule, budget: Budget) -> Schedule:
        """The search's plan if it gains something, else the one that moves least."""
        algorithm, steady = self.floor.settings.responder, None
        try:
            found = self._solved(residual, algorithm, budget, hastened(warm)).schedule
        except NoScheduleError:
            steady = steady_plan(residual, warm)
            found = self._solved(residual, algorithm, budget, steady).schedule
        if self.floor.new_work or found == warm:
            return found
        values = self._values(residual)
        # Only a plan that holds can be timed in scenarios.
        if UNPLANNED not in warm.machines and not (
            values.are_expected and check_residual(residual, warm)
        ):
            if self._gains(residual, values, found, warm):
                return found
            if not check_residual(residual, warm):
                return late.latest(residual, warm) if residual.instance.timing == "late" else warm
        try:
            steady = steady or searches.greedy_plan(residual, warm)
        except NoScheduleError:
            return found
        return found if self._gains(residual, values, found, steady) else steady

    def _values(self, residual: Residual) -> Values:
        """The other algorithms plan for the standard times, and are judged by them."""
        return Values(residual, on_paper=self.floor.settings.algorithm != "misa")

    def _gains(self, residual: Residual, values: Values, plan: Schedule, other: Schedule) -> bool:
        """Finishing earlier counts only with new work, as it leaves room for orders to come.

        With late timing it never does. What counts then is to keep out of the buffers.
        """

        def cost(schedule: Schedule) -> tuple[float, int]:
            value = values(schedule)
            if published := residual.published:
                value += residual.move_cost * _moves(published, schedule, residual.started)
            if residual.instance.timing == "late":
                return value, _buffer_used(schedule)
            return value, sum(schedule.finishes) if self.floor.new_work else 0

        return cost(plan) < cost(other)

    def _solved(
        self,
        residual: Residual,
        algorithm: str,
        budget: Budget,
        warm: Schedule,
        stop: Callable[[], bool] | None = None,
    ) -> Result:
        makes_room = self.floor.new_work and algorithm == "misa" and not is_roomy(residual, warm)
        residual = replace(residual, open_ended=makes_room)
        result = searched(residual, algorithm, budget, warm, stop or self._stop)
        self.iterations += result.iterations
        return result

    def _give_way(self, residual: Residual, warm: Schedule) -> list[Release] | None:
        """Strands the order or frees the fixed work that the nearest plan cannot meet, if any.

        A longest wait that no plan keeps is waived, and then shown as missed.
        """
        floor, arrays = self.floor, native.prepared(residual, warm)
        nearest = native.run(arrays, "greedy", ONE_PASS, warm).schedule
        if nearest and (index := stranded(residual, nearest, arrays.horizon)) is not None:
            order = residual.instance.orders[residual.instance._order_of[index]].name
            if order not in (known := floor.stranded or frozenset()):
                floor.stranded = known | {order}
                self._unqueued += queue_keeping.drop_leavers(floor, self._newest)
                return right_shift.drop_halted_work(floor)
        operations = residual.instance._operations
        if hopeless := _hopeless_waits(residual, nearest):
            floor.waived |= {operations[index].name for index in hopeless}
            return []
        if not residual.frozen:
            return None
        fixed = [operations[index].name for index in residual.frozen]
        violations = check_residual(residual, nearest or warm)
        at_fault = {name for violation in violations for name in violation.operations[-1:]}
        released = []
        for name in [name for name in fixed if name in at_fault] or fixed:
            released += release(self.floor, name, "it can no longer keep its place")
        return released + queue_keeping.delay_in_turn(self.floor)

    def _adopt(self, plan: Schedule) -> None:
        works = self.floor.work
        rows = zip(plan.machines, plan.starts, plan.ends, strict=True)
        for index, (operation, row) in enumerate(zip(plan.instance._operations, rows, strict=True)):
            known, crew, duties = works.get(operation.name), plan._crew(index), plan._duties(index)
            if (
                known is None
                or known[:3] != row
                or known.duties != duties
                or (known.crew != crew and {*known.crew} != {*crew})
            ):
                stage = known.stage if known else Stage.PLANNED
                works[operation.name] = Work(*row, stage, crew, duties)


def _queued_by(floor: Floor, events: Sequence[Event]) -> set[int]:
    """The machines to which these events give a queue."""
    parts = (part.event for event in events for part in event.parts(0))
    return {one.number_in(floor) for one in parts if isinstance(one, Queueing) and one.operations}


def _hopeless_waits(residual: Residual, nearest: Schedule | None) -> list[int]:
    """The free steps whose longest wait stands in the way, and not for the sake of frozen work."""
    fixed = {*residual.started, *residual.frozen}
    missed = searches.avoidable_waits(residual, nearest) if nearest else []
    if residual.frozen:
        return [one.before for one in missed if one.after not in residual.frozen]
    operations = enumerate(residual.instance._operations)
    limited = {index for index, one in operations if one.rules.longest_wait is not None}
    return [one.before for one in missed] or sorted(limited - fixed)


def _buffer_used(plan: Schedule) -> int:
    instance = plan.instance
    return sum(
        max(0, finish - order.due + instance.buffer)
        for order, finish in zip(instance.orders, plan.finishes, strict=True)
        if order.due is not None
    )


def _moves(before: Schedule, after: Schedule, started: Mapping[int, object]) -> int:
    places = zip(before.machines, before.starts, after.machines, after.starts, strict=True)
    return sum(
        machine != UNPLANNED and (machine, start) != (new_machine, new_start)
        for index, (machine, start, new_machine, new_start) in enumerate(places)
        if index not in started
    )


def _left(budget: Budget, began: float) -> Budget:
    if budget.seconds is None:
        return budget
    left = budget.seconds - (time.perf_counter() - began)
    return replace(budget, seconds=max(left, LEAST_SEARCH_SHARE * budget.seconds))
