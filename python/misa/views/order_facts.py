"""What tells a person which order is meant: its item, its quantity and its carried texts."""

from collections.abc import Iterable, Mapping, Sequence

from misa.model.carried import told_apart
from misa.model.order import Order


def item_of(order: Order) -> str | None:
    """Only an order with a quantity knows what it makes."""
    size = order.operations[-1].size if order.operations else None
    return size.part if size else None


def carried_of(order: Order) -> dict[str, str]:
    return {title: text for title, text in order.texts if text}


def carried_titles(texts: Iterable[Mapping[str, str]], own: Sequence[str]) -> dict[str, str]:
    """Each title, and what it is called in a table that has these `own` titles."""
    titles, taken = list(dict.fromkeys(t for one in texts for t in one)), set(map(str.lower, own))
    free = told_apart([("carried", title) for title in titles], lambda t: t.lower() in taken)
    return dict(zip(titles, free, strict=True))
