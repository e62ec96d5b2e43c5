"""Which finished orders a floor has to hold for an event, beside each machine's last work."""

from collections.abc import Collection
from typing import NamedTuple


class Scope(NamedTuple):
    """The orders of these names or with these operations, and those with work after `since`.

    With `unconfirmed`, also all that are presumed done and await confirmation.
    """

    orders: Collection[str] = ()
    operations: Collection[str] = ()
    since: int | None = None
    unconfirmed: bool = False
