"""The main cause of an order's finish time, in one line."""

from collections import Counter
from collections.abc import Sequence

from misa.model.instance import Instance
from misa.model.wording import length_text, moment_text, work_text
from misa.model.working_days import hours_on_the_clock
from misa.views.report.chain import ROSTER_PARTS, Chains, ChainStep
from misa.views.report.resource_labels import title_of
from misa.views.report.resource_queues import QUEUES, LostTime
from misa.views.report.roster_words import roster_text

# A line names this many orders, chosen among the last turns of a queue. Looking at whole queues
# would take quadratic time where thousands of orders wait for one machine.
ORDERS_NAMED = 3
TURNS_EXAMINED = 24
# A wait that the routing asks for is worth words if it takes this share of an order's time.
LEAST_SHARE = 0.1


def main_cause(
    order: int, chain: tuple[ChainStep, ...], deciding: tuple[ChainStep, ...], earliest_finish: int
) -> str:
    """The due date if it explains most of the lateness, else the largest avoidable delay.

    `deciding` is the order's `chain` itself or, with late timing, that of the plan started early.
    """
    if not chain:
        return "has no planned work"
    instance = chain[0]._chains.schedule.instance
    due, finish = instance.orders[order].due, chain[-1]._finish
    late = 0 if due is None else max(0, finish - due)
    unavoidable = late - (finish - earliest_finish)
    if late and 2 * unavoidable >= late:
        length = length_text(instance.clock, unavoidable)
        held = _held(instance, deciding) or _longest_fixed_wait(deciding)
        if child := _awaited(order, deciding):
            held = f", as it waits for order {child}{held}"
        return f"cannot be on time: {length} late even with the plant to itself{held}"
    if finish <= earliest_finish:
        return "finishes as early as it can"
    if (deferred := finish - deciding[-1]._finish) > 0:
        if not late:
            return "starts late on purpose, as it is not needed sooner"
        if 2 * deferred >= late - max(0, unavoidable):
            length = length_text(instance.clock, deferred)
            return f"would finish {length} sooner if all work took the first free gap"
    text = _largest_delay(order, deciding, deciding[-1]._finish - earliest_finish)
    if child := _awaited(order, deciding):
        text = f"waits for order {child}, and with it {text}"
    return text if deciding == chain else f"{text} (with all work started early)"


def _awaited(order: int, chain: tuple[ChainStep, ...]) -> str | None:
    """The order that this one waits for, if the chain spends any time in one."""
    orders = chain[0]._chains.schedule.instance.orders
    others = (step._order for step in reversed(chain) if step.end > orders[order].arrival)
    return next((orders[other].name for other in others if other != order), None)


def _largest_delay(order: int, chain: tuple[ChainStep, ...], excess: int) -> str:
    """Words for what explains most of the time by which a chain is longer than it has to be."""
    chains = chain[0]._chains
    clock, parts = chains.schedule.instance.clock, chains.totals(chain)
    resource, longest, queued = _longest_queue(chain)
    delays = {"waiting": longest, **_delays(chain, parts, excess - queued)}
    cause = max(delays, key=delays.__getitem__)
    if delays[cause] <= 0:
        work = work_text(clock, parts["processing"])
        return f"needs {work} of processing{_longest_fixed_wait(chain)}"
    # It is mostly a queue that pushes an order into one more night or weekend.
    if cause == "waiting" or (cause == "closed" and longest):
        text = _queue_text(chains, order, chain, resource)
        return text if cause == "waiting" else f"{text}, and so runs into more closed hours"
    if cause == "vendor":
        over = length_text(clock, delays[cause])
        return f"{_part_text(chains, cause, chain)}, {over} over the lead time"
    return _part_text(chains, cause, chain)


def _longest_queue(chain: tuple[ChainStep, ...]) -> tuple[int, int, int]:
    """The resource to name, the weight that it stands for, and the weight of all the queues.

    Operators count together, as an order that is short of people waits for a new one at each step.
    So do tools.
    """
    by_part: dict[str, Counter[int]] = {part: Counter() for part in QUEUES}
    by_part["waiting"].update({step._machine: 0 for step in chain})
    for step in chain:
        for loss in step._queues:
            by_part[loss.part][loss.resource] += loss.weight
    part = max(by_part, key=lambda part: by_part[part].total())
    resource, longest = by_part[part].most_common(1)[0]
    queued = sum(weights.total() for weights in by_part.values())
    return resource, longest if part == "waiting" else by_part[part].total(), queued


