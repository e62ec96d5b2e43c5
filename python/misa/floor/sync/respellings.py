"""Names in a later file that are new to a plant only by their case, spacing or encoding.

A plant matches names exactly, as two that differ so little may well be two things.
"""

from collections.abc import Collection, Iterator, Sequence

from misa.io.tables.names import Names
from misa.model.errors import hidden_difference
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.model.order import Order
from misa.model.wording import listed


def respelling_notes(
    plant: MasterData, known: Collection[Order], source: Instance, given: Collection[Order]
) -> list[Issue]:
    """`given` are the orders of `source`, under the names that they would have in the plant."""
    ours, theirs = _names(plant, known), _names(source.plant, given)
    found = [
        f'{kind} "{new}" for "{old}"{hidden_difference(new, old)}'
        for kind in ours
        for new, old in _respelled(ours[kind], theirs[kind])
    ]
    if not found:
        return []
    message = (
        f"the file spells names otherwise than the plant, so they count as new: {listed(found)}. "
        "If they mean the same, spell them as the plant does, after an undo if this is applied."
    )
    return [Issue("respelled-name", message)]


def _names(plant: MasterData, orders: Collection[Order]) -> dict[str, list[str]]:
    operations = [operation for order in orders for operation in order.operations]
    return {
        "shop": list(plant.shops),
        "machine or vendor": [machine.name for machine in plant.machines],
        "operator or tool": [resource.name for resource in plant.resources],
        "skill": [skill for resource in plant.resources for skill in resource.skills],
        "setup family": [operation.family for operation in operations if operation.family],
        "order": [order.name for order in orders],
        "step": [operation.name for operation in operations],
    }


def _respelled(ours: Sequence[str], theirs: Sequence[str]) -> Iterator[tuple[str, str]]:
    """A file that has both spellings means two things."""
    known, given = set(ours), dict.fromkeys(theirs)
    lacking = Names(name for name in ours if name not in given)
    for name in given:
        if name not in known and (old := lacking.find(name)):
            yield name, old
