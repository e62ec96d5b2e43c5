"""Where a late order loses the time that a remedy could win back."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from misa.floor.replanning.problem import schedule_of
from misa.floor.state.floor import Floor
from misa.model.order import Order
from misa.views.lateness import finishes_alone, from_now, outage_text
from misa.views.report.causes import main_cause
from misa.views.report.chain import Step
from misa.views.report.ruled_chain import chains_of


class Bottleneck(NamedTuple):
    """A holder that the order waits for, and the steps that do, the longest wait first."""

    holder: int
    steps: list[Step]


class Diagnosis(NamedTuple):
    """`chain` has the steps to come that decide the finish. The worst bottleneck is first."""

    cause: str
    chain: list[Step]
    bottlenecks: list[Bottleneck]


def diagnose(floor: Floor, order: Order) -> Diagnosis:
    schedule = schedule_of(from_now(floor))
    product = [one.name for one in schedule.instance.products].index(order.name)
    chains = chains_of(schedule)
    own = chains.of(product)
    deciding = chains.deciding(product, own)
    earliest = min(_finish_alone(floor, order), schedule.finishes[product])
    left = [step for step in deciding if step.end > floor.now]
    cause = main_cause(product, own, deciding, earliest) + outage_text(floor, deciding)
    return Diagnosis(cause, left, _bottlenecks(floor, left))


def _finish_alone(floor: Floor, order: Order) -> int:
    work = {name: floor.work[name] for name in order.by_name}
    pins = {name: pin for name, pin in floor.pins.items() if name in work}
    alone = replace(floor, orders={order.name: order}, work=work, pins=pins)
    return finishes_alone(alone)[order.name]


def _bottlenecks(floor: Floor, chain: list[Step]) -> list[Bottleneck]:
    """A queue's weight has its closed hours in it. Without a queue, those count by themselves."""
    machines, waits = len(floor.plant.machines), dict[int, Counter[int]]()
    for place, step in enumerate(chain):
        lost = [(hold.holder, hold.weight) for hold in step._queues]
        lost = lost or [(h.holder, h.time) for h in step._holds if h.part in ("closed", "absent")]
        for number, time in lost or [(step._machine, step.closed + step.stretch)]:
            if time and number not in floor.plant.vendors:
                holder = number if number < machines else ~(number - machines)
                waits.setdefault(holder, Counter())[place] += time
    return [
        Bottleneck(holder, [chain[place] for place, _ in waits[holder].most_common()])
        for holder in sorted(waits, key=lambda holder: -waits[holder].total())
    ]
