"""The dates of an event that lie years from a live plant's present."""

from collections.abc import Iterator

from misa.floor.events.changes import Changes
from misa.floor.events.decisions import Amendment, Event, Pinning
from misa.floor.events.extra_shift import ExtraShift
from misa.floor.events.material import Material
from misa.floor.events.reports import Batch, Breakdown, Overrun
from misa.floor.state.floor import Floor
from misa.model import far_dates
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.far_dates import DOUBTFUL_YEARS, LONGEST_WAIT_YEARS, distance_text, ticks_of
from misa.model.master_data import MasterData


def refuse_far_time(clock: Clock, ahead: int, what: str) -> None:
    """No plan can be made that far ahead."""
    if ahead > ticks_of(clock, LONGEST_WAIT_YEARS):
        raise InputError(f"{what} lies {distance_text(clock, ahead)} now. Is the year mistyped?")


def refuse_endless(floor: Floor) -> None:
    """A plan that no date can tell would be stored, and then could not be shown."""
    if (clock := floor.plant.clock) and floor.work:
        name = max(floor.work, key=lambda name: floor.work[name].end)
        try:
            clock.date(floor.work[name].end)
        except InputError:
            raise InputError(
                f'"{name}" would end after the year 9999. Is a date or a quantity mistyped?'
            ) from None


def doubts(plant: MasterData, event: Event, happened: int, now: int, where: str = "") -> list[str]:
    """A note for each far date. Refuses one that cannot be planned with."""
    if (clock := plant.clock) is None:
        return []
    if isinstance(event, Batch):
        return [
            note
            for line in event.lines
            for note in doubts(plant, line.report, line.time, now, f"{line.where}: ")
        ]
    refuse_far_time(clock, happened - now, f"{where}the time of the event")
    # An event may be told late, but no date that it gives lies far before it.
    dates = [("the time of the event", max(0, happened - now), False)]
    dates += [
        (what, moment - happened, waits)
        for what, moment, waits in _dates(event)
        if moment is not None
    ]
    notes = []
    for what, ahead, waits in dates:
        if abs(ahead) > ticks_of(clock, DOUBTFUL_YEARS):
            fact = f"{where}{what} lies {distance_text(clock, ahead)} now"
            if (
                waits
                and far_dates.has_shifts(plant)
                and ahead > ticks_of(clock, LONGEST_WAIT_YEARS)
            ):
                raise far_dates.too_far(fact)
            notes.append(f"{fact}. Is the year mistyped?")
    return notes


def _dates(event: Event) -> Iterator[tuple[str, int | None, bool]]:
    """Each with its words, and whether work has to wait for it."""
    if isinstance(event, Amendment):
        yield f'the due date of "{event.order}"', event.due, False
    elif isinstance(event, Changes):
        for part in event.events:
            yield from _dates(part)
    elif isinstance(event, Material):
        yield f'the material of "{event.order}"', event.time, True
    elif isinstance(event, ExtraShift):
        yield "the end of the extra shift", event.until, True
    elif isinstance(event, Pinning):
        yield f'the pinned start of "{event.operation}"', event.start, True
    elif isinstance(event, Overrun):
        yield f'the expected end of "{event.operation}"', event.until, True
    elif isinstance(event, Breakdown):
        yield f'the start of the outage of "{event.machine}"', event.time, False
        yield (
            f'the end of the outage of "{event.machine}", which may be left open,',
            event.until,
            True,
        )
