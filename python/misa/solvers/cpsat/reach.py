"""Where relays and loads may lie: anywhere, unless that would make the model too large."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator

from misa.model.errors import past_limit
from misa.model.modes import Mode
from misa.solvers.cpsat.setups import first_changeover
from misa.solvers.cpsat.variables import Activity, Variables, Variant
from misa.solvers.cpsat.windows import Windows
from misa.solvers.int_arrays import NONE

# Stints, and pairs of operations that may share a load. Each takes ten to twenty constraints, and
# with more CP-SAT spends minutes before its first plan.
MAX_PARTS = 20_000


def run_reach(variables: Variables, activity: Activity) -> tuple[int, int]:
    first, last = max(activity.release, activity.pin), activity.latest
    if (margin := variables.margin) is None:
        return first, last
    return max(first, activity.hint.start - margin), min(last, activity.hint.end + margin)


def changeover_reach(variables: Variables, activity: Activity) -> tuple[int, int]:
    first = first_changeover(variables, activity)
    last = activity.latest if activity.pin == NONE else min(activity.pin, activity.latest)
    if (margin := variables.margin) is None:
        return first, last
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


def load_groups(variables: Variables) -> Iterator[list[tuple[Activity, Variant]]]:
    """The riding variants of each oven and kind of load."""
    groups: dict[object, list[tuple[Activity, Variant]]] = {}
    for activity in variables:
        for variant in (one for one in activity.variants if one.option.form == "riding"):
            if load := variables.options.load(activity.number, variant.option.mode):
                groups.setdefault((variant.machine, load.kind), []).append((activity, variant))
    return iter(groups.values())


def fit(variables: Variables, is_hinted: bool) -> None:
    """Sets a margin that keeps the model within its limit, if it needs one."""
    parts = whole = _parts(variables)
    while parts.total() > MAX_PARTS and is_hinted and variables.margin != 0:
        margin = max(variables.deadlines) if variables.margin is None else variables.margin
        variables.margin = margin // 2
        parts = _parts(variables)
    if parts.total() > MAX_PARTS:
        raise past_limit(
            f"the CP model would need {whole.total():,} choices, most of them for "
            f"{whole.most_common(1)[0][0]}, and takes at most {MAX_PARTS:,}. "
            "Use the default algorithm."
        )


def _parts(variables: Variables) -> Counter[str]:
    """By the rule that asks for them."""
    parts, machines = Counter[str](), variables.arrays.residual.instance.plant.machines
    staffed = [[row for row in one.setups if row.operator and row.time] for one in machines]
    for activity in variables:
        for mode in (v.option.mode for v in activity.variants if v.option.form == "relayed"):
            windows = run_windows(variables, activity, mode)
            rule = "setters" if mode.setting else "hand-overs"
            parts[rule] += windows.stints(*run_reach(variables, activity))
        family = variables.options.operation(activity.number).family
        for machine in (one for one in activity.on_machine if family and one < len(machines)):
            rows = (row for row in staffed[machine] if row.after in ("", family))
            for _, operator in {(row.time, row.operator or "") for row in rows}:
                windows = changeover_windows(variables, machine, operator)
                count = windows.stints(*changeover_reach(variables, activity))
                parts["changeovers by an operator"] += count
    for group in load_groups(variables):
        reaches = [run_reach(variables, activity) for activity, _ in group]
        firsts, lasts = map(sorted, zip(*reaches, strict=True))
        meetings = (bisect_left(firsts, last) - bisect_right(lasts, a) for a, last in reaches)
        parts["shared loads"] += sum(meetings) // 2
    return parts
