"""The key figures at the top of the report."""

from typing import NamedTuple

from misa.model.forecast import Forecast
from misa.model.limits import WEIGHT_SCALE
from misa.model.result import Result
from misa.model.risk import orders_at_risk
from misa.model.schedule import Schedule, unscaled
from misa.model.withheld_orders import count_text
from misa.model.wording import counted, end_text, length_text, work_text
from misa.views.report.explanation import Explanation
from misa.views.report.utilisation import Load


class Tile(NamedTuple):
    """One figure of the headline."""

    label: str
    value: str
    note: str
    alarm: bool = False


def lateness_by_name(explanation: Explanation) -> dict[str, int]:
    """What waits on each machine, operator and tool."""
    return {one.name: one.lateness for one in (*explanation.machines, *explanation.resources)}


def headline(
    schedule: Schedule,
    explanation: Explanation,
    result: Result | None,
    loads: list[Load],
    forecast: Forecast | None,
) -> list[Tile]:
    instance, clock = schedule.instance, schedule.instance.clock
    count, late = len(instance.orders), schedule.late_products
    finish = Tile(
        "Makespan",
        length_text(clock, schedule.makespan),
        f"all done by {end_text(clock, schedule.makespan)}" if clock else "the last order's end",
    )
    tidiness = Tile(
        "Setup time",
        work_text(clock, schedule.setup_time),
        f"{counted(schedule.shop_moves, 'move')} between shops",
    )
    bound = _bound(schedule, explanation, result)
    bottleneck = _bottleneck(schedule, lateness_by_name(explanation), loads)
    withheld = []
    if instance.withheld:
        note = f"▲ {count_text(instance.withheld)}"
        withheld.append(Tile("Not planned", f"{len(instance.withheld):,}", note, alarm=True))
    if all(order.due is None for order in instance.orders):
        orders = Tile("Orders", f"{count:,}", "none has a due date")
        return [orders, *withheld, finish, bound, bottleneck, tidiness]
    weighted = any(order.weight != 1 for order in instance.orders)
    worst = max(explanation.products.values(), key=lambda order: order.tardiness)
    risky = len(orders_at_risk(schedule, forecast)) if forecast else 0
    signs = [f"▲ {late:,} late"] if late else []
    signs += [f"◆ {risky:,} at risk"] if risky else []
    on_time = Tile(
        "Planned orders on time" if withheld else "Orders on time",
        f"{count - late:,} of {count:,}",
        ", ".join(signs) or "✓ none is late",
        alarm=late > 0,
    )
    tardiness = Tile(
        "Total tardiness, weighted" if weighted else "Total tardiness",
        length_text(clock, schedule.total_tardiness),
        f"worst: {worst.name}, by {length_text(clock, worst.tardiness)}" if late else "",
    )
    return [on_time, *withheld, tardiness, bound, bottleneck, finish, tidiness]


def _bound(schedule: Schedule, explanation: Explanation, result: Result | None) -> Tile:
    instance, orders = schedule.instance, explanation.products.values()
    objective = result.objective_name if result else instance._default_objective
    bound: float
    if result:
        bound = result.lower_bound
    elif objective == "makespan":
        bound = max((order.earliest_finish for order in orders), default=0)
    else:
        weights = (round(order.weight * WEIGHT_SCALE) for order in instance.orders)
        bound = unscaled(sum(w * p.unavoidable for w, p in zip(weights, orders, strict=True)))
    met = schedule._value(objective) <= bound
    note = "✓ met: no plan is better" if met else "no plan can go below this"
    return Tile(f"Lower bound on {objective}", length_text(instance.clock, bound), note)


def _bottleneck(schedule: Schedule, lateness: dict[str, int], loads: list[Load]) -> Tile:
    """The machine, operator or tool that most lateness waits on, or else the busiest."""
    limited = [load for load in loads if load.kind != "vendor"]
    if not limited:
        return Tile("Bottleneck", "none", "")
    worst = max(limited, key=lambda load: (lateness[load.name], load.work + load.setup))
    name, kind = worst.name, worst.kind
    if lateness[name]:
        length = length_text(schedule.instance.clock, lateness[name])
        note = f"{length} of lateness waits on {'it' if kind == 'machine' else f'this {kind}'}"
    else:
        note = f"the busiest {kind}, at {worst.text}"
    return Tile("Bottleneck", name, note)
