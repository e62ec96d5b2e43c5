"""A replay of an instance's arrivals through the rescheduler."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property, partial
from typing import cast

from misa.checker import check
from misa.floor.arrivals import arrivals
from misa.floor.events.arrival import Arrival
from misa.floor.events.event import Event
from misa.floor.replanning import problem
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state import times, windows
from misa.floor.state.as_run import as_run, with_overtime
from misa.floor.state.floor import Floor, Work
from misa.floor.state.settings import Freeze, Options, Settings, changed
from misa.floor.uncertainty import Uncertainty
from misa.floor.waits_as_run import with_real_waits
from misa.model.errors import InputError, NoScheduleError
from misa.model.far_dates import refuse_far_waits
from misa.model.frame import Frame
from misa.model.instance import Instance
from misa.model.limits import WEIGHT_SCALE
from misa.model.master_data import Objective, Timing
from misa.model.order import Operation, Order
from misa.model.residual import Residual
from misa.model.result import Result
from misa.model.schedule import unscaled
from misa.model.wording import listed
from misa.solvers.budget import Budget
from misa.solvers.solve import refuse_unknown_rules, solve_residual, with_timing

# News of a duration comes once or twice for each operation and changes little. Its repair gets
# this share of the response budget, or this many generations of a GA that has none.
REPAIR_SHARE = 0.1
REPAIR_GENERATIONS = 20


@dataclass(frozen=True, kw_only=True)
class SimulatedEvent:
    """One event. The three classes, `moved` and `released` count operations.

    Tardiness is the weighted total of all orders known by then, before and after refining.
    """

    time: int
    description: str
    respond_seconds: float
    refine_seconds: float
    dispatched: int
    to_be_dispatched: int
    available: int
    tardiness_before: float
    tardiness_after: float
    moved: int
    released: int


@dataclass(frozen=True)
class _Change:
    """What one event did to the floor, from which its frame is rebuilt."""

    orders: Sequence[Order]
    work: Mapping[str, Work]


@dataclass(frozen=True, repr=False)
class Simulation:
    """`result.schedule` is what really ran. With uncertainty, its instance has the real durations.

    The result's bound holds for any schedule of that instance, even one made with hindsight.

    `missed_waits` names the operations whose longest wait was missed, which can happen once they
    are dispatched. The result's instance allows the waits that they really had.
    """

    result: Result
    events: tuple[SimulatedEvent, ...]
    missed_waits: tuple[str, ...]
    _settings: Settings = field(compare=False)
    _changes: Sequence[_Change] = field(compare=False)

    def __repr__(self) -> str:
        return f"Simulation({len(self.events)} events, {self.result!r})"

    @cached_property
    def frames(self) -> tuple[Frame, ...]:
        """The plan after each event, for a report. Of a long replay, evenly chosen ones."""
        instance = self.result.schedule.instance
        stride = math.ceil(len(self.events) * len(instance._operations) / problem.FRAME_OPERATIONS)
        floor, frames = Floor(instance.plant, self._settings), []
        for number, (event, change) in enumerate(zip(self.events, self._changes, strict=True)):
            floor.now = event.time
            floor.orders.update((order.name, order) for order in change.orders)
            floor.work.update(change.work)
            if (len(self.events) - 1 - number) % stride == 0:
                frames.append(problem.frame_of(floor, event.description))
        return tuple(frames)


def simulate(
    instance: Instance,
    *,
    algorithm: str = "misa",
    respond: float | None = None,
    refine: float | None = None,
    respond_iterations: int | None = None,
    refine_iterations: int | None = None,
    w1: times.Length | None = None,
    w2: times.Length | None = None,
    freeze: Freeze | None = None,
    move_cost: float | timedelta | str = 0,
    seed: int = 0,
    threads: int | None = None,
    objective: Objective | None = None,
    timing: Timing | None = None,
    buffer: times.Length | None = None,
    uncertainty: float = 0,
    progress: Callable[[SimulatedEvent], object] | None = None,
) -> Simulation:
    """Replays an instance, so that the scheduler learns of each order only when it arrives.

    At each arrival it has `respond` seconds (0.2) for a plan, dispatches what starts within `w1`,
    and has `refine` seconds (0.8; 0 for none) to improve what starts after `w1 + w2`. The windows
    default to 5 and 12 hours, or ticks where there is no clock. With iterations in place of
    seconds, the same seed and threads give the same replay. With an `uncertainty` of 0.2, each real
    duration lies within 20% of the planned one. `progress` is called after each event.
    `timing` and `buffer` replace those of the instance, as in `solve`. A replay plans on exact
    times, whatever spread the instance has.

    Raises `InputError` for a bad argument, and `NoScheduleError` if pinned work cannot be met.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"simulate needs an Instance, as from misa.read, not {instance!r}")
    given = locals()
    options = cast(Options, {name: given[name] for name in Options.__annotations__})
    instance = with_timing(instance, timing, buffer)
    return replay(instance, changed(Settings(), instance.clock, options), uncertainty, progress)


