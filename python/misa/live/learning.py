"""What a plant's latest reports show of its real times. No report waits for this."""

from collections.abc import Iterator
from itertools import islice

from misa.floor.events import catalog
from misa.floor.events.event import Event
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.events.scope import Scope
from misa.floor.learning.reported_times import Reported, reported_actuals
from misa.floor.learning.standards import Standard, standards_of
from misa.model.learning import by_centre, is_exact, with_reported
from misa.model.master_data import MasterData
from misa.model.samples import ByCentre
from misa.store.encoding import decoded
from misa.store.records import Records
from misa.store.report_records import ReportRecords

# Up to 2,000 steps: enough for some tens of work centres, and quick to read in a plant of any age.
RECENT_REPORTS = 4000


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
    starts, finishes, running, events = (dict[str, int]() for _ in range(4))
    for number, report in islice(_latest_reports(records), RECENT_REPORTS):
        if isinstance(report, Start) and report.operation not in starts:
            starts[report.operation], events[report.operation] = report.time, number
        elif isinstance(report, Overrun):
            running.setdefault(report.operation, report.until or records.head(number).time)
        elif isinstance(report, Finish | PartQuantity):
            if report.operation not in finishes:
                finishes[report.operation] = report.time
            elif isinstance(report, PartQuantity):
                running.setdefault(report.operation, report.time)
    if not (both := {name: number for name, number in events.items() if name in finishes}):
        return ()
    rows = ReportRecords(records.connection)
    # A load takes the time of its longest member, which may not be the one that was reported.
    since = min(starts.values()) if _present(records).ovens else None
    floor = records.floor(records.plant(), Scope(rows.orders_of(starts), since=since))
    reported = Reported(starts, finishes, running, rows.earlier_versions(both))
    return by_centre(floor.plant, reported_actuals(floor, reported))


def _latest_reports(records: Records) -> Iterator[tuple[int, Event]]:
    """With the numbers of their events, the latest first."""
    for number, data in ReportRecords(records.connection).latest(RECENT_REPORTS):
        parts = sorted(decoded(data, catalog.any_entry()).parts(0), key=lambda part: part.time)
        yield from ((number, part.event) for part in reversed(parts))


def _present(records: Records) -> MasterData:
    return records.grown(records.plant(), records.head().number)
