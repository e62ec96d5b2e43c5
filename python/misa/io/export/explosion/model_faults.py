"""From the faults that the model finds in operations to the cells of the routings behind them."""

from misa.io.export.explosion.operations import Explosion
from misa.io.export.routings.routing_step import RoutingStep
from misa.io.tables.mistakes import MISTAKES_SHOWN, Mistakes
from misa.model.errors import ModelError
from misa.model.instance import Instance
from misa.model.mode_validation import Modes
from misa.model.modes import plain_modes
from misa.model.order import Operation, Rules


def trace(error: ModelError, explosion: Explosion, plant: Instance, mistakes: Mistakes) -> None:
    """The model stops at its first fault, so each step is tried alone in the empty `plant`."""
    if error.issue.field not in ("modes", "operator", "tool", "at_break", "transfer"):
        step = explosion.origins[error.index]
        remedy = ". A plan name suits only an item that is made once." if step.plan_name else ""
        mistakes.add(step.row.where("plan name" if step.plan_name else "step"), f"{error}{remedy}")
        return
    steps = Modes(plant.plant)
    faulty: set[int] = set()
    tried: set[int] = set()
    for operation, rules, origin in zip(
        explosion.operations, explosion.steps, explosion.origins, strict=True
    ):
        # Lots of one item and size share their alternatives.
        if id(origin) in faulty or id(operation.alternatives) in tried:
            continue
        tried.add(id(operation.alternatives))
        try:
            modes = rules.ways or plain_modes(operation.alternatives)
            steps.check([Operation(operation.name, "-", modes, rules=Rules(*rules[1:]))])
        except ModelError as fault:
            faulty.add(id(origin))
            mistakes.add(_cell(fault, origin), fault)
            if len(mistakes) == MISTAKES_SHOWN:
                return


def _cell(error: ModelError, step: RoutingStep) -> str:
    times = step.ways[error.mode or 0][1]
    if error.issue.field == "at_break":
        return step.stated["at a break"].where("at a break")
    if times.tools and (not times.operators or error.issue.field == "tool"):
        return times.row.where("tool")
    return times.row.where("operator" if times.operators else "step")
