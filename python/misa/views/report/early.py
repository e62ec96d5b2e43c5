"""The early plan behind one with late timing.

Late timing moves waits to the front of an order, where they look like a choice, and moves work past
other work that it never had to wait for. What holds an order up shows only with each operation put
back into the first gap that holds it, on the same machine and with the same crew.
"""

from misa.model.residual import Residual
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers.retime import Direction, Terms, retimed


def started_early(schedule: Schedule) -> Schedule:
    """Work stays as long as it is drawn and none moves later, so a broken rule may stay broken."""
    running = Running.of(schedule)
    durations = [
        running.hours_worked(index).work_between(start, end)
        if machine != UNPLANNED and 0 <= start <= end
        else 0
        for index, (machine, start, end) in enumerate(
            zip(schedule.machines, schedule.starts, schedule.ends, strict=True)
        )
    ]
    return retimed(
        Residual.whole(schedule.instance),
        schedule,
        Direction.EARLIEST,
        lambda index: Terms(last_start=schedule.starts[index]),
        durations,
    )
