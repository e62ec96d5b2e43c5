"""Which steps of a routing follow which: by their numbers, or as the column "after" says."""

import re
from decimal import Decimal
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from misa.io.export.routings.routing_step import Routing, RoutingStep, step_key
from misa.model.names import loose
from misa.model.validation import CYCLE_NAMES

# Under "after", for a step that waits for no other.
FIRST = "none"
SAME_MACHINE = "same machine as"
_NOTHING = {FIRST, "start", "nothing"}
# People write these for a blank cell too, which means the step before.
_DASHES = {"-", "\u2013", "\u2014"}
_NUMBERED = re.compile(r"(\D*)(\d{1,18}(?:[.,]\d{1,9})?)([a-z]?)")


def linked(steps: Routing, *, in_turn: bool = False) -> Routing:
    """Sorts the steps, and sets `before` and `following`, which have no cycle.

    Parallel steps all follow the steps of the number before, and get their labels into their names.
    With `in_turn`, steps of one number follow each other as listed.
    """
    steps = _in_order(steps, in_turn)
    if not any(step.stated or step.label for step in steps):
        for at, (step, following) in enumerate(pairwise(steps)):
            step.following, following.before = (at + 1,), (at,)
        return steps
    places: dict[str, tuple[int, ...]] = {}
    for at, step in enumerate(steps):
        places[step.key] = (*places.get(step.key, ()), at)
    branches, previous = False, tuple[int, ...]()
    for group in places.values():
        for at in group:
            step = steps[at]
            if "after" in step.stated:
                step.before, branches = _listed(step, places, steps), True
            else:
                step.before = previous
            if in_turn:
                previous = (at,)
            if len(group) > 1 and step.label:
                step.name = f"{step.name} ({step.label})"
        previous = previous if in_turn else group
    if branches:
        _refuse_cycle(steps)
    for at, step in enumerate(steps):
        for earlier in step.before:
            steps[earlier].following += (at,)
    return steps


def positions(routing: Routing, typed: str) -> tuple[int, ...]:
    """Of the step that a cell names. Parallel steps share their number."""
    key = step_key(typed)
    found = [
        at
        for at, step in enumerate(routing)
        if step.key == key or (step.label and step_key(step.name) == key)
    ]
    named = () if found else steps_called(typed, routing)
    return named if len(named) == 1 else tuple(found)


def same_machine(step: RoutingStep, routing: Routing) -> int | None:
    """The position of the step under "same machine as". None for no step, and after a mistake."""
    row = step.stated[SAME_MACHINE]
    typed = row.text(SAME_MACHINE) or FIRST
    found = positions(routing, typed)
    others = [at for at in found if routing[at] is not step]
    # An ERP writes 0 where there is none.
    if not found and step_key(typed) in {FIRST, "0", *_DASHES}:
        return None
    if found and not others:
        # People give all steps of a group the number of its first.
        return None
    if len(others) != 1:
        names = ", ".join(other.name for other in routing if other is not step)
        cause = f'several steps have the number "{typed}"' if others else f'unknown step "{typed}"'
        remedy = f"Write one other step of this item: {names or 'it has no others'}."
        row.fault(
            SAME_MACHINE, f"{cause}. {remedy}", "ambiguous-name" if others else "unknown-name"
        )
    elif away := next((one for one in (step, routing[others[0]]) if one.outside), None):
        cause = f"step {away.name} runs on the clock, and has no machine. Leave this cell blank."
        row.fault(SAME_MACHINE, cause)
    else:
        return others[0]
    return None


def steps_called(typed: str, steps: Routing) -> tuple[int, ...]:
    """The positions of the steps that have this name beside their number."""
    names = (step_key(step.row.text("step name") or "") for step in steps)
    return tuple(at for at, name in enumerate(names) if name and name == step_key(typed))


def step_keys(typed: str) -> frozenset[str]:
    """The steps in a cell of "after"."""
    return frozenset(step_key(part) for part in re.split("[;,|+&]", typed) if part.strip())


def _listed(
    step: RoutingStep, places: dict[str, tuple[int, ...]], steps: Routing
) -> tuple[int, ...]:
    """A step's own name may contain a separator, as 10,5 does."""
    row, found = step.stated["after"], set[int]()
    typed = row.text("after") or ""
    for part in filter(str.strip, typed.split(";")) if step_keys(typed) else "-":
        for key in [step_key(part)] if step_key(part) in places else sorted(step_keys(part)):
            if key in places:
                found.update(places[key])
            elif len(named := steps_called(key, steps)) == 1:
                found.update(named)
            elif key in _DASHES:
                if step is not steps[0]:
                    row.fault(
                        "after",
                        f'"{typed}" is ambiguous. Leave the cell blank for the step before, '
                        f'or write "{FIRST}" for no step.',
                    )
            elif key not in _NOTHING:
                names = ", ".join(other.name for other in steps if other is not step)
                row.fault(
                    "after",
                    f'unknown step "{key}". Write "{FIRST}", or other steps of this item with ";" '
                    f"between them: {names or 'it has no others'}.",
                    "unknown-name",
                )
    return tuple(sorted(found))


def _refuse_cycle(steps: Routing) -> None:
    try:
        TopologicalSorter({at: step.before for at, step in enumerate(steps)}).prepare()
    except CycleError as error:
        cycle: list[int] = error.args[1]
        names = [steps[at].name for at in cycle[:CYCLE_NAMES]]
        names += ["..."] if len(cycle) > CYCLE_NAMES else []
        # The first listed step of a cycle follows a later one or itself, which only "after" says.
        steps[min(cycle)].stated["after"].fault(
            "after",
            f"the steps wait for each other in a cycle: {' -> '.join(names)}. Take one out. "
            f'A blank cell means the step before, and "{FIRST}" means no step.',
            "cycle",
        )
        for at, step in enumerate(steps):
            step.before = (at - 1,) if at else ()


def _in_order(steps: Routing, in_turn: bool) -> Routing:
    """By number if all steps are numbered alike, as 10, 10a or Op10 are; words stay as listed."""
    if _ascend(*[step.name for step in steps]):
        return steps
    ranks = [_rank(step.name) for step in steps]
    prefixes = {rank and rank[0] for rank in ranks}
    if "" in prefixes and len(prefixes) > 1:
        for step, rank in zip(steps, ranks, strict=True):
            if not rank or rank[0]:
                step.row.fault("step", f'"{step.name}" is no number, as the other steps are')
    if None in prefixes or len(prefixes) > 1:
        groups: dict[str, Routing] = {}
        for step in steps:
            groups.setdefault(step.key, []).append(step)
        return [step for group in groups.values() for step in group]
    return sorted(steps, key=lambda step: (_rank(step.name), "" if in_turn else step.label))


@lru_cache(maxsize=256)
def _ascend(*names: str) -> bool:
    """Most routings are listed in order, and have the same few numbers."""
    pairs = pairwise(map(_rank, names))
    return all(one and later and one[0] == later[0] and one < later for one, later in pairs)


@lru_cache(maxsize=4096)
def _rank(name: str) -> tuple[str, Decimal, str] | None:
    found = _NUMBERED.fullmatch(loose(name))
    return found and (found[1].strip(), Decimal(found[2].replace(",", ".")), found[3])
