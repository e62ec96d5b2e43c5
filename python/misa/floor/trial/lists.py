"""A floor that keeps to its lists, and what a planner can see of it."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace

from misa.floor.trial.real_times import RealTimes
from misa.floor.trial.running_work import expected_work
from misa.model.crews import Crew
from misa.model.duties import Duties
from misa.model.instance import Instance
from misa.model.master_data import Objective
from misa.model.modes import Mode
from misa.model.order import Operation, Pin
from misa.model.residual import Residual
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Placement, Schedule
from misa.solvers.retime import Direction, Terms, retimed

# By operation, the people of work that has started. They may differ from those of its list.
_Staff = Mapping[int, tuple[Crew, Duties]]


class ListFloor:
    """Each machine, operator and tool works down its list. Machines set up ahead.

    Pinned work starts at its pin, or as soon after it as it can. Under late timing nothing starts
    before its planned start. A setup that a new list has no use for is lost.

    `real` is how the present lists will run to their end. Only `seen` may be shown to a planner.
    """

    def __init__(self, plan: Schedule, times: RealTimes, now: int = 0) -> None:
        self._times = times
        self._modes: dict[str, Mode] = {}
        # When the present lists were given, and the earlier setups that they went on with.
        self._given = now
        self._setting_up: dict[str, int] = {}
        self._unpinned = plan.instance, _without_pins(plan.instance)
        self.plan = self.real = plan
        self._run(plan, now, {}, {}, {})

    def follow(self, plan: Schedule, now: int) -> None:
        """Takes new lists for all that has not started. The plan may have further orders."""
        instance, operations = plan.instance, plan.instance._operations
        real = self.real._carried_to(instance)
        started = _started(real, now)
        before, setting_up = _heads(self.plan._carried_to(instance), started), {}
        for machine, index in _heads(plan, started).items():
            if machine in before and operations[before[machine]].family == operations[index].family:
                setting_up[index] = self._known_since(operations[before[machine]])
        self._run(plan, now, started, _staff(real, started), setting_up)

    def seen(self, instance: Instance, objective: Objective, now: int) -> tuple[Residual, Schedule]:
        """What is left to plan, and the present lists at standard times from now on.

        Running work has its expected end. Work whose parts are made and whose setup has begun is
        frozen, and so is pinned work. `instance` may have further orders, which stay unplanned.
        """
        plan, real = self.plan._carried_to(instance), self.real._carried_to(instance)
        started = _started(real, now)
        done = {index for index, placement in started.items() if placement.end <= now}
        staff, operations = _staff(real, done), instance._operations
        modes = {at: self._modes[operations[at].name] for at in started if at not in done}
        for index, work in expected_work(real, modes, now).items():
            started[index] = Placement(work.machine, work.start, work.end)
            if instance._roster_rules:
                staff[index] = work.crew, work.duties
        heads, lasts = _heads(plan, started), _lasts(instance, started)
        setting_up = {
            index: since
            for machine, index in heads.items()
            if done.issuperset(instance._predecessors[index])
            if _setup(instance, lasts.get(machine), machine, index)
            if machine not in lasts or started[lasts[machine]].end < now
            if (since := self._known_since(instance._operations[index])) < now
        }
        warm = self._timed(plan, now, started, staff, setting_up, None)
        pinned = (i for i in Residual.whole(instance).pins() if plan.machines[i] != UNPLANNED)
        frozen = {
            index: Pin(warm.machines[index], warm.starts[index])
            for index in (*setting_up, *pinned)
            if index not in started
        }
        crews = {index: crew for index in (*started, *frozen) if (crew := warm._crew(index))}
        duties = {index: own for index in (*started, *frozen) if (own := warm._duties(index))}
        return Residual(instance, objective, now, started, frozen, crews=crews, duties=duties), warm

    def _known_since(self, head: Operation) -> int:
        """From when its machine could set up for the next operation on its list."""
        return self._setting_up.get(head.name, self._given)

    def _run(
        self,
        plan: Schedule,
        now: int,
        started: Mapping[int, Placement],
        staff: _Staff,
        setting_up: Mapping[int, int],
    ) -> None:
        instance, running = plan.instance, Running.of(plan)
        durations = [0] * len(instance._operations)
        for index, operation in enumerate(instance._operations):
            if index not in started and (mode := running.mode(index)):
                self._modes[operation.name] = mode
                durations[index] = self._times.duration(operation, mode, plan._crew(index))
        self._given = now
        self._setting_up = {instance._operations[i].name: at for i, at in setting_up.items()}
        self.plan, self.real = plan, self._timed(plan, now, started, staff, setting_up, durations)

    def _timed(
        self,
        plan: Schedule,
        now: int,
        started: Mapping[int, Placement],
        staff: _Staff,
        setting_up: Mapping[int, int],
        durations: Sequence[int] | None,
    ) -> Schedule:
        """The setup of an operation in `setting_up` may begin then, and any other from `now` on."""
        instance = plan.instance
        releases = [now] * len(instance._operations)
        for index, pin in Residual.whole(instance).pins().items():
            releases[index] = max(now, pin.start)
        if instance.timing == "late":
            releases = list(map(max, releases, plan.starts))
        lasts, hours = _lasts(instance, started), instance.plant.working_times()
        for machine, index in _heads(plan, started).items():
            if setup := _setup(instance, lasts.get(machine), machine, index):
                set_up = hours[machine].end(setting_up.get(index, now), setup)
                releases[index] = max(releases[index], set_up)
        starts, ends = list(plan.starts), list(plan.ends)
        for index, placement in started.items():
            _, starts[index], ends[index] = placement
        if self._unpinned[0] is not instance:
            self._unpinned = instance, _without_pins(instance)
        free = self._unpinned[1]
        given = replace(plan, instance=free, starts=tuple(starts), ends=tuple(ends))
        crews = {index: crew for index, (crew, _) in staff.items()}
        duties = {index: own for index, (_, own) in staff.items() if own}
        timed = retimed(
            Residual(free, "makespan", started=started, crews=crews, duties=duties),
            _staffed(given, staff),
            Direction.LEFT,
            lambda index: Terms(release=releases[index]),
            durations,
        )
        return replace(timed, instance=instance)


def _without_pins(instance: Instance) -> Instance:
    if not any(operation.pin for operation in instance._operations):
        return instance
    orders = (order.with_each(lambda one: one.replace(pin=None)) for order in instance.orders)
    return replace(instance, orders=tuple(orders))


def _started(real: Schedule, now: int) -> dict[int, Placement]:
    placements = map(Placement, real.machines, real.starts, real.ends)
    return {i: one for i, one in enumerate(placements) if one.start < now and one.machine >= 0}


def _staff(real: Schedule, started: Iterable[int]) -> dict[int, tuple[Crew, Duties]]:
    """Empty where everybody stays with the work on their list."""
    if not real.instance._roster_rules:
        return {}
    return {index: (real._crew(index), real._duties(index)) for index in started}


def _staffed(plan: Schedule, staff: _Staff) -> Schedule:
    if not (staff and plan.instance.resources):
        return plan
    own = [staff.get(at) or (plan._crew(at), plan._duties(at)) for at in range(len(plan.starts))]
    crews, duties = zip(*own, strict=True)
    return replace(plan, resources=crews, duties=duties)


def _heads(plan: Schedule, started: Container[int]) -> dict[int, int]:
    """The next operation on the list of each machine that has setups."""
    machines, starts, ends = plan.machines, plan.starts, plan.ends
    changing = {at for at, machine in enumerate(plan.instance.plant.machines) if machine.setups}
    waiting = [
        i for i in plan.instance._topological if machines[i] in changing and i not in started
    ]
    waiting.sort(key=lambda index: (starts[index], ends[index]))
    return {machines[index]: index for index in reversed(waiting)}


def _lasts(instance: Instance, started: Mapping[int, Placement]) -> dict[int, int]:
    """The operation that each machine has started last."""
    begun = [index for index in instance._topological if index in started]
    begun.sort(key=lambda index: started[index][1:])
    return {started[index].machine: index for index in begun}


def _setup(instance: Instance, last: int | None, machine: int, index: int) -> int:
    plant, operations = instance.plant, instance._operations
    before = plant.machines[machine].initial_family if last is None else operations[last].family
    return plant.setup_time(machine, before, operations[index].family)