def replay(
    instance: Instance,
    settings: Settings,
    uncertainty: float = 0,
    progress: Callable[[SimulatedEvent], object] | None = None,
) -> Simulation:
    """As `simulate`, for callers within the package, who may also choose `Settings.refiner`."""
    began = time.perf_counter()
    reality = Uncertainty(uncertainty, settings.seed)
    for algorithm in (settings.algorithm, settings.refiner or settings.algorithm):
        refuse_unknown_rules(instance, algorithm)
    refuse_far_waits(Residual.whole(instance))
    run = _Replay(instance._with_spread(0) if instance._strays else instance, settings)
    coming = arrivals(instance)[::-1]
    while True:
        now, news = reality.next_news(run.floor)
        arrival = coming[-1][0] if coming else math.inf
        if now == arrival == math.inf:
            break
        if arrival < now:
            now, news = arrival, []
        event = run.step(int(now), news, coming.pop()[1] if arrival == now else [])
        if progress:
            progress(event)
    result, missed = run.result(reality, time.perf_counter() - began)
    planned = result.schedule.instance if reality.spread or missed else instance
    past = replace(result.schedule, instance=planned, _now=result.schedule._last_finish)
    result = replace(result, schedule=past)
    return Simulation(result, tuple(run.events), missed, settings, run.changes)


