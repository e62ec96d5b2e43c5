"""How reports name, group and order a plant's resources, by their numbers in `all_resources`."""

from collections import Counter

from misa.model.instance import Instance
from misa.model.master_data import NO_VENDOR, MasterData
from misa.model.wording import counted

# In the order in which charts list them.
KINDS = ("machine", "operator", "tool", "vendor")


def title_of(plant: MasterData, resource: int) -> str:
    """Its name within a sentence, after its kind unless the name tells that."""
    name, kind = plant.name_of(resource), plant.kind_of(resource)
    return name if kind == "machine" or name.lower().split()[:1] == [kind] else f"{kind} {name}"


def shop_of(plant: MasterData, resource: int) -> int | None:
    """Only a machine has one."""
    return plant.shop_of[resource] if plant.is_machine(resource) else None


def group_of(plant: MasterData, resource: int) -> str:
    """The heading that a chart lists it under."""
    if (shop := shop_of(plant, resource)) is not None:
        return plant.shops[shop]
    kind = plant.kind_of(resource)
    if kind == "vendor" and NO_VENDOR in map(plant.name_of, plant.vendors):
        return "Vendors and waits"
    return f"{kind.title()}s"


def chart_order(plant: MasterData) -> list[int]:
    """Machines by shop, then operators, tools and vendors."""
    return sorted(
        range(len(plant.all_resources)),
        key=lambda one: (KINDS.index(plant.kind_of(one)), shop_of(plant, one) or 0),
    )


def plant_text(instance: Instance) -> str:
    """Such as "5 machines in 2 shops, 3 operators, 1 vendor"."""
    plant = instance.plant
    counts: Counter[str] = Counter(map(plant.kind_of, range(len(plant.all_resources))))
    counts["vendor"] -= NO_VENDOR in map(plant.name_of, plant.vendors)
    machines = f"{counted(counts['machine'], 'machine')} in {counted(len(plant.shops), 'shop')}"
    return ", ".join([machines, *(counted(counts[k], k) for k in KINDS[1:] if counts[k])])
