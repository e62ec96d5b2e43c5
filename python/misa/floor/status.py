"""A floor as people ask about it: how the orders stand, and what each machine is to do."""

from collections import Counter
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple

from misa.floor.replanning.problem import move_cost_of
from misa.floor.state import windows
from misa.floor.state.floor import Floor
from misa.floor.work_states import Overdue, overdue_reports, progress_of
from misa.model.limits import WEIGHT_SCALE
from misa.model.order import Order
from misa.model.schedule import unscaled

# A plant that reports only exceptions finishes ever more orders by presumption. A status reads this
# many of them, and counts the rest.
PRESUMED_ORDERS_READ = 200

OrderState = Literal["on time", "late", "blocked", "finished", "cancelled"]
TaskState = Literal["running", "suspended", "dispatched", "to be dispatched"]


class OrderStatus(NamedTuple):
    """`done` of its `operations` have ended, as reported or presumed.

    A blocked order has a `reason` and no finish.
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
    coming ones, and `pinned` the operations that wait on a pin.

    What nobody has reported is presumed to go as planned. `presumed_finished` has the closed orders
    that rest on this, the latest first, and `earlier_presumed` counts those that are too old to be
    listed. `overdue` has the operations of all listed orders whose finish is still unreported.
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

    @property
    def presumed(self) -> Counter[str]:
        """By order, how many of the operations that are `done` are only presumed to be."""
        return Counter(report.order for report in self.overdue)


def order_states(floor: Floor, orders: Iterable[Order]) -> list[OrderStatus]:
    blocked, finishes, suspended = floor.blocked(), floor.finishes(), floor.suspended()
    states = []
    for order in orders:
        name, due, finish = order.name, order.due, finishes.get(order.name)
        works = (floor.work.get(step) for step in order.by_name if step not in suspended)
        done = sum(1 for work in works if work and work.end <= floor.now and work.begun)
        late = 0 if finish is None or due is None else max(0, finish - due)
        state: OrderState = "late" if late else "on time"
        if finish is None:
            state = "cancelled" if order.cancelled else "blocked"
        elif done == len(order.by_name) and finish <= floor.now:
            state = "finished"
        counts, reason = (done, len(order.by_name)), blocked.get(name)
        states.append(OrderStatus(name, state, due, order.weight, finish, late, *counts, reason))
    return states


def weighted_tardiness(states: Iterable[OrderStatus]) -> float:
    return unscaled(sum(round(state.weight * WEIGHT_SCALE) * state.tardiness for state in states))


def status_of(floor: Floor, event: int, all_orders: int, too_old: Set[str] = frozenset()) -> Status:
    """`too_old` are the presumed orders that are only counted, even if the floor has them."""
    orders = order_states(floor, (order for order in floor.open_orders() if not order.cancelled))
    settings = {field.name: getattr(floor.settings, field.name) for field in fields(floor.settings)}
    del settings["refiner"], settings["moves_freely"], settings["replay"]
    settings["move_cost"] = move_cost_of(floor)
    settings["w1"], settings["w2"] = floor.windows
    overdue, suspended = overdue_reports(floor), floor.suspended()
    closed = {report.order for report in overdue} - {order.name for order in orders}
    presumed = order_states(floor, (floor.orders[name] for name in sorted(closed - too_old)))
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
        presumed_running=tuple(
            step.name
            for _, step, _ in floor.placed()
            if progress_of(floor, step.name, suspended) == "presumed running"
        ),
        presumed_finished=tuple(sorted(presumed, key=lambda order: -(order.finish or 0))),
        earlier_presumed=len(too_old),
        overdue=tuple(overdue),
    )


def dispatch_lists(floor: Floor) -> dict[str, tuple[Task, ...]]:
    """For each machine, operator and tool, what is running and what the two windows hold."""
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
        for resource in (machine.name, *floor.crew_names(work.crew)):
            lists[resource].append(task)
    return {resource: tuple(tasks) for resource, tasks in lists.items()}
