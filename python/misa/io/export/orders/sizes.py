"""The quantities and rates behind the times of an explosion, which a live plant needs later."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from misa.io.export.explosion.operations import Explosion
from misa.io.export.orders.export_state import ExportState
from misa.io.export.routings.routing_step import RoutingStep, Times
from misa.io.export.times.timescale import Timescale
from misa.model.instance import Export, Instance
from misa.model.modes import Mode, Modes, Rate
from misa.model.order import Operation, Size, StepProgress, StepStage


def with_sizes(
    instance: Instance, explosion: Explosion, state: ExportState, scale: Timescale
) -> Instance:
    """Call it once the running steps are pinned, as that narrows their ways."""
    unit = 1 if scale.clock else scale.tick
    by_origin: dict[int, tuple[Rate, ...]] = {}
    shared: dict[tuple[int, int], Modes] = {}
    places = {one.name: index for index, one in enumerate(explosion.operations)}
    progress = {
        n: StepProgress(cast(StepStage, s.stage), float(s.done), float(s.lot))
        for n, s in state.operations.items()
    }

    def sized(one: Operation) -> Operation:
        origin, (demand, pieces) = (
            explosion.origins[places[one.name]],
            explosion.amounts[places[one.name]],
        )
        if (rates := by_origin.get(id(origin))) is None:
            rates = by_origin[id(origin)] = _rates(origin, unit)
        if len(rates) > 1 and (one.name in explosion.running or len(rates) != len(one.modes)):
            rates = tuple(_rate(origin, _times_of(origin, way), unit) for way in one.modes)
        if (key := (id(origin), id(one.modes))) not in shared:
            shared[key] = tuple(
                m.replace(rate=rates[i % len(rates)]) for i, m in enumerate(one.modes)
            )
        size = Size(pieces, demand.name, origin.name, demand.usage, demand.largest)
        return one.replace(
            modes=shared[key],
            size=size,
            progress=progress.get(one.name),
            release_from_start=one.name in state.from_the_start,
        )

    steps, jobs = defaultdict(list), defaultdict(list)
    for name, order in state.owners.items():
        if name not in places:
            steps[order].append((name, progress[name]))
    for (order, job), reason in state.jobs_left_out.items():
        jobs[order].append((job, reason))
    orders = tuple(
        order.with_each(sized).replace(
            quantity=float(own.ordered),
            covered=float(own.done + own.from_stock),
            steps_left_out=tuple(steps[order.name]),
            jobs_left_out=tuple(jobs[order.name]),
        )
        for order in instance.orders
        for own in [state.quantities[order.name]]
    )
    machines = tuple(m._replace(centres=state.centres.get(m.name)) for m in instance.plant.machines)
    export = Export(
        state.has_start, state.has_progress, state.map, tuple(state.orders_left_out.items())
    )
    return Instance(replace(instance.plant, machines=machines), orders, export, instance.listing)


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


def _times_of(origin: RoutingStep, way: Mode) -> Times:
    rows: Sequence[Times] = origin.times.get(way.machine) or next(iter(origin.times.values()))
    alike = (one for one in rows if (one.operators, one.tools) == (way.operators, way.tools))
    return next(alike, rows[0])
