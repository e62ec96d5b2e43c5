"""Floors that hold only some of a plant's orders."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import chain, compress, islice
from operator import is_not

from misa.floor.state.floor import Floor

# The facts that go by operation. They grow with the plant's history, so a floor has the entries
# of its own operations only.
BY_OPERATION = ("pieces", "priors")
# Likewise, by order.
BY_ORDER = ("promised",)
_TABLES = ("work", "pins", *BY_OPERATION)


def narrowed(floor: Floor, orders: Iterable[str]) -> Floor:
    """A copy with those of the orders that it has, in the order given."""
    kept = {name: floor.orders[name] for name in orders if name in floor.orders}
    steps = [name for order in kept.values() for name in order.by_name]
    part = replace(floor, orders=kept).copy()
    for table in _TABLES:
        if entries := getattr(floor, table):
            setattr(part, table, {name: entries[name] for name in steps if name in entries})
    return part


def joined(floor: Floor, part: Floor) -> Floor:
    """A copy that also has the orders of `part`, of which it must have none."""
    whole = floor.copy()
    for table in ("orders", *BY_ORDER, *_TABLES):
        setattr(whole, table, getattr(part, table) | getattr(floor, table))
    return whole


def differing(before: Floor, after: Floor) -> Collection[str]:
    """The orders whose record, work or facts are others in `after`, which is a changed copy."""
    steps = set[str]()
    for table in _TABLES:
        steps.update(_changed_keys(getattr(before, table), getattr(after, table)))
    return [
        name
        for name, order in after.orders.items()
        if before.orders.get(name) is not order or not order.by_name.keys().isdisjoint(steps)
    ]


def _changed_keys(old: Mapping[str, object], new: Mapping[str, object]) -> Iterable[str]:
    """A copy mostly has the keys in the same order, and can then be compared without look-ups."""
    if list(old) == list(islice(new, len(old))):
        return chain(
            compress(new, map(is_not, old.values(), new.values())), islice(new, len(old), None)
        )
    return (key for key in old.keys() | new.keys() if old.get(key) is not new.get(key))
