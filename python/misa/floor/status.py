"""A floor as people ask about it: how the orders stand, and what each machine is to do."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import chain
from typing import Literal, NamedTuple

from misa.floor.chances import forecast_for, strays
from misa.floor.replanning.problem import move_cost_of
from misa.floor.state import windows
from misa.floor.state.floor import Floor
from misa.floor.state.longest_waits import MissedWait, missed_waits
from misa.floor.state.queues import waiting_turns
from misa.floor.state.vendor_returns import OverdueParts, overdue_parts
from misa.floor.work_states import Overdue, overdue_reports, progress_of
from misa.model.forecast import Forecast
from misa.model.limits import WEIGHT_SCALE
from misa.model.order import Order
from misa.model.risk import is_at_risk
from misa.model.schedule import unscaled

# How many orders `presumed_finished` repeats. A shop that sends no reports may have thousands.
PRESUMED_ORDERS_LISTED = 200

_NO_FORECAST = Forecast((), 0)

OrderState = Literal["on time", "late", "blocked", "finished", "cancelled"]
TaskState = Literal["running", "suspended", "dispatched", "to be dispatched"]


class OrderStatus(NamedTuple):
    """`done` of its `operations` have ended, as reported or presumed.

    A blocked order has a `reason` and no finish. One that `awaits_confirmation` is presumed done,
    but stays open until a report, an export or the planner says so. Its finish is the present.
    `promised` is the safe finish that it had when it was added to the plant.
    """

    name: str
    state: OrderState
    due: int | None
    weight: float
    finish: int | None
    tardiness: int
    done: int
    operations: int
    reason: str | None
    awaits_confirmation: bool = False
    promised: int | None = None


class FaultyOrder(NamedTuple):
    """An order that the last export could not be read for. The plant has left it as it was."""

    order: str
    faults: tuple[str, ...]


class Outage(NamedTuple):
    """`machine` may be an operator or a tool. `until` is None until further notice."""

    machine: str
    since: int
    until: int | None


class Task(NamedTuple):
    """One line of a work list. A suspended operation has no end, and one on the clock no shop."""

    shop: str
    machine: str
    state: TaskState
    order: str
    job: str
    operation: str
    start: int
    end: int | None
    pinned: bool


@dataclass(frozen=True, kw_only=True)
class Status:
    """The open orders and their totals, after event number `event`. Times are ticks.

    `closed_orders` counts those that are finished or cancelled. `outages` has the present and the
    coming ones, and `pinned` the operations that wait on a pin. By machine, `queues` has the work
    that waits in the order that a supervisor has given it.

    What nobody has reported is presumed to go as planned. `presumed_finished` repeats those of the
    orders that await confirmation, the latest first, and `earlier_presumed` counts any that it
    leaves out. `overdue` has the operations whose finish is still unreported, and `overdue_parts`
    the outside steps that are not back in time. `missed_waits` has the longest waits that have been
    missed, or will be.

    The `forecast` leaves out the orders that are blocked or await confirmation. Unless
    `times_stray`, it repeats the plan. `at_risk` names the orders that are on time in the plan and
    may well end late, the lowest chance first.
    """

    event: int
    time: int
    orders: tuple[OrderStatus, ...]
    closed_orders: int
    total_tardiness: float
    late_orders: int
    outages: tuple[Outage, ...]
    pinned: tuple[str, ...]
    settings: Mapping[str, object]
    presumed_running: tuple[str, ...] = ()
    presumed_finished: tuple[OrderStatus, ...] = ()
    earlier_presumed: int = 0
    overdue: tuple[Overdue, ...] = ()
    overdue_parts: tuple[OverdueParts, ...] = ()
    faulty: tuple[FaultyOrder, ...] = ()
    forecast: Forecast = _NO_FORECAST
    times_stray: bool = False
    at_risk: tuple[str, ...] = ()
    missed_waits: tuple[MissedWait, ...] = ()
    queues: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def presumed(self) -> Counter[str]:
        """By order, how many of the operations that are `done` are only presumed to be."""
        return Counter(report.order for report in self.overdue)


def order_states(floor: Floor, orders: Iterable[Order]) -> list[OrderStatus]:
    blocked, finishes, suspended = floor.blocked(), floor.finishes(), floor.suspended()
    unconfirmed, states = {order.name for order in floor.unconfirmed_orders()}, []
    for order in orders:
        name, due, finish = order.name, order.due, finishes.get(order.name)
        works = (floor.work.get(step) for step in order.by_name if step not in suspended)
        done = sum(1 for work in works if work and work.end <= floor.now and work.begun)
        late = 0 if finish is None or due is None else max(0, finish - due)
        state = _by_lateness(late)
        if finish is None:
            state = "cancelled" if order.cancelled else "blocked"
        elif done == len(order.by_name) and finish <= floor.now and floor.is_confirmed(order):
            state = "finished"
        progress = done, len(order.by_name), blocked.get(name), name in unconfirmed
        terms = name, state, due, order.weight
        states.append(OrderStatus(*terms, finish, late, *progress, floor.promised.get(name)))
    return states


def absent_states(floor: Floor) -> list[OrderStatus]:
    """Those of the orders that await confirmation, and that the floor was loaded without."""
    now = floor.now
    return [
        OrderStatus(name, state, due, weight, now, late, steps, steps, None, True)
        for name, (due, weight, steps) in floor.absent_unconfirmed.items()
        if name not in floor.orders
        for late in [0 if due is None else max(0, now - due)]
        for state in [_by_lateness(late)]
    ]


def open_states(floor: Floor) -> list[OrderStatus]:
    """Those of all orders that are not closed."""
    return order_states(floor, floor.unclosed_orders()) + absent_states(floor)


def faulty_orders(floor: Floor) -> tuple[FaultyOrder, ...]:
    return tuple(map(FaultyOrder._make, floor.faulty.items()))


def _by_lateness(tardiness: int) -> OrderState:
    return "late" if tardiness else "on time"


def weighted_tardiness(states: Iterable[OrderStatus]) -> float:
    return unscaled(sum(round(state.weight * WEIGHT_SCALE) * state.tardiness for state in states))


def at_risk(states: Iterable[OrderStatus], forecast: Forecast) -> tuple[str, ...]:
    late = {state.name: state.tardiness for state in states}
    risky = (one for one in forecast.orders if is_at_risk(late[one.name], one.chance))
    return tuple(one.name for one in sorted(risky, key=lambda one: one.chance))


def presumed_running(floor: Floor) -> tuple[str, ...]:
    suspended = floor.suspended()
    steps = (step.name for _, step, _ in floor.placed())
    return tuple(one for one in steps if progress_of(floor, one, suspended) == "presumed running")


def status_of(floor: Floor, event: int, all_orders: int) -> Status:
    orders, forecast = open_states(floor), forecast_for(floor)
    settings = {one.name: getattr(floor.settings, one.name) for one in fields(floor.settings)}
    del settings["refiner"], settings["moves_freely"], settings["replay"]
    settings["move_cost"] = move_cost_of(floor)
    settings["w1"], settings["w2"] = floor.windows
    names = {order.name for order in orders}
    presumed = [order for order in orders if order.awaits_confirmation]
    ends = {order.name: floor.finish(order) for order in floor.unconfirmed_orders()}
    presumed.sort(key=lambda order: -ends.get(order.name, 0))
    return Status(
        event=event,
        time=floor.now,
        orders=tuple(orders),
        closed_orders=all_orders - len(orders),
        total_tardiness=weighted_tardiness(orders),
        late_orders=sum(order.tardiness > 0 for order in orders),
        outages=tuple(
            Outage(floor.plant.name_of(resource), since, until)
            for (resource, since), until in sorted(floor.outages.items())
            if until is None or until > floor.now
        ),
        pinned=tuple(sorted(name for name in floor.pins if not floor.begun(name))),
        settings=settings,
        presumed_running=presumed_running(floor),
        presumed_finished=tuple(presumed[:PRESUMED_ORDERS_LISTED]),
        earlier_presumed=len(presumed[PRESUMED_ORDERS_LISTED:]),
        overdue=tuple(report for report in overdue_reports(floor) if report.order in names),
        overdue_parts=tuple(overdue_parts(floor)),
        faulty=faulty_orders(floor),
        forecast=forecast,
        times_stray=strays(floor),
        at_risk=at_risk(orders, forecast),
        missed_waits=tuple(wait for wait in missed_waits(floor) if wait.order in names),
        queues={
            floor.plant.name_of(machine): tuple(chain(*turns))
            for machine in floor.queues
            if (turns := waiting_turns(floor, machine))
        },
    )


def dispatch_lists(floor: Floor) -> dict[str, tuple[Task, ...]]:
    """For each machine, operator and tool, what is running and what the two windows hold.

    An operator's task has the times of his or her own duty.
    """
    classes, suspended, plant = windows.classify(floor), floor.suspended(), floor.plant
    lists: dict[str, list[Task]] = {one.name: [] for one in plant.all_resources}
    for order, step, work in sorted(floor.placed(), key=lambda item: item[2][1:3]):
        name, machine = step.name, plant.machines[work.machine]
        state: TaskState
        if name in suspended:
            state = "suspended"
        elif work.begun and work.end > floor.now:
            state = "running"
        elif name in classes.dispatched:
            state = "dispatched"
        elif name in classes.to_be_dispatched:
            state = "to be dispatched"
        else:
            continue
        place = "" if floor.on_the_clock(step) else plant.shops[machine.shop], machine.name
        what = order.name, step.job, name
        end = None if name in suspended else work.end
        task = Task(*place, state, *what, work.start, end, name in floor.pins)
        lists[machine.name].append(task)
        for duty in work.all_duties:
            if duty.end > floor.now or duty.end == work.end:
                own = task._replace(start=duty.start, end=None if end is None else duty.end)
                lists[plant.resources[duty.resource].name].append(own)
    return {name: tuple(sorted(tasks, key=lambda one: one.start)) for name, tasks in lists.items()}
