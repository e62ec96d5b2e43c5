"""Which finished orders a floor has to hold for an event.

It always holds the open orders, and those that each machine ran last.
"""

from collections.abc import Collection
from typing import NamedTuple


class Scope(NamedTuple):
    """The orders of these names or with these operations, and those with work after `since`."""

    orders: Collection[str] = ()
    operations: Collection[str] = ()
    since: int | None = None
