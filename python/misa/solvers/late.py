"""Late timing: a finished plan, moved as close to the due dates as the rules allow."""

from misa import _core
from misa.model import far_dates
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.model.working_days import last_end_before
from misa.solvers.retime import Direction, Terms, retimed
from misa.solvers.scenarios import safe_finishes

# Late work lies close together, so delays add up more than in the early plan. Each round measures
# that, and gives the orders that need it more room.
ROUNDS_FOR_ROOM = 8


def latest(residual: Residual, early: Schedule) -> Schedule:
    """No order ends after the later of its due date less the buffer and its end in `early`.

    Where times stray, it ends so much earlier that its safe finish keeps that date too.
    A child without a due date ends when its parents need it.
    Started and pinned work stays. So does work at its published place, if moving has a cost.
    """
    deadlines = _deadlines(residual, early)
    plan = _moved_up_to(residual, early, deadlines)
    if not residual.instance._strays:
        return plan
    limits = list(map(max, deadlines, safe_finishes(residual, early)))
    for attempt in range(ROUNDS_FOR_ROOM):
        safe = safe_finishes(residual, plan)
        misses = [max(0, sure - limit) for sure, limit in zip(safe, limits, strict=True)]
        if not any(misses):
            break
        # An order that is as early as it can be is held up by others, and so they give way too.
        rows = zip(misses, safe, plan.finishes, early.finishes, strict=True)
        stuck = [(miss, sure) for miss, sure, end, first in rows if miss and end <= first]
        common = max((miss for miss, _ in stuck), default=0) * attempt
        until = max((sure for _, sure in stuck), default=-1)
        starts = _first_starts(plan)
        for at, end in enumerate(plan.finishes):
            if room := max(misses[at], common if starts[at] < until else 0):
                deadlines[at] = max(early.finishes[at], end - room)
        plan = _moved_up_to(residual, early, deadlines)
    return plan


def _first_starts(plan: Schedule) -> list[int]:
    starts = list(plan.finishes)
    for order, start in zip(plan.instance._order_of, plan.starts, strict=True):
        starts[order] = min(starts[order], start)
    return starts


def _moved_up_to(residual: Residual, early: Schedule, deadlines: list[int]) -> Schedule:
    instance = residual.instance
    published = residual.published if residual.move_cost else None
    last_end = early.makespan if residual.objective == "makespan" else _core.NEVER

    def terms(index: int) -> Terms:
        start = None
        if published is not None and published.machines[index] == early.machines[index]:
            start = published.starts[index]
        deadline = deadlines[order := instance._order_of[index]]
        if instance._strays:
            # The order moves as a whole, and so keeps the slack between its steps.
            deadline = early.ends[index] + deadline - early.finishes[order]
        if rules := instance._last_waits.get(index):
            deadline = min(deadline, last_end_before(instance.plant, rules, deadlines[order]))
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
        finish if order.due is None else max(finish, order.due - instance.buffer)
        for order, finish in zip(instance.orders, early.finishes, strict=True)
    ]
    last = max(deadlines, default=0)
    for index in instance._awaited_operations:
        if instance.orders[child := instance._order_of[index]].due is None:
            deadlines[child] = last
    return deadlines
