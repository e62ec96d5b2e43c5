"""From the faults that the model finds to the cells of the routings and setups behind them."""

from collections.abc import Sequence
from dataclasses import replace

from misa.io.export.explosion.operations import Explosion
from misa.io.export.plant.setups import MachineSetups
from misa.io.export.routings.routing_step import RoutingStep
from misa.io.tables.mistakes import MISTAKES_SHOWN, Finding, Mistakes
from misa.model import link_validation
from misa.model.errors import ModelError
from misa.model.master_data import MasterData
from misa.model.mode_validation import Modes
from misa.model.order import Order

_FIELDS_OF_MODES = (
    *("modes", "operator", "tool", "at_break", "transfer"),
    *("setters", "attention", "load_per_piece"),
)
_FIELDS_OF_LINKS = ("longest_wait", "same_machine_as")
# The columns that hold for a step as a whole, and those of one row, by the model's fields.
_OF_STEP = {
    "at_break": "at a break",
    "load_per_piece": "load per piece",
    "longest_wait": "longest wait",
    "same_machine_as": "same machine as",
}
_OF_ROW = {"setters": "setter", "attention": "attention"}


def trace_setup(error: ModelError, setups: Sequence[MachineSetups]) -> None:
    """For a changeover whose operator can never do it."""
    if error.mode is not None:
        setups[error.index].rows[error.mode].fault("operator", error)


def trace(error: ModelError, explosion: Explosion, plant: MasterData, mistakes: Mistakes) -> None:
    """The model stops at its first fault, so each step's modes are checked once more, alone."""
    if error.issue.field in _FIELDS_OF_LINKS:
        _trace_links(explosion, plant, mistakes)
        return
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


def _trace_links(explosion: Explosion, plant: MasterData, mistakes: Mistakes) -> None:
    """Each cell is told once, however many orders it reaches."""
    told = set()
    for order in explosion.orders:
        try:
            link_validation.check(plant, [order], order.operations)
        except ModelError as fault:
            if (cell := _cell_in(order, fault, explosion)) not in told:
                told.add(cell)
                mistakes.add(cell, fault)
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
            link_validation.check(plant, [order], order.operations)
        except ModelError as fault:
            cell = _cell_in(order, fault, explosion)
            found[order.name] = [Finding(replace(fault.issue, location=cell), None)]
    return found


def _cell_in(order: Order, error: ModelError, explosion: Explosion) -> str:
    """For a fault in the operations of this one order."""
    return _cell(error, list(explosion.steps([order]))[error.index][1])


def _cell(error: ModelError, step: RoutingStep) -> str:
    if column := _OF_STEP.get(field := error.issue.field or ""):
        return step.stated.get(column, step.row).where(column)
    # A step that runs on a machine outside its routing may have more modes than rows.
    times = step.choices[min(error.mode or 0, len(step.choices) - 1)][1]
    if field in _OF_ROW:
        return times.row.where(_OF_ROW[field])
    if times.tools and (not times.operators or field == "tool"):
        return times.row.where("tool")
    return times.row.where("operator" if times.operators else "step")
