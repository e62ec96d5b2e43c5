"""Which orders are at risk, and how a forecast is told to people and to programs."""

from dataclasses import replace
from typing import Any

from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.forecast import Forecast, OrderForecast
from misa.model.schedule import Schedule

AT_RISK_BELOW = 0.8
RISK_TEXT = f"on time, with a chance below {AT_RISK_BELOW:.0%}"
# A forecast rests on assumed spreads and a limited sample, so finer figures would mean nothing.
PERCENT_STEP = 5


def check_forecast(schedule: Schedule, forecast: Forecast | None) -> None:
    """Refuses what a caller passes, unless it can be a forecast of this schedule."""
    if forecast is None:
        return
    if not isinstance(forecast, Forecast):
        cause = f"the forecast must be a Forecast, as from misa.forecast, not {forecast!r}"
        raise InputError(cause, code="wrong-type", field="forecast")
    known = {order.name for order in schedule.instance.orders}
    if unknown := [order.name for order in forecast.orders if order.name not in known]:
        cause = f'the forecast is of another plan: this one has no order "{unknown[0]}"'
        raise InputError(cause, code="unknown-name", field="forecast")


def worth_showing(schedule: Schedule, forecast: Forecast | None) -> Forecast | None:
    """Only the orders of this schedule that are not finished. None if it would repeat the plan."""
    if forecast is None or not (names := uncertain_orders(schedule)):
        return None
    return replace(forecast, orders=tuple(one for one in forecast.orders if one.name in names))


def uncertain_orders(schedule: Schedule) -> set[str]:
    """The orders that are planned and not finished, where times stray."""
    if not schedule.instance._strays:
        return set()
    now, orders = schedule._now, zip(schedule.instance.orders, schedule.finishes, strict=True)
    unfinished = {order.name for order, finish in orders if now is None or finish > now}
    # A live plant's schedule holds the begun work of a withheld order, whose end is not its finish.
    return unfinished - {one.order.name for one in schedule.instance.withheld}


def is_at_risk(tardiness: int, chance: float) -> bool:
    """On time in the plan, but with too low a chance of staying so."""
    return tardiness <= 0 and chance < AT_RISK_BELOW


def orders_at_risk(schedule: Schedule, forecast: Forecast) -> list[tuple[int, OrderForecast]]:
    """Each with its position in the schedule's instance, the lowest chance first."""
    positions = {order.name: index for index, order in enumerate(schedule.instance.orders)}
    orders = ((positions[order.name], order) for order in forecast.orders)
    risky = [pair for pair in orders if is_at_risk(schedule.tardiness[pair[0]], pair[1].chance)]
    return sorted(risky, key=lambda pair: pair[1].chance)


def chance_percent(chance: float) -> int:
    """The nearest step, from 0 to 100. A chance that means risk is not rounded up to a safe one."""
    percent = PERCENT_STEP * round(100 * chance / PERCENT_STEP)
    if chance < AT_RISK_BELOW:
        return min(percent, round(100 * AT_RISK_BELOW) - PERCENT_STEP)
    return percent


def chance_text(chance: float) -> str:
    """Where times stray, nothing is certain and nothing is ruled out."""
    percent = chance_percent(chance)
    if percent == 0:
        return f"under {PERCENT_STEP}%"
    return f"over {100 - PERCENT_STEP}%" if percent == 100 else f"{percent}%"


def forecast_json(clock: Clock | None, forecast: Forecast) -> dict[str, Any]:
    """Finishes are dates where there is a clock, and otherwise ticks."""

    def moment(ticks: int) -> int | str:
        return clock.date(ticks).isoformat() if clock else ticks

    return {
        "orders": [
            {
                "name": order.name,
                "chance": order.chance,
                "likely_finish": moment(order.likely_finish),
                "safe_finish": moment(order.safe_finish),
            }
            for order in forecast.orders
        ]
    }
