"""The checker's own reading of the loads in an oven."""

from collections.abc import Hashable, Iterable

from misa.checker.timing import PlanTiming
from misa.model.limits import FULL_LOAD
from misa.model.modes import Mode


def loads_among(timing: PlanTiming, operations: Iterable[int]) -> list[list[int]]:
    """Each two or more that have one oven, start and end, whether or not they may share it."""
    together: dict[tuple[int, int, int], list[int]] = {}
    for index in operations if timing.plant.ovens else ():
        machine, start, end = timing.machines[index], timing.starts[index], timing.ends[index]
        if machine in timing.plant.ovens and start < end:
            together.setdefault((machine, start, end), []).append(index)
    return [members for members in together.values() if len(members) > 1]


def pieces_of(timing: PlanTiming, operation: int) -> float:
    size = timing.operations[operation].size
    return size.pieces if size else 1


def room_taken(timing: PlanTiming, operation: int) -> float:
    """In the unit of the load capacity."""
    return pieces_of(timing, operation) * timing.operations[operation].rules.load_per_piece


def share_taken(timing: PlanTiming, operation: int) -> int:
    """Out of `FULL_LOAD`."""
    capacity = timing.plant.machines[timing.machines[operation]].load_capacity or 1
    return int(room_taken(timing, operation) / capacity * FULL_LOAD)


def why_alone(timing: PlanTiming, operation: int, mode: Mode) -> str | None:
    """None if it can share a load in this mode."""
    if not timing.operations[operation].family:
        return "has no setup family"
    if mode.tools:
        return "needs a tool"
    if not mode.duration:
        return "takes no time"
    is_split = mode.rate and 0 < mode.rate.load < pieces_of(timing, operation)
    return "takes several loads" if is_split or share_taken(timing, operation) > FULL_LOAD else None


def recipe(timing: PlanTiming, operation: int, mode: Mode) -> dict[str, Hashable]:
    """What all in a load must have in common, under the words for it."""
    own = timing.operations[operation]
    return {
        "setup families": own.family,
        "needs for operators": tuple(sorted(mode.operators)),
        "needs for setters": tuple(sorted(mode.setting)),
        "shares of attention": own.attention_on(mode.machine),
        "rules at a break": own.rules.at_break,
        "rules for a hand-over": own.rules.hand_over,
    }


def modes_in_load(timing: PlanTiming, members: list[int]) -> dict[int, Mode]:
    """A mode for each member that has one, with the times of the whole load.

    Where a member has several, they are chosen so that the load is valid if it can be.
    """
    options = {index: modes for index in members if (modes := timing.fitting_modes(index))}
    if not options:
        return {}
    by_recipe: dict[Hashable, dict[int, list[Mode]]] = {}
    for index, modes in options.items():
        for mode in modes:
            if why_alone(timing, index, mode) is None:
                key = tuple(recipe(timing, index, mode).values())
                by_recipe.setdefault(key, {}).setdefault(index, []).append(mode)
    choices = [own for own in by_recipe.values() if len(own) == len(options)] or [options]
    work, setting = timing.work_done(members[0]), timing.setting_done(members[0])

    def timed(choice: dict[int, list[Mode]]) -> tuple[int, int, dict[int, Mode]]:
        within = {
            index: [m for m in modes if m.duration <= work and _setting_time(m) <= setting]
            or [min(modes, key=lambda mode: mode.duration)]
            for index, modes in choice.items()
        }
        every = [mode for modes in within.values() for mode in modes]
        longest = max(mode.duration for mode in every), max(map(_setting_time, every))
        return *longest, {index: modes[0] for index, modes in within.items()}

    duration, per_batch, chosen = min(
        map(timed, choices), key=lambda one: abs(one[0] - work) + abs(one[1] - setting)
    )
    return {
        index: mode.replace(duration=duration, per_batch=per_batch if mode.setting else 0)
        if mode.duration
        else mode
        for index, mode in chosen.items()
    }


def _setting_time(mode: Mode) -> int:
    return mode.per_batch if mode.setting else 0
