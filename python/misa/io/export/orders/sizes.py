"""The quantities and rates behind the times of an explosion, which a live plant needs later."""

from collections.abc import Mapping, Sequence

from misa.io.export.orders.explosion import Explosion
from misa.io.export.orders.export_state import Quantities
from misa.io.export.orders.routing_step import RoutingStep, Times
from misa.io.export.plant.timescale import Timescale
from misa.model.sizes import Rate, Size, Sizes
from misa.model.steps import Way


def sizes_of(explosion: Explosion, quantities: Mapping[str, Quantities], scale: Timescale) -> Sizes:
    """Call it once the running steps are pinned, as that narrows their ways."""
    unit = 1 if scale.clock else scale.tick
    by_origin: dict[int, tuple[Rate, ...]] = {}
    sizes = []
    for index, (origin, (demand, pieces)) in enumerate(
        zip(explosion.origins, explosion.amounts, strict=True)
    ):
        if (rates := by_origin.get(id(origin))) is None:
            rates = by_origin[id(origin)] = _rates(origin, unit)
        if len(rates) > 1 and (operation := explosion.operations[index]).name in explosion.running:
            ways = explosion.steps[index].ways or [Way(*pair) for pair in operation.alternatives]
            rates = tuple(_rate(origin, _times_of(origin, way), unit) for way in ways)
        sizes.append(Size(pieces, demand.name, origin.name, demand.usage, demand.largest, rates))
    products = [quantities[product.name] for product in explosion.products]
    ordered = tuple((float(one.ordered), float(one.done + one.from_stock)) for one in products)
    return Sizes(ordered, tuple(sizes))


def _rates(origin: RoutingStep, unit: int) -> tuple[Rate, ...]:
    rates: list[Rate] = []
    last = None
    for rows in origin.times.values():
        for times in rows:
            rates.append(rates[-1] if times is last else _rate(origin, times, unit))
            last = times
    return (rates[0],) if rates.count(rates[0]) == len(rates) else tuple(rates)


def _rate(origin: RoutingStep, times: Times, unit: int) -> Rate:
    (batch, parts), (piece, shares) = times.batch.as_integer_ratio(), times.piece.as_integer_ratio()
    if origin.outside:
        return Rate(batch / (parts * unit))
    load = float(origin.loads.get(times.row.number, 0)) if origin.loads else 0
    return Rate(batch / (parts * unit), piece / (shares * unit), load)


def _times_of(origin: RoutingStep, way: Way) -> Times:
    rows: Sequence[Times] = origin.times.get(way.machine) or next(iter(origin.times.values()))
    alike = (one for one in rows if (one.operators, one.tools) == (way.operators, way.tools))
    return next(alike, rows[0])