class _Replay:
    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        self.floor = Floor(instance.plant, replace(settings, replay=True))
        self.rescheduler = Rescheduler(self.floor)
        self.events: list[SimulatedEvent] = []
        self.changes: list[_Change] = []
        self.work: dict[str, Work] = {}
        self.released: set[str] = set()
        self.costs: dict[str, int] = {}
        # Those that have not arrived. Their children stay, as their parts may still be on the way.
        self.parents = [order for order in instance.orders if order.awaited]
        self.positions = {order.name: index for index, order in enumerate(instance.orders)}

    def step(self, now: int, news: list[Event], orders: list[Order]) -> SimulatedEvent:
        floor, began = self.floor, time.perf_counter()
        before = dict(floor.work)
        responses = []
        if news:
            responses.append(self.rescheduler.respond(now, news, self._repair_budget(now)))
            if reason := next(iter(floor.blocked().values()), None):
                raise NoScheduleError(f"at {floor.when(now)}: {reason}")
        if orders:
            self._make_room(orders)
            try:
                responses.append(self.rescheduler.respond(now, [Arrival(orders)]))
            except (InputError, NoScheduleError) as error:
                names = listed([order.name for order in orders])
                raise NoScheduleError(
                    f"when {names} arrived at {floor.when(now)}: {error}"
                ) from None
        responded, classes, tardiness = time.perf_counter(), windows.classify(floor), self._cost()
        if orders and self.settings.refines:
            self.rescheduler.refine()
        released = {name for response in responses for name, _ in response.released}
        changes = {name: work for name, work in floor.work.items() if before.get(name) != work}
        event = SimulatedEvent(
            time=now,
            description="; ".join(text for answer in responses for text in answer.descriptions),
            respond_seconds=responded - began,
            refine_seconds=time.perf_counter() - responded,
            dispatched=len(classes.dispatched),
            to_be_dispatched=len(classes.to_be_dispatched),
            available=len(classes.available),
            tardiness_before=tardiness,
            tardiness_after=self._cost(),
            moved=sum(before.get(name, work)[:2] != work[:2] for name, work in changes.items()),
            released=len(released),
        )
        self.events.append(event)
        self.changes.append(_Change([floor.orders[order.name] for order in orders], changes))
        self.work.update(changes)
        self.released |= released
        self._retire()
        return event

    def result(self, reality: Uncertainty, runtime: float) -> tuple[Result, tuple[str, ...]]:
        """Also gives the operations whose longest wait was missed."""
        instance = self._real(reality) if reality.spread else self.instance
        schedule, missed = with_real_waits(problem.plan_of(instance, self.work))
        instance = schedule.instance
        if violations := check(instance, schedule):
            raise NoScheduleError(f"the replay broke a rule. {violations[0]}")
        whole = Residual.whole(instance, self.settings.objective)
        result = Result(
            schedule=schedule,
            objective_name=whole.objective,
            lower_bound=solve_residual(whole, "greedy", Budget(), warm=schedule).lower_bound,
            algorithm=self.settings.algorithm,
            runtime=runtime,
            iterations=self.rescheduler.iterations,
        )
        return result, missed

    def _real(self, reality: Uncertainty) -> Instance:
        """The instance with the real durations.

        Under further rules they depend on waits for pieces, so only the modes that ran have them.
        """
        instance, availability = self.instance, self.floor.availability()

        def real(order: Order, operation: Operation) -> Operation:
            name = operation.name
            if name in self.released:
                operation = operation.replace(pin=None)
            if instance._has_rules:
                return as_run(availability, order, operation, self.work[name])
            drawn = (
                m.replace(duration=reality.duration(name, m.duration)) for m in operation.modes
            )
            return operation.replace(modes=tuple(drawn))

        plant = with_overtime(availability, ((o, self.work[o.name]) for o in instance._operations))
        orders = tuple(order.with_each(partial(real, order)) for order in instance.orders)
        return replace(instance, plant=plant, orders=orders)

    def _make_room(self, orders: list[Order]) -> None:
        """Lists the orders as the instance does, where that decides the setups between operations
        that take no time. Elsewhere they stay in order of arrival, as in a live plant."""
        known, machines = [*self.floor.orders.values(), *orders], self.instance.plant.machines
        if any(machine.setups for machine in machines) and any(
            mode.duration == 0 and machines[mode.machine].setups
            for order in known
            for step in order.operations
            for mode in step.modes
        ):
            known.sort(key=lambda order: self.positions[order.name])
            self.floor.orders = {order.name: order for order in known}

    def _repair_budget(self, now: int) -> Budget:
        budget = self.settings.responding_budget(now)
        seconds, iterations = budget.seconds, budget.iterations
        if seconds is None and iterations is None:
            return replace(budget, iterations=REPAIR_GENERATIONS)
        return replace(
            budget,
            seconds=seconds and seconds * REPAIR_SHARE,
            iterations=iterations and math.ceil(iterations * REPAIR_SHARE),
        )

    def _cost(self) -> float:
        for name, late in self.floor.tardiness().items():
            self.costs[name] = late * round(self.floor.orders[name].weight * WEIGHT_SCALE)
        return unscaled(sum(self.costs.values()))

    def _retire(self) -> None:
        """Drops the finished orders, so that a long replay does not slow down."""
        floor = self.floor
        self.parents = [parent for parent in self.parents if parent.name not in self.costs]
        needed = {name for parent in self.parents for name in parent.awaited}
        needed.update(order.name for order in floor.working_set())
        floor.orders = {name: order for name, order in floor.orders.items() if name in needed}
        names = [name for order in floor.orders.values() for name in order.by_name]
        floor.work = {name: floor.work[name] for name in names}
        floor.pins = {name: floor.pins[name] for name in names if name in floor.pins}
