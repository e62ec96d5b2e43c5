"""Why a live plant's orders are late, seen from the present: the past cannot be helped."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from misa.floor.replanning.problem import residual_of
from misa.floor.state.floor import Floor, Stage
from misa.model.limits import MAX_TIME
from misa.model.schedule import Schedule
from misa.model.wording import length_text
from misa.solvers.native import earliest_finishes
from misa.views.report.causes import LEAST_SHARE
from misa.views.report.chain import ChainStep
from misa.views.report.explanation import Explanation, explain_within

# The cause for an order that has no work ahead, and so no chain that could be helped.
UNCONFIRMED = "is presumed done, and awaits confirmation"


def from_now(floor: Floor) -> Floor:
    """A chain begins at its order's arrival, so that is moved up to the present."""
    orders = {
        name: order.replace(arrival=floor.now) if order.arrival < floor.now else order
        for name, order in floor.orders.items()
    }
    pins = {name: pin for name, pin in floor.pins.items() if not floor.begun(name)}
    return replace(floor, orders=orders, pins=pins)


def finishes_alone(floor: Floor, until: int | None = None) -> dict[str, int]:
    """For each open order a bound on its finish, with none of its work dispatched or queued."""
    work = {name: one if one.begun else one.at(Stage.PLANNED) for name, one in floor.work.items()}
    residual = residual_of(replace(floor, work=work, queues={}))
    names = [order.name for order in residual.instance.orders]
    return dict(zip(names, earliest_finishes(residual, until), strict=True))


def explanation_of(floor: Floor, schedule: Schedule) -> Explanation:
    """`schedule` is that of `from_now(floor)`."""
    alone = finishes_alone(floor, min(schedule.makespan + 1, MAX_TIME))
    bounds = [alone.get(order.name, MAX_TIME) for order in schedule.instance.orders]
    explanation = explain_within(schedule, bounds)
    unconfirmed = {order.name for order in floor.unconfirmed_orders()}
    orders = {
        name: replace(one, cause=UNCONFIRMED)
        if name in unconfirmed
        else replace(one, cause=one.cause + outage_text(floor, one._deciding))
        for name, one in explanation.products.items()
    }
    return replace(explanation, products=orders)


def outage_text(floor: Floor, chain: Sequence[ChainStep]) -> str:
    """Words to follow a cause, which counts a machine's breakdown among its closed hours."""
    lost: Counter[int] = Counter()
    for (resource, since), until in floor.outages.items():
        for step in chain:
            if resource == step._machine:
                end = step.end if until is None else min(step.end, until)
                lost[resource] += max(0, end - max(since, step.ready))
    for machine, time in lost.most_common(1):
        if time > LEAST_SHARE * (chain[-1]._finish - floor.now):
            name = floor.plant.machines[machine].name
            length = length_text(floor.plant.clock, time)
            return f"; meanwhile {name} is down for {length}"
    return ""
