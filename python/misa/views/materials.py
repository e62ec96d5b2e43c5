"""What purchasing has to get: each bought item, when the plan needs it, and what is short."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil, inf
from typing import TYPE_CHECKING, Literal, NamedTuple

from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor
from misa.floor.state.times import Moment
from misa.live.journal import Journal
from misa.live.typed_orders import kept_tables, read_again
from misa.model.limits import DECIMALS
from misa.model.order import Operation, Order

if TYPE_CHECKING:
    from misa.io.export.bought_parts import BoughtParts, Usage
    from misa.io.export.kept_export import KeptExport

State = Literal["planned", "on hold", "blocked"]


class Need(NamedTuple):
    """So many pieces for one operation, of which `short` are not there by its planned start.

    `order_by` is that start less the lead time. An order that is out of the plan has neither date.
    """

    order: str
    operation: str
    state: State
    due: int | None
    needed_by: int | None
    quantity: float
    short: float
    order_by: int | None


class Delivery(NamedTuple):
    time: int
    quantity: float


class Material(NamedTuple):
    """`in_stock` is the export's, less what steps have taken since. It is None if the export has no
    stock, and all that is needed then counts as short. `on_order` sums the `deliveries` to come.

    `needed_by` and `order_by` are the earliest among the `needs`. `lead_time` is the longest.
    """

    item: str
    needed: float
    needed_by: int | None
    in_stock: float | None
    on_order: float
    short: float
    order_by: int | None
    lead_time: int | None
    deliveries: tuple[Delivery, ...]
    needs: tuple[Need, ...]


class Materials(NamedTuple):
    """What is short comes first, by the last day to order. The export came at `since`."""

    time: int
    since: int
    materials: tuple[Material, ...]


class _Use(NamedTuple):
    order: Order
    operation: Operation
    usage: "Usage"

    @property
    def quantity(self) -> float:
        pieces = self.operation.size.pieces if self.operation.size else 0
        return float(self.usage.each * Fraction(str(pieces)))


def materials_of(journal: Journal, at: Moment | None) -> Materials:
    from misa.io.export.bought_parts import BoughtParts

    with journal.records() as records:
        kept = kept_tables(records)
        floor = journal.look(records, at, Scope(since=kept.time))
    items = {one.final_part for one in floor.orders.values()}
    export = read_again(kept, floor.plant, sorted(items), with_orders=True)
    parts, blocked = BoughtParts(export), floor.blocked()
    states: dict[str, State] = {
        name: "on hold" if floor.absence(floor.orders[name]) == "on hold" else "blocked"
        for name in blocked
    }
    uses: dict[str, list[_Use]] = defaultdict(list)
    taken: dict[str, float] = defaultdict(float)
    for use in _uses(floor, parts):
        name, item = use.operation.name, use.usage.item
        if not floor.begun(name):
            uses[item] += [] if use.order.cancelled else [use]
        elif export.exported.find(use.order.name) or floor.work[name].start >= kept.time:
            taken[item] += use.quantity
    found = [
        _material(floor, export, parts, states, own, taken[item])
        for item, own in uses.items()
        if own
    ]
    found.sort(key=lambda one: (not one.short, _last(one.order_by), _last(one.needed_by), one.item))
    return Materials(floor.now, kept.time, tuple(found))


def _uses(floor: Floor, parts: "BoughtParts") -> Iterator[_Use]:
    """Those that the export's stock still has to serve. Each lot of a step takes its share."""
    for order in floor.orders.values():
        if not (usages := [one for one in parts.of(order) if not one.is_issued]):
            continue
        lots = defaultdict(list)
        for operation in order.operations:
            if operation.size:
                lots[operation.size.work].append(operation)
        for usage in usages:
            steps = filter(None, (lots.get((usage.part, step)) for step in usage.steps))
            first = min(steps, key=lambda own: min(_start(floor, one) for one in own), default=[])
            yield from (_Use(order, operation, usage) for operation in first)


def _material(
    floor: Floor,
    export: "KeptExport",
    parts: "BoughtParts",
    states: dict[str, State],
    uses: Sequence[_Use],
    taken: float,
) -> Material:
    """The earliest need is served first, from what is there by then. Orders without dates last."""
    item, tick, stock = uses[0].usage.item, export.scale.tick, export.stock
    owed, rows = stock.deliveries(item)
    supply = [Delivery(export.offset + ceil(seconds / tick), count) for seconds, count in rows]
    coming = tuple(one for one in supply if one.time > floor.now)
    gone = owed + taken

    def there_by(moment: float) -> float:
        return sum(one.quantity for one in supply if one.time <= moment) - gone

    def start(use: _Use) -> int | None:
        work = floor.work.get(use.operation.name)
        return work.start if work and use.order.name not in states else None

    in_stock, needs = max(0, there_by(floor.now)), []
    for use in sorted(uses, key=lambda one: (_last(start(one)), _last(one.order.due))):
        order, needed_by, lead = use.order, start(use), use.usage.lead_time
        served = min(use.quantity, max(0, there_by(_last(needed_by))))
        gone += served
        short, order_by = _tidy(use.quantity - served), None
        if short and needed_by is not None and lead is not None:
            order_by = parts.order_by(needed_by, lead)
        state = states.get(order.name, "planned")
        terms = order.due, needed_by, _tidy(use.quantity), short, order_by
        needs.append(Need(order.name, use.operation.name, state, *terms))
    leads = (one.usage.lead_time for one in uses)
    return Material(
        item,
        _tidy(sum(one.quantity for one in needs)),
        needs[0].needed_by,
        _tidy(in_stock) if stock.is_given else None,
        _tidy(sum(one.quantity for one in coming)),
        _tidy(sum(one.short for one in needs)),
        min((one.order_by for one in needs if one.order_by is not None), default=None),
        max((ceil(lead / tick) for lead in leads if lead is not None), default=None),
        coming,
        tuple(needs),
    )


def _start(floor: Floor, operation: Operation) -> float:
    return work.start if (work := floor.work.get(operation.name)) else inf


def _last(moment: int | None) -> float:
    return inf if moment is None else moment


def _tidy(pieces: float) -> float:
    return round(float(pieces), DECIMALS)