def orders_ahead(chains: Chains, order: int, steps: Sequence[ChainStep], resource: int) -> str:
    """The orders that hold a machine, an operator or a tool longest while these steps wait."""
    held: Counter[int] = Counter()
    more, queue = False, chains.queues[resource]
    for step in steps:
        for loss in step._losses:
            if loss.resource == resource and loss.part in QUEUES:
                held.update(queue.orders_ahead(step._index, step.ready, loss.until, TURNS_EXAMINED))
                more |= len(queue.ahead(step.ready, loss.until)) > TURNS_EXAMINED
    longest = [one for one, _ in held.most_common(ORDERS_NAMED)]
    orders = chains.schedule.instance.orders
    names = [orders[one].name for one in longest if one != order]
    if order in longest:
        names.append("its own work")
    if more or len(held) > ORDERS_NAMED:
        names.append("others")
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def _delays(chain: tuple[ChainStep, ...], parts: dict[str, int], excess: int) -> dict[str, int]:
    """How much each part can be blamed for the `excess` time that the queues do not explain."""
    delays = {
        "setup": sum(step.setup for step in chain if not step._queues),
        "idle": parts["idle"],
        **{part: parts[part] for part in ROSTER_PARTS if part in parts},
    }
    sizes = {part: parts[part] for part in ("pinned", "material", "transport", "closed")}
    if "vendor" in parts:
        delays["vendor"] = sum(map(_overrun, chain))
        sizes = {"stretch": _stretch(chain), **sizes, "absent": parts["absent"]}
    # An order alone in the plant needs some of the other parts too, so they can be blamed only
    # for what the waits leave unexplained.
    rest = excess - sum(delays.values())
    largest = sorted(sizes, key=lambda part: -sizes[part])
    return delays | {part: min(sizes[part], rest) for part in largest}


def _overrun(step: ChainStep) -> int:
    operation = step._chains.schedule.instance._operations[step._index]
    if not step.vendor:
        return 0
    hours = hours_on_the_clock(step._chains.plant, operation.rules)
    expected = hours.end(max(0, step.start), operation.duration_on(step._machine) or 0)
    return max(0, step.end - expected)


def _queue_text(chains: Chains, order: int, chain: tuple[ChainStep, ...], resource: int) -> str:
    plant, kind = chains.plant, chains.plant.kind_of(resource)
    losses = [
        loss
        for step in chain
        for loss in step._queues
        if loss.resource == resource or loss.part == kind
    ]
    ahead = orders_ahead(chains, order, chain, resource)
    if text := _main_reason(chains, losses, resource, ahead):
        return text
    waiting = length_text(plant.clock, sum(loss.time for loss in losses))
    alone = all(loss.resource == resource for loss in losses)
    whom = title_of(plant, resource) if alone else f"{kind}s, most for {plant.name_of(resource)}"
    return f"waits {waiting} for {whom} behind {ahead}"


def _main_reason(chains: Chains, losses: list[LostTime], resource: int, ahead: str = "") -> str:
    """The words of a roster rule, if that is the reason for most of these losses."""
    times: Counter[str] = Counter()
    for loss in losses:
        times[loss.reason] += loss.time
    reason = max(times, key=times.__getitem__, default="")
    alike = [loss for loss in losses if loss.reason == reason]
    worst = max(alike, key=lambda loss: (loss.resource == resource, loss.time), default=None)
    if worst is None or (ahead and worst.resource != resource):
        return ""
    return roster_text(chains.schedule, worst._replace(time=times[reason]), ahead)


def _losses(chain: tuple[ChainStep, ...], *parts: str) -> list[LostTime]:
    return [loss for step in chain for loss in step._losses if loss.part in parts]


