"""All that an operation can hold, numbered: machines and vendors, then operators and tools."""

from collections import Counter
from typing import Literal, NamedTuple

from misa.model.calendar import Calendar
from misa.model.instance import Instance
from misa.model.master_data import NO_VENDOR, MasterData
from misa.model.schedule import Schedule
from misa.model.wording import counted

# In the order in which charts list them.
KINDS = ("machine", "operator", "tool", "vendor")


class Holder(NamedTuple):
    """Only a machine has a `shop`. `group` is the heading that a chart lists it under."""

    name: str
    kind: Literal["machine", "operator", "tool", "vendor"]
    shop: int | None
    group: str
    calendar: Calendar

    @property
    def title(self) -> str:
        """Its name within a sentence, after its kind unless the name tells that."""
        if self.kind == "machine" or self.name.lower().split()[:1] == [self.kind]:
            return self.name
        return f"{self.kind} {self.name}"


def holders(plant: MasterData) -> list[Holder]:
    waits = any(plant.name_of(vendor) == NO_VENDOR for vendor in plant.vendors)
    outside = "Vendors and waits" if waits else "Vendors"
    machines = [
        Holder(machine.name, "vendor", None, outside, machine.calendar)
        if shop is None
        else Holder(machine.name, "machine", shop, plant.shops[shop], machine.calendar)
        for machine, shop in zip(plant.machines, plant.shop_of, strict=True)
    ]
    return machines + [
        Holder(one.name, one.kind, None, f"{one.kind.title()}s", one.calendar)
        for one in plant.resources
    ]


def chart_order(plant: list[Holder]) -> list[int]:
    """Machines by shop, then operators, tools and vendors."""
    return sorted(range(len(plant)), key=lambda i: (KINDS.index(plant[i].kind), plant[i].shop or 0))


def crew_of(schedule: Schedule, operation: int) -> list[int]:
    """The numbers of an operation's operators and tools."""
    first = len(schedule.instance.machines)
    return [first + resource for resource in dict.fromkeys(schedule._crew(operation))]


def plant_text(instance: Instance) -> str:
    """Such as "5 machines in 2 shops, 3 operators, 1 vendor"."""
    counts: Counter[str] = Counter(
        one.kind for one in holders(instance.plant) if (one.kind, one.name) != ("vendor", NO_VENDOR)
    )
    machines = f"{counted(counts['machine'], 'machine')} in {counted(len(instance.shops), 'shop')}"
    return ", ".join([machines, *(counted(counts[k], k) for k in KINDS[1:] if counts[k])])
