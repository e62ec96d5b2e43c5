"""What a planner expects of the work that is running on a made-up floor."""

from collections import defaultdict
from collections.abc import Mapping

from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.settings import Settings
from misa.floor.state.staffing import going_on
from misa.floor.trial.real_times import expected_duration
from misa.model.duties import listed
from misa.model.modes import Mode
from misa.model.running import Running
from misa.model.schedule import Schedule


def expected_work(real: Schedule, modes: Mapping[int, Mode], now: int) -> dict[int, Work]:
    """Of the operations that are running, each in its mode. It tells nothing of their real ends."""
    instance, running = real.instance, Running.of(real)
    loads = defaultdict[tuple[int, ...], list[int]](list)
    for index in modes:
        machine, start, _ = real._placement(index)
        loads[(machine, start) if machine in instance.plant.ovens else (index,)].append(index)
    floor, expected = Floor(instance.plant, Settings(), now), dict[int, Work]()
    if instance._roster_rules:
        floor.orders = {order.name: order for order in instance.orders}
        floor.work = {instance._operations[at].name: _so_far(real, at, now) for at in modes}
    for load in loads.values():
        work, hours = _so_far(real, load[0], now), running.hours_worked(load[0])
        worked = hours.work_between(work.start, now)
        total = max(expected_duration(instance, at, modes[at], worked) for at in load)
        if instance._roster_rules:
            first = max(load, key=lambda at: modes[at].per_batch)
            work = going_on(floor, instance._operations[first], work, now, total - worked)
            floor.work |= {instance._operations[at].name: work for at in load}
        else:
            work = work._replace(end=hours.end(work.start, total))
        expected |= dict.fromkeys(load, work)
    return expected


def _so_far(real: Schedule, index: int, now: int) -> Work:
    """Up to the present tick. Whoever is setting it stays until the time per batch is done."""
    machine, start, _ = real._placement(index)
    duties = listed(
        duty if duty.task == "set" else duty._replace(end=min(duty.end, now + 1))
        for duty in real._duties(index)
        if duty.start <= now or duty.task == "set"
    )
    return Work(machine, start, now + 1, Stage.STARTED, real._crew(index), duties)
