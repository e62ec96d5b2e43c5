"""What can be promised for new orders, and what the dates that they ask for would cost.

Each date is that of a checked plan, so it can be kept; a longer search may find an earlier one.
"""

from dataclasses import dataclass
from typing import NamedTuple

from misa.floor.events.arrival import Arrival
from misa.floor.replanning.problem import residual_of
from misa.floor.replanning.promise import Promise, finishes, limits_of
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Floor
from misa.model.limits import WEIGHT_SCALE
from misa.model.schedule import unscaled
from misa.solvers.solve import refuse_unknown_rules


class Offer(NamedTuple):
    """`promise` harms no accepted order. `rushed` is the finish at the quote's cost: the date that
    was `asked` for or earlier, if any plan was found that meets it. Both are on standard times.

    `safe` is the date to give a customer: the plan behind `promise` keeps it nine times in ten.
    `chance` is that of the date asked for in that plan, where times stray. A blocked order has no
    dates.
    """

    order: str
    asked: int | None
    promise: int | None
    rushed: int | None
    blocked: str | None = None
    safe: int | None = None
    chance: float | None = None


class Delay(NamedTuple):
    """An accepted order that rushing would make late, or later, by `extra` ticks."""

    order: str
    due: int
    finish: int
    extra: int


@dataclass(frozen=True, kw_only=True)
class Quote:
    """The offers hold together, for all the orders at once. `cost` is the delays times weights."""

    time: int
    offers: tuple[Offer, ...]
    delays: tuple[Delay, ...]
    cost: float
    notes: tuple[str, ...] = ()


def quote(floor: Floor, arrival: Arrival) -> Quote:
    """Changes the floor, which is to be discarded."""
    limits = limits_of(floor)
    notes = Rescheduler(floor).take_in([arrival])[0].notes
    residual, algorithm = residual_of(floor), floor.settings.algorithm
    refuse_unknown_rules(residual.instance, algorithm)
    if not floor.settings.keeps_promises:
        notes.append(f'the algorithm "{algorithm}" plans as published, so a quote does not bind it')
    asked, blocked = {order.name: order.due for order in arrival.orders}, floor.blocked()
    promise = Promise(floor, residual, limits, asked)
    safe, rushed = promise.plans
    promises, ends = finishes(safe), finishes(rushed)
    delays = tuple(
        Delay(name, floor.orders[name].due or 0, ends[name], extra)
        for name, extra in sorted(promise.overruns(rushed).items(), key=lambda item: -item[1])
    )
    weights = (round(floor.orders[delay.order].weight * WEIGHT_SCALE) for delay in delays)
    forecast = promise.forecast
    forecasts = {one.name: one for one in forecast.orders} if forecast else {}

    def offer(name: str, due: int | None) -> Offer:
        if name in blocked:
            return Offer(name, due, promises.get(name), ends.get(name), blocked[name])
        end, known = promises[name], forecasts.get(name)
        safe_finish = max(end, known.safe_finish) if known else end
        chance = known.chance if known and due is not None else None
        return Offer(name, due, end, ends[name], None, safe_finish, chance)

    return Quote(
        time=floor.now,
        offers=tuple(offer(name, due) for name, due in asked.items()),
        delays=delays,
        cost=unscaled(sum(w * delay.extra for w, delay in zip(weights, delays, strict=True))),
        notes=tuple(notes),
    )
