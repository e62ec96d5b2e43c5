"""The loads in a floor's ovens: operations with one oven, one start and one end."""

from collections.abc import Iterable, Sequence

from misa.floor.state.floor import Floor, Work
from misa.floor.state.modes import fitting_modes, quickest_mode
from misa.model.crews import Crew
from misa.model.limits import FULL_LOAD
from misa.model.loads import load_of
from misa.model.modes import Mode
from misa.model.order import Operation


def load_with(floor: Floor, name: str) -> list[str]:
    """The operation, and then the others in its load."""
    work = floor.work.get(name)
    if work is None or work.machine not in floor.plant.ovens:
        return [name]
    mates = (key for key, other in floor.work.items() if floor.share_a_load(work, other))
    return [name, *sorted(key for key in mates if key != name)]


def loads_of(floor: Floor) -> dict[str, tuple[str, ...]]:
    """For each operation that shares a load, all that are in it."""
    ovens, loads = floor.plant.ovens, dict[tuple[int, int, int], list[str]]()
    for name, work in floor.work.items() if ovens else ():
        if work.machine in ovens and work.start < work.end:
            loads.setdefault(work[:3], []).append(name)
    shared = (tuple(sorted(names)) for names in loads.values() if len(names) > 1)
    return {name: names for names in shared for name in names}


def put(floor: Floor, name: str, work: Work) -> None:
    """Gives an operation's whole load other times or people. The others keep their stage."""
    for mate in load_with(floor, name)[1:]:
        floor.work[mate] = work.at(floor.work[mate].stage)
    floor.work[name] = work


def fit_together(floor: Floor, operations: Sequence[Operation], machine: int, crew: Crew) -> bool:
    """Whether they may share a load there, with the crew of the first."""
    plant, loads = floor.plant, []
    for operation in operations:
        if machine not in operation.machines:
            return False
        modes = fitting_modes(plant, operation, machine, crew)
        modes = modes or [quickest_mode(plant, operation, machine, crew)]
        loads.append({one.kind: one.size for m in modes if (one := load_of(plant, operation, m))})
    return any(sum(own.get(kind, FULL_LOAD + 1) for own in loads) <= FULL_LOAD for kind in loads[0])


def load_mode(floor: Floor, operations: Iterable[Operation], machine: int, crew: Crew) -> Mode:
    """The mode of the first, with the longest of their times."""
    first, *others = modes = [quickest_mode(floor.plant, one, machine, crew) for one in operations]
    if not others:
        return first
    duration, per_batch = max(m.duration for m in modes), max(m.per_batch for m in modes)
    return first.replace(duration=duration, per_batch=per_batch)


def operations_with(floor: Floor, operation: Operation) -> list[Operation]:
    """As `load_with`."""
    return [operation, *(floor.operation(one)[1] for one in load_with(floor, operation.name)[1:])]
