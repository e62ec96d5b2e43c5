"""The machines, operators and tools that a typed name stands for.

Case and spacing do not matter, where that leaves one name. Like units also go by the name that they
share, as "Bench" for "Bench #1" and "Bench #2".
"""

from collections.abc import Iterable

from misa.floor.state.availability import holder_name
from misa.io.tables.names import Names
from misa.model.errors import InputError, unknown
from misa.model.instance import Instance
from misa.model.steps import group_name

# How many of the units under one name a message lists.
UNITS_SHOWN = 5


def names_in(texts: Iterable[str]) -> tuple[str, ...]:
    """Each text may hold several, with ";" between them."""
    return tuple(name for text in texts for part in text.split(";") if (name := part.strip()))


def machines_named(layout: Instance, name: str) -> list[int]:
    return _named(layout, range(len(layout.machines)), "machine", name)


def resources_named(layout: Instance, name: str) -> list[int]:
    holders = (~index for index in range(len(layout.resources)))
    return [~holder for holder in _named(layout, holders, "operator or tool", name)]


def holders_named(layout: Instance, name: str) -> list[int]:
    holders = [*range(len(layout.machines)), *(~index for index in range(len(layout.resources)))]
    kind = "machine, operator or tool" if layout.resources else "machine"
    return _named(layout, holders, kind, name)


def holder_named(layout: Instance, name: str) -> int:
    """The one that can be down."""
    holder, *others = holders = holders_named(layout, name)
    if others:
        units = ", ".join(f'"{holder_name(layout, one)}"' for one in holders[:UNITS_SHOWN])
        more = " and so on" if len(holders) > UNITS_SHOWN else ""
        raise InputError(f'there are {len(holders)} of "{name}". Name one of them: {units}{more}.')
    if holder in layout.vendors:
        raise InputError(
            f'"{name}" stands for work on the clock, which is never down. Give each step that is '
            "held up there its expected return, as an overrun."
        )
    return holder


def _named(layout: Instance, holders: Iterable[int], kind: str, name: str) -> list[int]:
    own = {holder_name(layout, holder): [holder] for holder in holders}
    groups: dict[str, list[int]] = {}
    for unit, (holder,) in own.items():
        groups.setdefault(group_name(unit), []).append(holder)
    known = groups | own
    if (found := Names(known).find(str(name))) is None:
        raise InputError(unknown(kind, name, known))
    return known[found]
