"""An instance as the journals of the first two releases digested it: as flat tables.

This is a stored format, so nothing here may change.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from misa.model import flat_views
from misa.model.instance import Instance
from misa.model.modes import are_plain
from misa.model.order import Rules
from misa.model.setups import spelled_out
from misa.model.spread import ASSUMED_SPREAD

_WAY = "machine", "duration", "operators", "tools", "per_batch"


def flat_forms(instance: Instance, families: Sequence[Sequence[str]]) -> Iterator[dict[str, Any]]:
    """There are none if the instance has something that those releases could not read.

    A general row of setups is spelled out for each machine's `families`, as the reader gave them.
    """
    operations, orders = instance._operations, instance.orders
    # Tables that state no spread have not changed since then, so their runs still count.
    is_assumed = bool(families) and instance.spread == ASSUMED_SPREAD
    if (instance._with_plant(spread=0) if is_assumed else instance)._strays:
        return
    if not families and any(
        row.is_general for one in instance.plant.machines for row in one.setups
    ):
        return
    if any(r != Rules(r.wait_after, r.at_break, r.transfer) for r in {o.rules for o in operations}):
        return
    if _has_later_fields(instance):
        return
    rows = flat_views.operation_views(operations, instance._job_of, instance._predecessors)
    further = {
        "resources": instance.resources,
        "vendors": instance.vendors,
        "timing": "late" if instance.timing == "late" else None,
        "buffer": instance.buffer,
        "carried": instance.carried,
    }
    tables = {
        "shops": instance.shops,
        "transport": instance.transport,
        "machines": list(_machines(instance, families)),
        "products": [(o.name, o.arrival, o.due, o.weight, o.output_shop) for o in orders],
        "jobs": [(job, order) for order, job in instance._jobs],
        "operations": list(rows),
        "clock": instance.clock,
        "objective": instance.objective,
        **{name: value for name, value in further.items() if value},
    }
    for steps in _steps(instance):
        yield tables | ({"steps": steps} if steps else {})


def _has_later_fields(instance: Instance) -> bool:
    plant, operations = instance.plant, instance._operations
    return (
        bool(plant.ovens)
        or any(row.operator or row.needs_parts for one in plant.machines for row in one.setups)
        or any(one.same_machine_as for one in operations)
        or any(mode.setters or mode.attention != 1 for one in operations for mode in one.modes)
    )


def _machines(instance: Instance, families: Sequence[Sequence[str]]) -> Iterator[tuple[Any, ...]]:
    for index, one in enumerate(instance.plant.machines):
        hours = one.calendar
        calendar = {"shifts": hours.shifts, "period": hours.period, "downtime": hours.downtime}
        extra = {"extra": hours.extra} if hours.extra else {}
        rows = spelled_out(one.setups, families[index] if index < len(families) else ())
        setups = [(row.before, row.after, row.time) for row in rows]
        yield one.name, one.shop, {**calendar, **extra}, setups, one.initial_family


def _steps(instance: Instance) -> Iterator[list[dict[str, Any]]]:
    """In two forms: tables gave ways to both steps of an overlap, even if these said no more."""
    operations = instance._operations if instance._has_rules else ()
    overlapping = {index for index, one in enumerate(operations) if one.rules.transfer}
    overlapping |= {
        after
        for index in overlapping
        for after in instance._successors[index]
        if instance._transfer(index, after)
    }
    plain = {index for index in overlapping if are_plain(operations[index].modes)}
    for with_ways in (set(), plain) if plain else (plain,):
        yield [
            {
                "ways": [{key: getattr(mode, key) for key in _WAY} for mode in one.modes]
                if index in with_ways or not are_plain(one.modes)
                else [],
                "wait_after": one.rules.wait_after,
                "at_break": one.rules.at_break,
                "transfer": one.rules.transfer,
            }
            for index, one in enumerate(operations)
        ]
