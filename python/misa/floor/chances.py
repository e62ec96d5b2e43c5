"""The forecast of a floor's orders, and how a change of the plan changes their chances."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from misa.floor.replanning.problem import plan_of, residual_of
from misa.floor.state.floor import Floor
from misa.model.forecast import Forecast, OrderForecast
from misa.model.limits import WEIGHT_SCALE
from misa.model.risk import chance_percent
from misa.model.schedule import UNPLANNED, unscaled
from misa.solvers.scenarios import forecast_of

# Percentage points. Two samples of one plan's outcomes may differ by less.
NOTABLE_CHANGE = 10
# The board, a preview and its picture ask for the same ones: the present plan's, and a few others.
FORECASTS_KEPT = 4


class NewChance(NamedTuple):
    """An order's chance of being on time, before and after. A newly planned one had none."""

    order: str
    old_chance: float | None
    chance: float


def strays(floor: Floor) -> bool:
    """Whether any real time in the plant may differ from its standard."""
    plant = floor.plant
    if plant.spread or any(one.spread or one.ratios for one in plant.machines):
        return True
    return any(step.spread for order in floor.open_orders() for step in order.operations)


def forecast_for(floor: Floor) -> Forecast:
    """Of the orders that have work ahead and are in the plan.

    Nothing can be said of one that is blocked, or that awaits confirmation.
    """
    blocked = floor.blocked()
    ahead = [one for one in floor.open_orders() if not one.cancelled and one.name not in blocked]
    if not (ahead and strays(floor)):
        ends = [(one, floor.finish(one)) for one in ahead]
        late = [0 if one.due is None else max(0, end - one.due) for one, end in ends]
        pairs = list(zip(ends, late, strict=True))
        return Forecast(
            tuple(OrderForecast(one.name, float(not by), end, end) for (one, end), by in pairs),
            unscaled(sum(round(one.weight * WEIGHT_SCALE) * by for (one, _), by in pairs)),
        )
    residual = residual_of(floor)
    plan = plan_of(residual.instance, floor.work)
    if UNPLANNED in plan.machines:
        # Reports stand even where no plan was found for them.
        return Forecast((), 0)
    names = {one.name for one in ahead}
    # The instance also has the remains of other orders, which must add no tardiness.
    orders = tuple(
        one if one.name in names else one.replace(due=None) for one in residual.instance.orders
    )
    instance = residual.instance
    if orders != instance.orders:
        instance = replace(instance, orders=orders)
    problem = replace(residual, instance=instance, published=None, move_cost=0)
    source = problem, replace(plan, instance=instance)
    whole = floor.recall.get("forecast", source, lambda: forecast_of(*source), FORECASTS_KEPT)
    return replace(whole, orders=tuple(one for one in whole.orders if one.name in names))


def chances_of(floor: Floor) -> dict[str, float]:
    """For the orders that have a forecast and a due date. Empty where times are exact."""
    orders = forecast_for(floor).orders if strays(floor) else ()
    return {one.name: one.chance for one in orders if floor.orders[one.name].due is not None}


def new_chances(before: Mapping[str, float], after: Mapping[str, float]) -> tuple[NewChance, ...]:
    """Those that are new or differ notably. New ones come first, and then the greatest loss."""
    changes = [
        NewChance(name, old, chance)
        for name, chance in after.items()
        if (old := before.get(name)) is None
        or abs(chance_percent(chance) - chance_percent(old)) >= NOTABLE_CHANGE
    ]
    return tuple(
        sorted(
            changes, key=lambda one: -2 if one.old_chance is None else one.chance - one.old_chance
        )
    )


def record_promises(floor: Floor, orders: Iterable[str]) -> None:
    """Notes the safe finish that these orders have now. One without a forecast gets no promise."""
    names = set(orders)
    safe = {one.name: one.safe_finish for one in forecast_for(floor).orders if one.name in names}
    floor.promised = floor.promised | safe
