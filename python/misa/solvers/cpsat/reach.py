"""Where relays and loads may lie: anywhere, unless that would make the model too large."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from misa.model.errors import past_limit
from misa.model.modes import Mode
from misa.model.setups import ANY_FAMILY
from misa.solvers.cpsat.setups import first_changeover
from misa.solvers.cpsat.variables import Activity, Variables, Variant
from misa.solvers.cpsat.windows import Windows
from misa.solvers.int_arrays import NONE

# Stints, and pairs of operations that may share a load. Each takes several variables and
# constraints, and so many take seconds to build.
MAX_PARTS = 20_000
_NOWHERE = 0, 0


def run_reach(variables: Variables, activity: Activity, machine: int) -> tuple[int, int]:
    first, last = max(activity.release, activity.pin), activity.latest
    if (margin := variables.margin) is None:
        return first, last
    if machine != activity.hint.machine:
        return _NOWHERE
    return max(first, activity.hint.start - margin), min(last, activity.hint.end + margin)


def changeover_reach(variables: Variables, activity: Activity, machine: int) -> tuple[int, int]:
    first = first_changeover(variables, activity)
    last = activity.latest if activity.pin == NONE else min(activity.pin, activity.latest)
    if (margin := variables.margin) is None:
        return first, last
    if machine != activity.hint.machine:
        return _NOWHERE
    begins = min([activity.hint.start, *(duty.start for duty in activity.roster_hint.duties)])
    return max(first, begins - margin), min(last, activity.hint.start + margin)


def run_windows(variables: Variables, activity: Activity, mode: Mode) -> Windows:
    plant, options = variables.arrays.residual.instance.plant, variables.options
    setters = tuple(map(plant.operators_for, mode.setting))
    runs_on = options.operation(activity.number).rules.at_break == "runs on"
    return options.windows(mode.machine, plant.pools(mode), setters, runs_on)


def changeover_windows(variables: Variables, machine: int, operator: str) -> Windows:
    pool = variables.arrays.residual.instance.plant.operators_for(operator)
    return variables.options.windows(machine, (pool,), (), runs_on=False)


def load_groups(variables: Variables) -> list[list[tuple[Activity, Variant]]]:
    """The riding variants of each oven and kind of load."""
    groups: dict[object, list[tuple[Activity, Variant]]] = {}
    for activity in variables:
        for variant in (one for one in activity.variants if one.option.form == "riding"):
            if load := variables.options.load(activity.number, variant.option.mode):
                groups.setdefault((variant.machine, load.kind), []).append((activity, variant))
    return list(groups.values())


def fit(variables: Variables, is_hinted: bool) -> None:
    """Sets a margin that keeps the model within its limit, if it needs one."""
    relays, groups = list(_relays(variables)), load_groups(variables)

    def parts(margin: int | None) -> Counter[str]:
        """By the rule that asks for them."""
        variables.breathe()
        variables.margin, counts = margin, Counter[str]()
        for rule, windows, reach, activity, machine in relays:
            counts[rule] += windows.stints(*reach(variables, activity, machine))
        for group in groups:
            counts["shared loads"] += _meetings(
                [run_reach(variables, activity, variant.machine) for activity, variant in group]
            )
        return counts

    if (whole := parts(None)).total() <= MAX_PARTS:
        return
    if not is_hinted or parts(0).total() > MAX_PARTS:
        raise past_limit(
            f"the CP model would need {whole.total():,} choices, most of them for "
            f"{whole.most_common(1)[0][0]}, and takes at most {MAX_PARTS:,}. "
            "Use the default algorithm."
        )
    relays = [one for one in relays if one.machine == one.activity.hint.machine]
    margin = max(variables.deadlines)
    while parts(margin).total() > MAX_PARTS:
        margin //= 2


class _PossibleRelay(NamedTuple):
    rule: str
    windows: Windows
    reach: Callable[[Variables, Activity, int], tuple[int, int]]
    activity: Activity
    machine: int


def _relays(variables: Variables) -> Iterator[_PossibleRelay]:
    machines = variables.arrays.residual.instance.plant.machines

    @cache
    def changeovers(machine: int, family: str) -> list[Windows]:
        rows = (row for row in machines[machine].setups if row.after in (ANY_FAMILY, family))
        kinds = {(row.time, row.operator) for row in rows if row.time and row.operator}
        return [changeover_windows(variables, machine, operator) for _, operator in kinds]

    for activity in variables:
        for mode in (v.option.mode for v in activity.variants if v.option.form == "relayed"):
            rule = "setters" if mode.setting else "hand-overs"
            windows = run_windows(variables, activity, mode)
            yield _PossibleRelay(rule, windows, run_reach, activity, mode.machine)
        family = variables.options.operation(activity.number).family
        for machine in (one for one in activity.on_machine if one < len(machines)):
            for windows in changeovers(machine, family) if family else ():
                rule = "changeovers by an operator"
                yield _PossibleRelay(rule, windows, changeover_reach, activity, machine)


def _meetings(reaches: Sequence[tuple[int, int]]) -> int:
    """How many pairs of these times overlap."""
    own = [(first, last) for first, last in reaches if first < last]
    firsts, lasts = sorted(first for first, _ in own), sorted(last for _, last in own)
    return (
        sum(bisect_left(firsts, last) - bisect_right(lasts, first) - 1 for first, last in own) // 2
    )
