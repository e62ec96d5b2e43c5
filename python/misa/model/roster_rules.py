"""The rules under which a plan needs a roster: more than one sequence of whole operations on each
machine, operator and tool."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from misa.model.calendar import Calendar
from misa.model.master_data import MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Rules


def roster_rules(
    plant: MasterData, operations: Sequence[Operation], now: int = 0
) -> tuple[str, ...]:
    """Those that can make a difference from a moment on, in words."""
    kinds = {(id(one.modes), id(one.rules)): one for one in operations}.values()
    has_people_or_ovens = plant.resources or plant.ovens
    modes = (
        [(one.rules, mode) for one in kinds for mode in one.modes] if has_people_or_ovens else []
    )
    setups = [
        row
        for machine in plant.machines
        for row in machine.setups
        if row.time and (row.operator or row.needs_parts)
    ]
    pools = {pool for rules, mode in modes for pool in _relief_pools(plant, rules, mode)}
    used = {
        "hand-overs": any(can_relieve(plant, pool, now) for pool in pools),
        "setters": any(mode.setting for _, mode in modes),
        "changeovers by an operator": any(row.operator for row in setups),
        "changeovers that need the parts": any(row.needs_parts for row in setups),
        "shared attention": any(mode.operators and mode.attention < 1 for _, mode in modes),
        "shared loads": bool(plant.ovens) and any(m.machine in plant.ovens for _, m in modes),
        "longest waits": any(one.rules.longest_wait is not None for one in kinds),
        "steps on the same machine": any(one.same_machine_as for one in operations),
    }
    return tuple(rule for rule, is_used in used.items() if is_used)


def hands_over(rules: Rules) -> bool:
    """A step that runs on does not stop when its operator leaves, so nobody takes it over."""
    return rules.hand_over and rules.at_break != "runs on"


def can_relieve(plant: MasterData, pool: Sequence[int], now: int = 0) -> bool:
    """Whether one of some operators may be in while another is away."""
    return len({_from(plant.resources[one].calendar, now) for one in pool}) > 1


def _relief_pools(plant: MasterData, rules: Rules, mode: Mode) -> Iterator[tuple[int, ...]]:
    if mode.operators and mode.duration and hands_over(rules):
        yield from plant.pools(mode)[: len(mode.operators)]


def _from(calendar: Calendar, now: int) -> Calendar:
    if not (calendar.downtime or calendar.extra):
        return calendar
    downtime = tuple(span for span in calendar.downtime if span[1] > now)
    extra = tuple(span for span in calendar.extra if span[1] > now)
    return replace(calendar, downtime=downtime, extra=extra)
