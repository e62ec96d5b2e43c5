"""What one machine, operator, tool or vendor is to do."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from misa.floor.state.longest_waits import MissedWait
from misa.floor.status import Outage
from misa.floor.work_states import Progress
from misa.model.duties import Task

Kind = Literal["machine", "operator", "tool", "vendor"]
Parts = Literal["first step", "there", "presumed there", "awaited"]


@dataclass(frozen=True)
class OnDuty:
    """One operator or tool runs an operation, sets it or does its changeover."""

    name: str
    start: int
    end: int
    task: Task
    takes_over_from: str | None


@dataclass(frozen=True, kw_only=True)
class Member:
    """One of the operations in a shared load. The fields are those of a `Line`."""

    operation: str
    order: str
    job: str
    due: int | None
    cancelled: bool
    quantity: float | None
    good: float
    scrap: float
    carried: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class OverdueLine(Member):
    """An operation whose expected end has passed, and whose finish nobody has reported."""

    machine: str
    resources: tuple[str, ...]
    start: int
    end: int
    state: Progress
    start_reported: bool


@dataclass(frozen=True, kw_only=True)
class Line:
    """One operation. Times are ticks, and a suspended operation has no end.

    Work of a `cancelled` order is listed only if it had begun, as reported or presumed.

    `setup` is the working time to change the machine from `previous_family` to `family`, and must
    begin by `setup_start`. `quantity` is None where it is not known, and `good` and `scrap` are the
    pieces reported so far. Parts that are awaited come at `parts_expected`, from the operations in
    `waits_for`; without any, it is the material that is awaited.

    `duties` says who works when, unless one crew does it all. An operator has a line for each of
    those stints, with its own times and `task`, and the `resources` that are there at its start.

    `latest_start` is what a longest wait allows. It is given once the step before has begun, and
    whenever it is missed.

    A shared `load` has one line. That line has the names of the first member, the pieces and
    texts of all, the first due date and the parts that come last.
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
    duties: tuple[OnDuty, ...] = ()
    task: Task = "run"
    takes_over_from: str | None = None
    latest_start: int | None = None
    load: tuple[Member, ...] = ()


@dataclass(frozen=True, kw_only=True)
class WorkList:
    """The work that runs or begins from `since` to `until`, and the outages in that time.

    `overdue` is its recent work that is only presumed finished, and so may still be to do.
    `missed_waits` are those of steps that this machine has yet to begin, at whatever time.
    """

    name: str
    kind: Kind
    shop: str
    since: int
    until: int
    lines: tuple[Line, ...]
    overdue: tuple[OverdueLine, ...]
    outages: tuple[Outage, ...]
    missed_waits: tuple[MissedWait, ...] = ()
