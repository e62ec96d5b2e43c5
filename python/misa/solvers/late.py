"""Late timing: a finished plan, moved as close to the due dates as the rules allow."""

from misa import _core
from misa.model import far_dates
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.model.working_days import last_end_before
from misa.solvers.retime import Direction, Terms, retimed
from misa.solvers.scenarios import margins


def latest(residual: Residual, early: Schedule) -> Schedule:
    """No order ends after the later of its due date less the buffer and its end in `early`.

    Where times stray, it ends as much earlier as its safe finish lies after its end in `early`.
    A child without a due date ends when its parents need it.
    Started and pinned work stays. So does work at its published place, if moving has a cost.
    """
    instance, deadlines = residual.instance, _deadlines(residual, early)
    published = residual.published if residual.move_cost else None
    last_end = early.makespan if residual.objective == "makespan" else _core.NEVER

    def terms(index: int) -> Terms:
        start = None
        if published is not None and published.machines[index] == early.machines[index]:
            start = published.starts[index]
        deadline = deadlines[instance._order_of[index]]
        if rules := instance._last_waits.get(index):
            deadline = last_end_before(instance.plant, rules, deadline)
        return Terms(deadline=min(deadline, last_end), published=start)

    return retimed(residual, early, Direction.LATEST, terms)


def refuse_far_due_dates(residual: Residual) -> None:
    """Late work waits for its due date, and shifts are not unrolled over decades."""
    instance, clock, now = residual.instance, residual.instance.clock, residual.now
    if (
        clock is None
        or residual.objective == "makespan"
        or not far_dates.has_shifts(instance.plant)
    ):
        return
    dates = [(o.due - instance.buffer, o.name) for o in instance.orders if o.due is not None]
    step = far_dates.ticks_of(clock, far_dates.LONGEST_WAIT_YEARS)
    arrivals = (order.arrival for order in instance.orders)
    last = far_dates.last_within(step, now, (*arrivals, *(date for date, _ in dates)))
    for date, name in sorted(dates):
        if date > last:
            distance = far_dates.distance_text(clock, date - now)
            raise far_dates.too_far(
                f'the timing is late, and order "{name}" is due {distance} the plan begins'
            )


def _deadlines(residual: Residual, early: Schedule) -> list[int]:
    instance = residual.instance
    deadlines = [
        finish if order.due is None else max(finish, order.due - instance.buffer - margin)
        for order, finish, margin in zip(
            instance.orders, early.finishes, margins(residual, early), strict=True
        )
    ]
    last = max(deadlines, default=0)
    for index in instance._awaited_operations:
        if instance.orders[child := instance._order_of[index]].due is None:
            deadlines[child] = last
    return deadlines
