"""What one machine, operator, tool or vendor is to do."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from misa.floor.status import Outage
from misa.floor.work_states import Overdue, Progress

Kind = Literal["machine", "operator", "tool", "vendor"]
Parts = Literal["first step", "there", "presumed there", "awaited"]


@dataclass(frozen=True, kw_only=True)
class Line:
    """One operation. Times are ticks, and a suspended operation has no end.

    Work of a `cancelled` order is listed only if it had begun, as reported or presumed.

    `setup` is the working time to change the machine from `previous_family` to `family`, and must
    begin by `setup_start`. `quantity` is None where it is not known, and `good` and `scrap` are the
    pieces reported so far. Parts that are awaited come at `parts_expected`, from the operations in
    `waits_for`; without any, it is the material that is awaited.
    """

    operation: str
    order: str
    job: str
    due: int | None
    machine: str
    resources: tuple[str, ...]
    start: int
    end: int | None
    state: Progress
    pinned: bool
    cancelled: bool
    setup: int
    setup_start: int | None
    previous_family: str | None
    family: str | None
    quantity: float | None
    good: float
    scrap: float
    parts: Parts
    parts_expected: int | None
    waits_for: tuple[str, ...]
    carried: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class WorkList:
    """The work that runs or begins from `since` to `until`, and the outages in that time.

    `overdue` is its recent work that is only presumed finished, and so may still be to do.
    """

    name: str
    kind: Kind
    shop: str
    since: int
    until: int
    lines: tuple[Line, ...]
    overdue: tuple[Overdue, ...]
    outages: tuple[Outage, ...]
