"""From the faults that the model finds in operations to the cells of the routings behind them."""

from dataclasses import replace

from misa.io.export.explosion.operations import Explosion
from misa.io.export.routings.routing_step import RoutingStep
from misa.io.tables.mistakes import MISTAKES_SHOWN, Finding, Mistakes
from misa.model.errors import ModelError
from misa.model.master_data import MasterData
from misa.model.mode_validation import Modes

_FIELDS_OF_MODES = ("modes", "operator", "tool", "at_break", "transfer")


def trace(error: ModelError, explosion: Explosion, plant: MasterData, mistakes: Mistakes) -> None:
    """The model stops at its first fault, so each step's modes are checked once more, alone."""
    steps = list(explosion.steps())
    if error.issue.field not in _FIELDS_OF_MODES:
        if ranks := {name: rank for rank, name in enumerate(explosion.listing.operations)}:
            steps.sort(key=lambda pair: ranks[pair[0].name])
        issue, step = error.issue, steps[error.index][1]
        if step.plan_name:
            remedy = "A plan name suits only an item that is made once."
            issue = replace(issue, message=f"{issue.message}. {remedy}")
        mistakes.add(step.row.where("plan name" if step.plan_name else "step"), issue)
        return
    modes = Modes(plant)
    faulty: set[int] = set()
    tried: set[int] = set()
    for operation, step in steps:
        # Lots of one item and size share their modes.
        if id(step) in faulty or id(operation.modes) in tried:
            continue
        tried.add(id(operation.modes))
        try:
            modes.check([operation])
        except ModelError as fault:
            faulty.add(id(step))
            mistakes.add(_cell(fault, step), fault)
            if len(mistakes) == MISTAKES_SHOWN:
                return


def impossible_steps(explosion: Explosion, plant: MasterData) -> dict[str, list[Finding]]:
    """By order, the first step that can never run. An order that is withheld counts too."""
    modes, found = Modes(plant), {}
    for order in (*explosion.orders, *(one.order for one in explosion.withheld)):
        # A step has no modes after a mistake in its row, which says more.
        if order.name in explosion.faults or not all(one.modes for one in order.operations):
            continue
        try:
            modes.check(order.operations)
        except ModelError as fault:
            _, step = list(explosion.steps([order]))[fault.index]
            found[order.name] = [Finding(replace(fault.issue, location=_cell(fault, step)), None)]
    return found


def _cell(error: ModelError, step: RoutingStep) -> str:
    if error.issue.field == "at_break":
        return step.stated["at a break"].where("at a break")
    # A step that runs on a machine outside its routing may have more modes than rows.
    times = step.choices[min(error.mode or 0, len(step.choices) - 1)][1]
    if times.tools and (not times.operators or error.issue.field == "tool"):
        return times.row.where("tool")
    return times.row.where("operator" if times.operators else "step")
