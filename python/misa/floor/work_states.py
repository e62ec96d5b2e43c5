"""How far the work has got, with what was reported kept apart from what is only presumed."""

from collections.abc import Container
from dataclasses import replace
from typing import Literal, NamedTuple

from misa.floor.state.floor import Floor, Stage
from misa.floor.state.vendor_returns import is_overdue
from misa.model.carried import told_apart
from misa.model.order import Order
from misa.model.schedule import Schedule

Progress = Literal[
    "planned",
    "dispatched",
    "presumed running",
    "reported running",
    "suspended",
    "overdue at vendor",
    "presumed finished",
    "reported finished",
]


class Overdue(NamedTuple):
    """An operation whose expected end has passed, and whose finish nobody has reported."""

    operation: str
    order: str
    machine: str
    start: int
    end: int
    start_reported: bool


def progress_of(floor: Floor, operation: str, suspended: Container[str]) -> Progress:
    """A finish that follows from a report on a later step counts as reported."""
    work = floor.work[operation]
    if not work.begun:
        return "dispatched" if work.stage == Stage.DISPATCHED else "planned"
    if work.stage == Stage.FINISHED:
        return "reported finished"
    if operation in suspended:
        return "suspended"
    if is_overdue(floor, operation):
        return "overdue at vendor"
    if work.end <= floor.now:
        return "presumed finished"
    return "reported running" if work.stage == Stage.STARTED else "presumed running"


def overdue_reports(floor: Floor) -> list[Overdue]:
    """The oldest first. Nobody waits for news of a cancelled order."""
    suspended, machines = floor.suspended(), floor.plant.machines
    found = [
        Overdue(step.name, order.name, machines[work.machine].name, *work[1:3], started)
        for order, step, work in floor.placed()
        if not order.cancelled and progress_of(floor, step.name, suspended) == "presumed finished"
        for started in [work.stage == Stage.STARTED]
    ]
    return sorted(found, key=lambda one: one.end)


def with_progress(schedule: Schedule, floor: Floor) -> Schedule:
    """The floor's schedule with two more carried columns, unless no work has begun."""
    if not any(work.begun for work in floor.work.values()):
        return schedule
    instance, suspended = schedule.instance, floor.suspended()
    steps = {one.name: progress_of(floor, one.name, suspended) for one in instance._operations}

    def of_order(name: str) -> str:
        states = {steps.get(step) for step in floor.orders[name].by_name}
        if not states <= {"presumed finished", "reported finished"}:
            return ""
        return "presumed finished" if "presumed finished" in states else "reported finished"

    taken = {column.title for column in instance.carried}
    of_orders, of_steps = told_apart(
        [("plant", "order progress"), ("plant", "progress")], taken.__contains__
    )

    def described(order: Order) -> Order:
        order = order.with_each(
            lambda one: one.replace(texts=(*one.texts, (of_steps, steps[one.name])))
        )
        return order.replace(texts=(*order.texts, (of_orders, of_order(order.name))))

    orders = tuple(map(described, instance.orders))
    return replace(schedule, instance=replace(instance, orders=orders))
