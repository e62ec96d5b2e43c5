"""How far the work has got, with what was reported kept apart from what is only presumed."""

from collections.abc import Container
from dataclasses import replace
from typing import Literal, NamedTuple

from misa.floor.state.floor import Floor, Stage
from misa.model.carried import Carried, Owner, told_apart
from misa.model.schedule import Schedule

Progress = Literal[
    "planned",
    "dispatched",
    "presumed running",
    "reported running",
    "suspended",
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
    if work.end <= floor.now:
        return "presumed finished"
    return "reported running" if work.stage == Stage.STARTED else "presumed running"


def overdue_reports(floor: Floor) -> list[Overdue]:
    """The oldest first. Nobody waits for news of a cancelled order."""
    suspended, machines = floor.suspended(), floor.layout.machines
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
    steps = {one.name: progress_of(floor, one.name, suspended) for one in instance.operations}

    def of_order(name: str) -> str:
        states = {steps.get(step) for step in floor.orders[name].names}
        if not states <= {"presumed finished", "reported finished"}:
            return ""
        return "presumed finished" if "presumed finished" in states else "reported finished"

    taken = {column.title for column in instance.carried}

    def column(title: str, owner: Owner, texts: tuple[str, ...]) -> Carried:
        return Carried(told_apart([("plant", title)], taken.__contains__)[0], owner, texts)

    carried = (
        *instance.carried,
        column("order progress", "product", tuple(of_order(p.name) for p in instance.products)),
        column("progress", "operation", tuple(steps.values())),
    )
    return replace(schedule, instance=replace(instance, carried=carried))