def _part_text(chains: Chains, part: str, chain: tuple[ChainStep, ...]) -> str:
    worst, length = max(chain, key=lambda step: getattr(step, part)), _length(chain, part)
    alone = not any(getattr(step, part) for step in chain if step is not worst)
    most = "" if alone else "most "
    where = f"{most}at {worst.machine}"
    if part in ("closed", "absent") and (out := _time_out(chain, part)):
        resource, time = out.most_common(1)[0]
        if chains.plant.kind_of(resource) != "machine":
            return _out_text(chain, resource, time)
    if part in ("setup", *ROSTER_PARTS) and (
        text := _main_reason(chains, _losses(chain, part), worst._machine)
    ):
        return text
    if part == "idle" and chains.plant.kind_of(worst._machine) == "vendor":
        return f"waits {length} although it could go on, {most}before {worst.operation}"
    if part == "vendor":
        alone = all(step.machine == worst.machine for step in chain if step.vendor)
        whom = title_of(chains.plant, worst._machine)
        return f"waits {length} for " + (whom if alone else f"vendors, most for {worst.machine}")
    crew = " and its crew are" if worst.resources else " is"
    return {
        "setup": f"waits {length} for setups, {where}",
        "idle": f"waits {length} although the machine{crew} free, {where}",
        "closed": f"loses {length} to closed hours, {where}",
        "transport": f"spends {length} in transport between shops",
        "material": f"waits {length} for the material of {worst.operation}",
        "pinned": f"waits {length} for the pinned start of {worst.operation}",
        "wait_after": f"spends {length} in waits that its routing asks for",
        "_paced": f"waits {length} for the pieces of an overlapping step, {where}",
        "stretch": f"waits for a stretch in which {worst.operation} can run without a stop",
    }[part]


def _time_out(chain: tuple[ChainStep, ...], part: str) -> Counter[int]:
    """The time in `closed` or `absent` that each resource stands for."""
    out: Counter[int] = Counter()
    for loss in _losses(chain, part):
        out[loss.resource] += loss.time
    return out


def _out_text(chain: tuple[ChainStep, ...], resource: int, time: int) -> str:
    chains, plant = chain[0]._chains, chain[0]._chains.plant
    own = [loss for loss in _losses(chain, "absent") if loss.resource == resource]
    if text := _main_reason(chains, own, resource):
        return text
    why = "who is not in" if plant.kind_of(resource) == "operator" else "which is down"
    return f"waits {length_text(plant.clock, time)} for {title_of(plant, resource)}, {why}"


def _length(chain: tuple[ChainStep, ...], part: str) -> str:
    clock = chain[0]._chains.schedule.instance.clock
    return length_text(clock, sum(getattr(step, part) for step in chain))


def _held(instance: Instance, chain: tuple[ChainStep, ...]) -> str:
    """Words for a pin or a delivery that holds the chain back, as a planner may move those."""
    for step in reversed(chain):
        if step.pinned:
            return f"; {step.operation} is pinned to {moment_text(instance.clock, step.start)}"
        if step.material:
            when = moment_text(instance.clock, step.ready)
            return f"; the material of {step.operation} comes at {when}"
    return ""


def _longest_fixed_wait(chain: tuple[ChainStep, ...]) -> str:
    """Words for a wait that is in no queue, and that only other data can shorten."""
    chains = chain[0]._chains
    sizes = {
        "vendor": sum(step.vendor for step in chain),
        "wait_after": sum(step.wait_after for step in chain),
        "stretch": _stretch(chain),
        "_paced": sum(step._paced for step in chain),
        "held_back": sum(step.held_back for step in chain),
    }
    waits = [(size, _part_text(chains, part, chain)) for part, size in sizes.items() if size]
    waits += [
        (time, _out_text(chain, resource, time))
        for resource, time in (_time_out(chain, "absent") + _time_out(chain, "closed")).items()
        if chains.plant.kind_of(resource) != "machine"
    ]
    size, text = max(waits, key=lambda wait: wait[0], default=(0, ""))
    return f"; it {text}" if size > LEAST_SHARE * sum(chains.totals(chain).values()) else ""


def _stretch(chain: tuple[ChainStep, ...]) -> int:
    """A stretch that is too short costs the break after it as well."""
    return sum(step.stretch + step.closed + step.absent for step in chain if step.stretch)
