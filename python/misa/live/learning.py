"""What a plant's latest reports show of its real times. No report waits for this."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import timedelta
from itertools import islice

from misa.floor.events import catalog
from misa.floor.events.event import Event
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.events.scope import Scope
from misa.floor.learning.reported_times import Reported, TimedStep, reported_actuals, timed_steps
from misa.floor.learning.standards import Standard, standards_of
from misa.floor.state.floor import Floor
from misa.model.learning import by_centre, is_exact, with_reported
from misa.model.limits import MAX_TIME
from misa.model.master_data import MasterData
from misa.model.samples import ByCentre
from misa.store.encoding import decoded
from misa.store.records import Records
from misa.store.report_records import ReportRecords

# Up to 2,000 steps: enough for some tens of work centres, and quick to read in a plant of any age.
RECENT_REPORTS = 4000
# Likewise for a review, which then takes about a second however long its period is.
REVIEWED_REPORTS = 8000
# A step may have begun so long before a period, and its finish be reported so long after it.
REPORT_MARGIN = timedelta(weeks=4)


def standards(records: Records) -> tuple[Standard, ...]:
    return standards_of(with_reported(_present(records), reported_samples(records)))


def newly_reported(records: Records) -> ByCentre | None:
    """For a sync or a new plan. None if the plant knows it all, or plans with exact times."""
    plant = _present(records)
    if is_exact(plant):
        return None
    samples = reported_samples(records)
    return None if samples == plant.learning.reported else samples


def reported_samples(records: Records) -> ByCentre:
    with closing(ReportRecords(records.connection).between(0, MAX_TIME)) as rows:
        found = _reported(records, islice(_reports(rows), RECENT_REPORTS))
    return by_centre(found[0].plant, reported_actuals(*found)) if found else ()


def steps_between(records: Records, since: int, until: int) -> tuple[list[TimedStep], int | None]:
    """The timed steps that ended in a period. If it has too many reports, only those that ended
    after some later moment, which is then given too."""
    clock = records.plant().clock
    margin = REPORT_MARGIN // clock.tick if clock else MAX_TIME
    rows = ReportRecords(records.connection).between(since - margin, until + margin)
    reports, cut = list[tuple[int, Event]](), None
    with closing(rows):
        for number, report in _reports(rows):
            time = getattr(report, "time", None)
            if time is not None and len(reports) >= REVIEWED_REPORTS:
                cut = time if time > since else None
                break
            if time is None or time <= until:
                reports.append((number, report))
    found = _reported(records, reports, ended_after=since)
    return [one for one in (timed_steps(*found) if found else ()) if one.work.end > since], cut


def _reported(
    records: Records, reports: Iterable[tuple[int, Event]], ended_after: int = -1
) -> tuple[Floor, Reported] | None:
    """None if no step has both its start and its finish among them."""
    starts, finishes, running, events = (dict[str, int]() for _ in range(4))
    for number, report in reports:
        if isinstance(report, Start) and report.operation not in starts:
            starts[report.operation], events[report.operation] = report.time, number
        elif isinstance(report, Overrun):
            running.setdefault(report.operation, report.until or records.head(number).time)
        elif isinstance(report, Finish | PartQuantity):
            if report.operation not in finishes:
                finishes[report.operation] = report.time
            elif isinstance(report, PartQuantity):
                running.setdefault(report.operation, report.time)
    starts = {name: at for name, at in starts.items() if finishes.get(name, at) > ended_after}
    if not (both := {name: events[name] for name in starts if name in finishes}):
        return None
    rows = ReportRecords(records.connection)
    # A load takes the time of its longest member, which may not be the one that was reported.
    with_loads = rows.orders_in_loads(starts, _present(records).ovens)
    floor = records.floor(records.plant(), Scope(rows.orders_of(starts) | with_loads))
    return floor, Reported(starts, finishes, running, rows.earlier_versions(both))


def _reports(events: Iterable[tuple[int, bytes]]) -> Iterator[tuple[int, Event]]:
    """With the numbers of their events, the latest first."""
    for number, data in events:
        parts = sorted(decoded(data, catalog.any_entry()).parts(0), key=lambda part: part.time)
        yield from ((number, part.event) for part in reversed(parts))


def _present(records: Records) -> MasterData:
    return records.grown(records.plant(), records.head().number)
