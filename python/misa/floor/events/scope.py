"""Which finished orders a floor has to hold for an event. It always holds the open ones."""

from collections.abc import Collection
from typing import NamedTuple


class Scope(NamedTuple):
    """The orders of these names or with these operations, and those with work after `since`.

    `last_work` asks for what each machine ran last, even on those that have no setups so far.
    """

    orders: Collection[str] = ()
    operations: Collection[str] = ()
    since: int | None = None
    last_work: bool = False
