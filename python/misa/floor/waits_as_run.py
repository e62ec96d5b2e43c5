"""The longest waits of a made-up floor, which may miss one once the step before it has begun."""

from dataclasses import replace

from misa.model.missed_waits import missed_waits
from misa.model.order import Operation
from misa.model.schedule import Schedule


def with_real_waits(real: Schedule) -> tuple[Schedule, tuple[str, ...]]:
    """For an instance that allows the waits as they were, and the operations whose was too long."""
    instance, waits = real.instance, dict[str, int]()
    for before, _, _, start in missed_waits(real):
        name = instance._operations[before].name
        waits[name] = max(waits.get(name, 0), start - real.ends[before])
    if not waits:
        return real, ()

    def allowing(one: Operation) -> Operation:
        if one.name not in waits:
            return one
        return one.replace(rules=one.rules.replace(longest_wait=waits[one.name]))

    orders = tuple(order.with_each(allowing) for order in instance.orders)
    return replace(real, instance=replace(instance, orders=orders)), tuple(waits)
