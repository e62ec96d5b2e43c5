"""The orders of versions 1 and 2, whose JSON had its fields by position."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal, NamedTuple

from misa.model.modes import Mode, Rate
from misa.model.order import NO_RULES, AtBreak, Operation, Order, Rules, Size
from misa.model.record import Record
from misa.store.encoding import DamageError, decoded
from misa.store.migration.old_tables import OldTables


class _Member(NamedTuple):
    """An operation. Its job and its predecessors are positions within its order."""

    name: str
    job: int
    durations: list[tuple[int, int]]
    after: list[int]
    family: str | None
    release: int


class _Routing(NamedTuple):
    arrival: int
    output_shop: int | None
    jobs: list[str]
    members: list[_Member]


class _Rules(NamedTuple):
    """A mode is its machine, duration, operators, tools and time per batch."""

    modes: tuple[tuple[int, int, tuple[str, ...], tuple[str, ...], int], ...] = ()
    wait_after: int = 0
    at_break: AtBreak = "pause"
    transfer: Fraction | None = None


class _Size(NamedTuple):
    """`rates` follows the modes, and the first stands for any that it lacks."""

    pieces: float
    part: str
    step: str
    usage: float
    largest: float
    rates: list[tuple[float, float, float]]


class _Further(Record, frozen=True):
    held: bool = False
    quantity: float | None = None
    covered: float = 0
    sizes: tuple[_Size, ...] = ()


class _Column(NamedTuple):
    title: str
    owner: Literal["product", "operation"]
    texts: list[str]


class OrderVersion(NamedTuple):
    """An order from an event on, or None while it is removed."""

    event: int
    order_id: int
    order: Order | None


def order_versions(old: OldTables) -> Iterator[OrderVersion]:
    """Each order's versions come in the sequence of their events."""
    known = {id: rest for id, *rest in old.rows("orders", id=int, name=str, event=int)}
    first = (
        (id, None, routing, None, None, None)
        for id, routing in old.rows("routings", order_id=int, routing=str)
    )
    texts = dict.fromkeys(("routing", "steps", "carried", "further"), str | None)
    later = old.rows("versions", "ORDER BY event", order_id=int, event=int, **texts)
    for rows in (first, later):
        for id, event, routing, *others in rows:
            if id not in known:
                raise DamageError("an order is missing")
            name, arrived = known[id]
            yield OrderVersion(
                event or arrived, id, _order(name, routing, *others) if routing else None
            )


def _order(name: str, text: str, steps: str | None, carried: str | None, more: str | None) -> Order:
    routing: _Routing = decoded(text, _Routing)
    members, count = routing.members, len(routing.members)
    rules: list[_Rules] = decoded(steps, list[_Rules]) if steps else [_Rules()] * count
    columns: list[_Column] = decoded(carried, list[_Column]) if carried else []
    further: _Further = decoded(more, _Further) if more else _Further()
    sizes = further.sizes if further.quantity is not None else ()
    if not (
        len(rules) == count
        and len(sizes) in (0, count)
        and all(size.rates for size in sizes)
        and all(len(one.texts) == (1 if one.owner == "product" else count) for one in columns)
        and all(0 <= one.job < len(routing.jobs) for one in members)
        and all(0 <= before < count for one in members for before in one.after)
    ):
        raise DamageError(f'the parts of order "{name}" do not match')
    operations = []
    for index, (member, own) in enumerate(zip(members, rules, strict=True)):
        size = sizes[index] if sizes else None
        modes = [Mode(*row) for row in own.modes or member.durations]
        if size:
            rates = [Rate(*row) for row in size.rates]
            modes = [
                m.replace(rate=rates[at if at < len(rates) else 0]) for at, m in enumerate(modes)
            ]
        asked = Rules(own.wait_after, own.at_break, own.transfer)
        operation = Operation(
            member.name,
            routing.jobs[member.job],
            tuple(modes),
            after=tuple([members[before].name for before in member.after]),
            family=member.family,
            release=member.release,
            rules=NO_RULES if asked == NO_RULES else asked,
            size=size and Size(size.pieces, size.part, size.step, size.usage, size.largest),
            texts=tuple(
                [(one.title, one.texts[index]) for one in columns if one.owner == "operation"]
            ),
        )
        operations.append(operation)
    return Order(
        name,
        tuple(operations),
        arrival=routing.arrival,
        output_shop=routing.output_shop,
        quantity=further.quantity if sizes else None,
        covered=further.covered,
        texts=tuple([(one.title, one.texts[0]) for one in columns if one.owner == "product"]),
        held=further.held,
    )
