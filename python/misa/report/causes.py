"""The main cause of a product's finish time, in one line."""

from collections import Counter
from collections.abc import Sequence

from misa.model.instance import Instance
from misa.model.wording import duration_text, moment_text
from misa.report.chain import Step, parts_of

# A line names this many orders, chosen among the last turns of a queue. Looking at whole queues
# would take quadratic time where thousands of orders wait for one machine.
ORDERS_NAMED = 3
TURNS_EXAMINED = 24


def main_cause(
    instance: Instance, product: int, chain: tuple[Step, ...], earliest_finish: int
) -> str:
    """The due date if it explains most of the lateness, else the largest avoidable delay."""
    if not chain:
        return "has no planned work"
    due, finish = instance.products[product].due, chain[-1].end
    if due is not None and finish > due and 2 * (earliest_finish - due) >= finish - due:
        late = duration_text(instance.clock, earliest_finish - due)
        held = _held(instance, chain)
        return f"cannot be on time: {late} late even with the plant to itself{held}"
    if finish <= earliest_finish:
        return "finishes as early as it can"

    parts = parts_of(chain)
    queued: Counter[int] = Counter()
    for step in chain:
        queued[step._machine] += step._queued
    machine, longest = queued.most_common(1)[0]
    delays = {
        "waiting": longest,
        "setup": sum(step.setup for step in chain if not step.waiting),
        "idle": parts["idle"],
    }
    # A product alone in the plant needs some of the other parts too, so they can be blamed only
    # for what the waits leave unexplained.
    rest = finish - earliest_finish - queued.total() - delays["setup"] - delays["idle"]
    others = sorted(("pinned", "material", "transport", "closed"), key=lambda part: -parts[part])
    delays |= {part: min(parts[part], rest) for part in others}
    cause = max(delays, key=delays.__getitem__)
    if delays[cause] <= 0:
        return f"needs {duration_text(instance.clock, parts['processing'])} of processing"
    # It is mostly a queue that pushes an order into one more night or weekend.
    if cause == "waiting" or (cause == "closed" and longest):
        text = _queue_text(instance, product, [s for s in chain if s._machine == machine])
        return text if cause == "waiting" else f"{text}, and so runs into more closed hours"
    return _part_text(instance, cause, chain, parts[cause])


def orders_ahead(instance: Instance, product: int, steps: Sequence[Step]) -> str:
    """The orders that hold a machine longest while these steps wait for it."""
    held: Counter[int] = Counter()
    more = False
    for step in steps:
        if step.waiting:
            held.update(step._queue.holders(step.ready, step.start, TURNS_EXAMINED))
            more |= len(step._queue.ahead(step.ready, step.start)) > TURNS_EXAMINED
    longest = [holder for holder, _ in held.most_common(ORDERS_NAMED)]
    names = [instance.products[holder].name for holder in longest if holder != product]
    if product in longest:
        names.append("its own work")
    if more or len(held) > ORDERS_NAMED:
        names.append("others")
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def _queue_text(instance: Instance, product: int, steps: list[Step]) -> str:
    waiting = duration_text(instance.clock, sum(step.waiting for step in steps))
    return f"waits {waiting} for {steps[0].machine} behind {orders_ahead(instance, product, steps)}"


def _part_text(instance: Instance, part: str, chain: tuple[Step, ...], total: int) -> str:
    worst = max(chain, key=lambda step: getattr(step, part))
    length = duration_text(instance.clock, total)
    where = f"{'' if getattr(worst, part) == total else 'most '}at {worst.machine}"
    return {
        "setup": f"waits {length} for setups, {where}",
        "idle": f"waits {length} although the machine is free, {where}",
        "closed": f"loses {length} to closed hours, {where}",
        "transport": f"spends {length} in transport between shops",
        "material": f"waits {length} for the material of {worst.operation}",
        "pinned": f"waits {length} for the pinned start of {worst.operation}",
    }[part]


def _held(instance: Instance, chain: tuple[Step, ...]) -> str:
    """Words for a pin or a delivery that holds the chain back, as a planner may move those."""
    for step in reversed(chain):
        if step.pinned:
            return f"; {step.operation} is pinned to {moment_text(instance.clock, step.start)}"
        if step.material:
            when = moment_text(instance.clock, step.ready)
            return f"; the material of {step.operation} comes at {when}"
    return ""
