"""The machines, operators and tools that a typed name stands for.

Any spelling will do, where that leaves one name. Like units also go by the name that they
share, as "Bench" for "Bench #1" and "Bench #2".
"""

from collections.abc import Iterable

from misa.model.errors import InputError, unknown_name
from misa.model.master_data import MasterData, group_name
from misa.model.names import Names

# How many of the units under one name a message lists.
UNITS_SHOWN = 5


def names_in(texts: Iterable[str]) -> tuple[str, ...]:
    """Each text may hold several, with ";" between them."""
    return tuple(name for text in texts for part in text.split(";") if (name := part.strip()))


def machines_named(plant: MasterData, name: str) -> list[int]:
    return _named(plant, range(len(plant.machines)), "machine", name)


def crew_named(plant: MasterData, name: str) -> list[int]:
    """Operators or tools, by their positions in `plant.resources`."""
    first = len(plant.machines)
    numbers = _named(plant, range(first, len(plant.all_resources)), "operator or tool", name)
    return [number - first for number in numbers]


def resources_named(plant: MasterData, name: str) -> list[int]:
    resources = range(len(plant.all_resources))
    kind = "machine, operator or tool" if plant.resources else "machine"
    return _named(plant, resources, kind, name)


def resource_named(plant: MasterData, name: str) -> int:
    """The one that can be down."""
    resource, *others = resources = resources_named(plant, name)
    if others:
        units = ", ".join(f'"{plant.name_of(one)}"' for one in resources[:UNITS_SHOWN])
        more = " and so on" if len(resources) > UNITS_SHOWN else ""
        raise InputError(
            f'there are {len(resources)} of "{name}". Name one of them: {units}{more}.',
            code="ambiguous-name",
        )
    if resource in plant.vendors:
        raise InputError(
            f'"{name}" stands for work on the clock, which is never down. Give each step that is '
            "held up there its expected return, as an overrun."
        )
    return resource


def _named(plant: MasterData, resources: Iterable[int], kind: str, name: str) -> list[int]:
    own = {plant.name_of(resource): [resource] for resource in resources}
    groups: dict[str, list[int]] = {}
    for unit, (resource,) in own.items():
        groups.setdefault(group_name(unit), []).append(resource)
    known = groups | own
    if (found := Names(known).find(str(name))) is None:
        raise unknown_name(kind, name, known)
    return known[found]
