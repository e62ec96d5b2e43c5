"""Objectives and bounds as whole thousandths, in which they are compared, and as users get them.

A user's figure is a float wherever it is not whole. Large floats cannot tell neighbouring
thousandths apart, so a bound that is merely close to an objective could come out equal to it.
"""

import math
from fractions import Fraction

from misa.model.limits import WEIGHT_SCALE
from misa.model.schedule import unscaled

# Below this, each number of thousandths has a float of its own.
_DISTINCT = 2**43 * WEIGHT_SCALE


def as_bound(bound: int) -> float:
    """In the user's units. One that is too large for a float to hold is rounded down."""
    return unscaled(bound) if bound < _DISTINCT else bound // WEIGHT_SCALE


def of_bound(bound: float) -> int:
    """Takes back `as_bound`."""
    return round(Fraction(bound) * WEIGHT_SCALE)


def as_bound_beside(bound: int, objective: int) -> float:
    """As `as_bound`, but it reaches the user's figure for the objective only if it proves that."""
    shown = unscaled(objective)
    if bound >= objective:
        return max(as_bound(bound), shown) if bound > objective else shown
    if as_bound(bound) < shown:
        return as_bound(bound)
    return math.ceil(shown) - 1
