"""When an extra shift would serve a waiting step, and who has to come in for it."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta

from misa.floor.events.extra_shift import ExtraShift
from misa.floor.state.floor import Floor, Work
from misa.model.calendar import Calendar, Interval, WorkingTime
from misa.model.clock import Clock
from misa.model.crews import Crew
from misa.model.duties import periods
from misa.model.errors import InputError
from misa.views.report.chain import ChainStep

# The length of an extra shift, where there are dates.
SHIFT = timedelta(hours=8)
# A break of less than this share of a shift, such as for lunch, is not worth one.
LEAST_SHARE = 0.25
DAY = timedelta(days=1)


def shift_for(floor: Floor, step: ChainStep, due: int, *, last: bool = False) -> ExtraShift | None:
    """In the first or the `last` break between the coming of the step's parts and its end.

    So the shift has work whatever else it finds. It is for those of the step's machine and crew who
    are not in then anyway. Where the crew changes, it is the one that has the step in that break.
    """
    clock, work = floor.plant.clock, floor.work[step.operation]
    ready = max(floor.now, step.ready)
    crews = _crews(work, ready, step.end)
    calendars = [
        one for _, _, crew in crews for one in _calendars(floor, work.machine, crew).values()
    ]
    lengths = [end - start for one in calendars for start, end in one.shifts]
    if not lengths:
        return None
    length = max(1, SHIFT // clock.tick) if clock else max(lengths)
    breaks = [
        (*one, crew)
        for start, end, crew in crews
        for one in _breaks(_joint(floor, work.machine, crew), start, end)
        if one[1] > start
    ]
    for closes, opens, crew in reversed(breaks) if last else breaks:
        starts = _usual_starts(clock, closes, opens, due) if clock else [closes]
        since = next((s for s in starts if s >= floor.now and s + length // 2 >= ready), ready)
        until = min(opens, since + length)
        if opens <= ready or until - since < LEAST_SHARE * length:
            continue
        names = tuple(
            floor.plant.name_of(resource)
            for resource, calendar in _calendars(floor, work.machine, crew).items()
            if WorkingTime(calendar, clock).between(since, until) < until - since
        )
        # No shift makes up for an outage.
        with suppress(InputError):
            (shift := ExtraShift(names, since, until)).apply(trial := floor.copy(), [])
            if _joint(trial, work.machine, crew).between(since, until) == until - since:
                return shift
    return None


def _crews(work: Work, ready: int, end: int) -> list[tuple[int, int, Crew]]:
    """Who has it when. A wait counts for those who come next."""
    if not work.duties:
        return [(ready, end, work.crew)]
    manned = [one for one in periods(work.all_duties, ready, end) if one[2]]
    starts = [ready, *(last for _, last, _ in manned)]
    crews = [(start, last, crew) for start, (_, last, crew) in zip(starts, manned, strict=False)]
    return crews if starts[-1] >= end else [*crews, (starts[-1], end, ())]


def _calendars(floor: Floor, machine: int, crew: Crew) -> dict[int, Calendar]:
    calendars = floor.availability().with_outages.calendars
    return {resource: calendars[resource] for resource in floor.plant.held(machine, crew)}


def _joint(floor: Floor, machine: int, crew: Crew) -> WorkingTime:
    first, *others = _calendars(floor, machine, crew).values()
    return WorkingTime(first, floor.plant.clock, *others)


def _breaks(working: WorkingTime, start: int, end: int) -> Iterator[Interval]:
    """The closed stretches that touch [start, end), the first from where it begins."""
    if working.between(0, start):
        start = working.start(start, 1)
    while (closes := working.closes(start, end)) < end:
        start = working.next_open(closes) if working.between(closes, end) else end
        yield closes, start


def _usual_starts(clock: Clock, closes: int, opens: int, due: int) -> list[int]:
    """The usual hour of each free day, or overtime where there is none before the due date."""
    morning, mornings = clock.date(opens).replace(tzinfo=None), list[int]()
    while (earlier := clock.elapsed(morning := morning - DAY) // clock.tick) >= closes:
        mornings.insert(0, earlier)
    return [closes, *mornings] if not mornings or closes < due <= mornings[0] else mornings
