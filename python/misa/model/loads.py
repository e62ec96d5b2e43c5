"""Which operations may share a load in an oven: a machine with a load capacity."""

from collections.abc import Hashable
from typing import NamedTuple

from misa.model.limits import FULL_LOAD
from misa.model.master_data import MasterData
from misa.model.modes import Mode
from misa.model.order import Operation


class Load(NamedTuple):
    """Operations of one `kind` can run together, with sizes of at most `FULL_LOAD` in all."""

    kind: Hashable
    size: int


def load_of(plant: MasterData, operation: Operation, mode: Mode) -> Load | None:
    """None if it has the machine to itself in this mode.

    That is so without a family, as its recipe is then unknown, and with a tool, which one lot may
    fill. A lot that takes several loads runs them one after the other, and alone.
    """
    capacity = plant.machines[mode.machine].load_capacity
    if capacity is None or not operation.family or mode.tools or not mode.duration:
        return None
    rules, pieces = operation.rules, operation.size.pieces if operation.size else 1
    size = int(pieces * rules.load_per_piece / capacity * FULL_LOAD)
    if size > FULL_LOAD or (mode.rate and 0 < mode.rate.load < pieces):
        return None
    people = sorted(mode.operators), sorted(mode.setting)
    attention = operation.attention_on(mode.machine)
    return Load(
        (operation.family, *map(tuple, people), attention, rules.at_break, rules.hand_over), size
    )


def takes_whole_lots(plant: MasterData, operation: Operation) -> bool:
    """No lot overlaps into or out of a step on the clock, or one that can run in an oven."""
    if plant.shop_of[operation.modes[0].machine] is None:
        return True
    return bool(plant.ovens) and any(mode.machine in plant.ovens for mode in operation.modes)
