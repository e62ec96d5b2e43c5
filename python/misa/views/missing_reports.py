"""The reports that the plant is waiting for: on work that it presumes, or that is overdue."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor
from misa.floor.state.times import Moment
from misa.floor.work_states import progress_of
from misa.live.journal import Journal
from misa.model.master_data import NO_VENDOR
from misa.views.order_facts import carried_of
from misa.views.order_steps import Step, step_of


@dataclass(frozen=True, kw_only=True)
class MissingReport(Step):
    """A step whose start or finish is `missing`, and was expected at `since`."""

    order: str
    missing: Literal["start", "finish"]
    since: int
    carried: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class MissingReports:
    """Those of the open orders at `time`, after event number `event`. The oldest comes first."""

    event: int
    time: int
    reports: tuple[MissingReport, ...]


def missing_reports(journal: Journal, at: Moment | None) -> MissingReports:
    with journal.records() as records:
        event, floor = records.head().number, journal.look(records, at, Scope(unconfirmed=True))
    reports = sorted(_missing(floor), key=lambda one: one.since)
    return MissingReports(event=event, time=floor.now, reports=tuple(reports))


def _missing(floor: Floor) -> Iterator[MissingReport]:
    """A mere wait, such as cooling, needs no report."""
    suspended = floor.suspended()
    for order in floor.unclosed_orders():
        for name, operation in order.by_name.items():
            if not floor.begun(name) or floor.plant.name_of(floor.work[name].machine) == NO_VENDOR:
                continue
            work, state = floor.work[name], progress_of(floor, name, suspended)
            if state == "overdue at vendor":
                since = floor.missed_returns[name].due
            elif state in ("presumed running", "presumed finished"):
                since = work.start if state == "presumed running" else work.end
            else:
                continue
            yield MissingReport(
                **vars(step_of(floor, order, operation, suspended)),
                order=order.name,
                missing="start" if state == "presumed running" else "finish",
                since=since,
                carried=carried_of(order),
            )
