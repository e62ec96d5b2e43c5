"""The paper's claims, judged on the table of its experiment."""

import math
from collections.abc import Iterator, Mapping

from misa.batch.comparison import Table

WIDTHS = (3, 4, 5)
CONTROLS = ("ormt", "tlbo", "vcldc")
# Without refining, the published method is this control: the same GA with the same first window.
UNREFINED = "ormt"
EGA_REFINED = "paper w1=5, refined by EGA"
DEFAULT = "misa (default)"
HINDSIGHT = "cpsat with hindsight"
# On how many of its ten instances the paper reports the optimum, by w1.
OPTIMA_CLAIMED = {3: 6, 4: 6, 5: 10}
INSTANCES = 10

EFFECT_HEADER = ("Step", "Sum without", "Sum with", "Change", "Standard error", "Instances better")


def paper(w1: int) -> str:
    return f"paper w1={w1}"


def verdicts(table: Table, known: Mapping[str, int]) -> Iterator[tuple[str, str, str]]:
    """A run above the best known value is not optimal, whatever the optimum is."""
    for w1 in WIDTHS:
        for control in CONTROLS:
            if (wins := _wins(table, paper(w1), control)) is not None:
                yield (
                    f"w1={w1} beats {control} on every instance",
                    f"a lower mean on {wins} of {len(table.instances)}",
                    _verdict(table, wins, INSTANCES),
                )
    for w1, claimed in OPTIMA_CLAIMED.items():
        if paper(w1) in table.totals:
            cells = {name: table.cells[name, paper(w1)] for name in table.instances}
            ever = sum(cell.best <= known[name] for name, cell in cells.items())
            always = sum(cell.worst <= known[name] for name, cell in cells.items())
            yield (
                f"w1={w1} reaches the optimum on {claimed} instances",
                f"the best known value on {ever} in its best run, on {always} in every run",
                _verdict(table, ever, claimed),
            )


def effects(table: Table) -> Iterator[tuple[object, ...]]:
    """What refining adds. A change within about two standard errors may be chance."""
    steps = (
        ("Refining by branch and bound, against none", UNREFINED, paper(5)),
        ("Refining by the EGA, against none", UNREFINED, EGA_REFINED),
        ("Branch and bound, against the EGA for the same time", EGA_REFINED, paper(5)),
    )
    for step, without, with_ in steps:
        if (wins := _wins(table, with_, without)) is not None:
            before, after = table.totals[without], table.totals[with_]
            error = math.sqrt(before.spread**2 / before.runs + after.spread**2 / after.runs)
            yield (
                step,
                before.mean,
                after.mean,
                f"{after.mean - before.mean:+,.1f}",
                error if min(before.runs, after.runs) > 1 else "-",
                f"{wins} of {len(table.instances)}",
            )


def _wins(table: Table, method: str, other: str) -> int | None:
    """On how many instances the method has the lower mean; None if either lacks runs."""
    if method not in table.totals or other not in table.totals:
        return None
    cells = table.cells
    return sum(cells[name, method].mean < cells[name, other].mean for name in table.instances)


def _verdict(table: Table, found: int, claimed: int) -> str:
    if found >= claimed:
        return "yes"
    not_run = INSTANCES - len(table.instances)
    return "no" if found + not_run < claimed else "open"
