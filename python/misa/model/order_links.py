"""Orders that go into other orders. A parent waits for its children, which it names."""

from collections.abc import Iterable, Mapping

from misa.model.order import Order


def with_descendants(names: Iterable[str], orders: Mapping[str, Order]) -> set[str]:
    """These names, and those of all the orders that they wait for, directly or not."""
    found = set(names)
    pending = list(found)
    while pending:
        children = [n for n in orders[pending.pop()].awaited if n in orders and n not in found]
        found.update(children)
        pending += children
    return found


def unlinked(order: Order, gone: Iterable[str]) -> Order:
    """The order as it is if it need not wait for some others."""
    if not (names := set(gone)):
        return order
    return order.with_each(
        lambda one: one.replace(after_orders=tuple(n for n in one.after_orders if n not in names))
    )
