"""What a plant knows of an item's steps, for new orders whose file is silent on it."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.model.modes import Mode
from misa.model.names import name_key
from misa.model.order import Operation, Order
from misa.model.wording import listed

# An item and one of its steps, each as its `name_key`.
StepKey = tuple[str, str]
# Orders of the plant that have these steps, and perhaps others. Later ones come last.
Precedents = Callable[[Collection[StepKey]], Iterable[Order]]

# A job's name may tell its place in the bill and its lot.
_JOB_MARKS = re.compile(r"( #\d+)?( \(lot \d+\))?$")


class _Silence(NamedTuple):
    """What the plant has, and the file says nothing of in any step."""

    operators: bool
    tools: bool
    family: bool


def step_key(job: str, step: str) -> StepKey:
    return name_key(_JOB_MARKS.sub("", job)), name_key(step)


def key_of(operation: Operation) -> StepKey:
    if operation.size:
        return step_key(*operation.size.work)
    return step_key(operation.job, operation.name.rpartition("/")[2])


def with_known_steps(
    orders: Sequence[Order], source: Instance, plant: MasterData, precedents: Precedents
) -> tuple[list[Order], list[Issue]]:
    """Each step needs the operators and tools, and has the family, that it had the last time.

    `orders` are those of the `source`, on the machines of the `plant`.
    """
    operations = [one for order in orders for one in order.operations]
    unsaid = {one.kind for one in plant.resources} - {one.kind for one in source.resources}
    families_count = bool(plant.ovens) or any(machine.setups for machine in plant.machines)
    silence = _Silence(
        "operator" in unsaid,
        "tool" in unsaid,
        families_count and not any(one.family for one in operations),
    )
    if not any(silence):
        return list(orders), []
    earlier = [
        one for order in precedents(set(map(key_of, operations))) for one in order.operations
    ]
    # A step that runs may have lost its other machines.
    known = {key_of(one): one for one in sorted(earlier, key=lambda one: one.progress is None)}
    completed, bare = dict[str, None](), dict[str, None]()
    staffed = _always_staffed(earlier, silence)

    def complete(operation: Operation) -> Operation:
        words = " step ".join(operation.size.work) if operation.size else operation.name
        if (last := known.get(key_of(operation))) is None:
            if staffed.issuperset(operation.machines):
                bare[words] = None
            return operation
        modes = (one for mode in operation.modes for one in _modes(mode, last, silence, plant))
        family = last.family if silence.family else operation.family
        if (whole := operation.replace(modes=(*dict.fromkeys(modes),), family=family)) != operation:
            completed[words] = None
        return whole

    orders, notes = [order.with_each(complete) for order in orders], []
    if completed:
        text = "the operators, tools or setup family that the file leaves out are as in earlier"
        notes.append(Issue("assumed", f"{text} orders, for {listed(list(completed))}"))
    if bare:
        text = (
            f"the file names no operator or tool for {listed(list(bare))}, though other work on "
            "those machines needs one. The dates do not allow for any."
        )
        notes.append(Issue("no-needs", text))
    return orders, notes


def _modes(mode: Mode, last: Operation, silence: _Silence, plant: MasterData) -> list[Mode]:
    """On a machine that the step has not had so far, it needs what it does on the others."""
    if plant.machines[mode.machine].vendor:
        return [mode]
    return [
        mode.replace(
            tools=one.tools if silence.tools else mode.tools,
            operators=people.operators,
            setters=people.setters,
            attention=people.attention,
            per_batch=mode.per_batch
            or min(people.per_batch if people.setters else 0, mode.duration),
        )
        for one in [one for one in last.modes if one.machine == mode.machine] or last.modes
        for people in [one if silence.operators else mode]
    ]


def _always_staffed(operations: Iterable[Operation], silence: _Silence) -> set[int]:
    """The machines on which all known work needs something that the file is silent on."""
    machines: dict[bool, set[int]] = {True: set(), False: set()}
    for mode in (mode for one in operations for mode in one.modes):
        people = mode.operators or mode.setting
        has_needs = (silence.operators and people) or (silence.tools and mode.tools)
        machines[bool(has_needs)].add(mode.machine)
    return machines[True] - machines[False]
