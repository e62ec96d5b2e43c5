"""Where a late order loses the time that a remedy could win back."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from misa.floor.replanning.problem import schedule_of
from misa.floor.state.floor import Floor
from misa.model.order import Order
from misa.model.order_links import with_descendants
from misa.views.lateness import finishes_alone, from_now, outage_text
from misa.views.report.causes import main_cause
from misa.views.report.chain import ChainStep, chains_of


class Bottleneck(NamedTuple):
    """A resource that the order waits for, and the steps that do, the longest wait first."""

    resource: int
    steps: list[ChainStep]


class Diagnosis(NamedTuple):
    """`chain` has the steps to come that decide the finish. The worst bottleneck is first."""

    cause: str
    chain: list[ChainStep]
    bottlenecks: list[Bottleneck]


def diagnose(floor: Floor, order: Order) -> Diagnosis:
    schedule = schedule_of(from_now(floor))
    position = [one.name for one in schedule.instance.orders].index(order.name)
    chains = chains_of(schedule)
    own = chains.of(position)
    deciding = chains.deciding(position, own)
    earliest = min(_finish_alone(floor, order), schedule.finishes[position])
    left = [step for step in deciding if step.end > floor.now]
    cause = main_cause(position, own, deciding, earliest) + outage_text(floor, deciding)
    return Diagnosis(cause, left, _bottlenecks(floor, left))


def _finish_alone(floor: Floor, order: Order) -> int:
    """With only the orders that it waits for."""
    family = with_descendants([order.name], floor.orders)
    orders = {name: one for name, one in floor.orders.items() if name in family}
    steps = (name for one in orders.values() for name in one.by_name)
    work = {name: floor.work[name] for name in steps if name in floor.work}
    pins = {name: pin for name, pin in floor.pins.items() if name in work}
    alone = replace(floor, orders=orders, work=work, pins=pins)
    return finishes_alone(alone)[order.name]


def _bottlenecks(floor: Floor, chain: list[ChainStep]) -> list[Bottleneck]:
    """A queue's weight includes closed hours. For a step in no queue, closed hours count alone."""
    waits: dict[int, Counter[int]] = {}
    for place, step in enumerate(chain):
        lost = [(loss.resource, loss.weight) for loss in step._queues]
        lost = lost or [
            (one.resource, one.time) for one in step._losses if one.part in ("closed", "absent")
        ]
        for resource, time in lost or [(step._machine, step.closed + step.stretch)]:
            if time and resource not in floor.plant.vendors:
                waits.setdefault(resource, Counter())[place] += time
    return [
        Bottleneck(resource, [chain[place] for place, _ in waits[resource].most_common()])
        for resource in sorted(waits, key=lambda resource: -waits[resource].total())
    ]
