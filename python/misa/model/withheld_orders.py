"""The orders that an export keeps out of the plan: in words, and as orders of an instance."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from misa.model.errors import ModelError
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.order import Order, Withheld
from misa.model.wording import listed


def lacking_parts(withheld: Withheld) -> tuple[str, ...]:
    """Those of its causes that are parts, and not orders that it waits for."""
    return tuple(name for name in withheld.causes if name not in withheld.order.awaited)


def cause_text(withheld: Withheld) -> str:
    """Words to follow the name of the order, as in "is short of Tube"."""
    if withheld.reason == "held":
        return "is on hold"
    parts = lacking_parts(withheld)
    orders = [name for name in withheld.causes if name not in parts]
    texts = [short_text(parts)] if parts else []
    texts += [waiting_text(orders)] if orders else []
    return " and ".join(texts) or "lacks a machine, an operator, a tool or a long enough shift"


def short_text(parts: Sequence[str]) -> str:
    return f"is short of {listed(parts)}"


def waiting_text(orders: Sequence[str]) -> str:
    if len(orders) > 1:
        return f"waits for orders {listed(orders)}, which are out of the plan"
    return f"waits for order {orders[0]}, which is out of the plan"


def by_due_date(withheld: Sequence[Withheld]) -> list[Withheld]:
    return sorted(withheld, key=lambda one: inf if one.order.due is None else one.order.due)


def count_text(withheld: Sequence[Withheld]) -> str:
    """Such as "2 held and 1 blocked"."""
    reasons = [one.reason for one in withheld]
    counts = ((reasons.count(reason), reason) for reason in ("held", "blocked"))
    return " and ".join(f"{count:,} {reason}" for count, reason in counts if count)


def with_withheld(instance: Instance) -> Instance:
    """With those orders among the others, as a live plant takes them. `export` still lists them.

    One that could not be planned even if it were released stays out. `fault_notes` tells of it.
    """
    if not (instance := without_listed(instance)).withheld:
        return instance
    orders = [one.order for one in instance.withheld]
    try:
        return replace(instance, orders=(*instance.orders, *orders))
    except ModelError:
        sound = (order for order in orders if _fault(instance, order) is None)
        return replace(instance, orders=(*instance.orders, *sound))


def fault_notes(instance: Instance) -> list[Issue]:
    """On the withheld orders that `with_withheld` has to leave out."""
    taken = {order.name for order in instance.orders}
    return [
        Issue("not-taken-on", f'"{order.name}" {cause_text(one)}, and is not taken on: {fault}')
        for one in instance.withheld
        if (order := one.order).name not in taken and (fault := _fault(instance, order))
    ]


def _fault(instance: Instance, order: Order) -> str | None:
    try:
        Instance(instance.plant, (order,))
    except ModelError as error:
        return error.issue.message
    return None


def without_listed(instance: Instance) -> Instance:
    """A live plant's schedule lists the orders that it leaves out, each marked as `held`.

    The list is for reports. It is no part of the instance as that is written or planned, since the
    work that these orders have begun is in the instance already.
    """
    whole = tuple(one for one in instance.withheld if not one.order.held)
    if len(whole) == len(instance.withheld):
        return instance
    return replace(instance, export=instance.export.replace(withheld=whole))
