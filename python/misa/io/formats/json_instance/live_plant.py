"""A JSON file of new orders, with the entries that it leaves to a live plant."""

from collections.abc import Iterator

from msgspec.structs import replace

from misa.io.formats.json_instance import layout
from misa.io.formats.json_instance.document import several
from misa.model.master_data import MasterData, group_name
from misa.model.names import Names, name_key


def with_entries_of(plant: MasterData, document: layout.Instance) -> layout.Instance:
    """The new entries come last, so that each message still finds its line."""
    machines = (*document.machines, *_machines(plant, document))
    wanted = (*(one.shop for one in machines), *(one.output_shop for one in document.products))
    own = Names(document.shops)
    new = [shop for shop in plant.shops if shop in wanted and own.find(shop) is None]
    shops = (*document.shops, *new)
    # The plant's own transport times apply, so any will do here.
    trips = {shop: dict.fromkeys(shops, 0) for shop in new}
    added = (replace(one, shop=own.find(one.shop) or one.shop) for one in machines)
    return replace(
        document,
        shops=shops,
        transport=trips | document.transport,
        machines=(*document.machines, *list(added)[len(document.machines) :]),
        resources=(*document.resources, *_resources(plant, document)),
    )


def _machines(plant: MasterData, document: layout.Instance) -> Iterator[layout.Machine]:
    """A work centre gets one entry, which the plant later takes for all its machines."""
    named = {
        name: None
        for entry in document.operations
        for name in (*(entry.machines or ()), *(way.machine for way in entry.ways or ()))
    }
    listed = {group_name(one.name) for one in document.machines}
    for name in named:
        if group_name(name) not in listed and (members := plant.machines_called(name)):
            yield layout.Machine(name, plant.shops[plant.machines[members[0]].shop])


def _resources(plant: MasterData, document: layout.Instance) -> Iterator[layout.Resource]:
    """Only of the kinds that the file asks for. For the others, the plant adds what it knows."""
    places: list[layout.OperationEntry | layout.Way] = [*document.operations]
    places += [way for entry in document.operations for way in entry.ways or ()]
    kinds = {kind for kind in ("operator", "tool") for one in places if several(getattr(one, kind))}
    setups = (row for machine in document.machines for row in machine.setups)
    if any(one.setter for one in places) or any(row.operator for row in setups):
        kinds.add("operator")
    listed = {name_key(group_name(one.name)) for one in document.resources}
    for one in plant.resources:
        if one.kind in kinds and name_key(group_name(one.name)) not in listed:
            yield layout.Resource(one.name, one.kind, one.skills)
