"""What keeps a mistyped date from moving a plant's time on unnoticed."""

from datetime import timedelta

from misa.floor.events.decisions import Event
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.reports import Batch, Breakdown, Finish, Overrun, Recovery, Start
from misa.io.tables.mistakes import Mistakes
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.wording import moment_text

# Longer than the stretch from a Friday morning to a Monday night, so that no weekend gets a note.
MANY_DAYS = timedelta(days=4)
_REPORTS = Start, Finish, PartQuantity, Overrun, Breakdown, Recovery


def refuse_later(clock: Clock | None, event: Event, happened: int, limit: int, named: str) -> None:
    """A report tells of what has happened, so it cannot lie after the limit, which is `named`."""

    def refusal(time: int) -> InputError:
        return InputError(
            f"the report is dated {moment_text(clock, time)}, which is after {named}, "
            f"{moment_text(clock, limit)}. Correct its date, or send it once it has happened."
        )

    if isinstance(event, _REPORTS) and happened > limit:
        raise refusal(happened)
    mistakes = Mistakes()
    for line in event.lines if isinstance(event, Batch) else ():
        if line.time > limit:
            mistakes.add(line.where, refusal(line.time))
    mistakes.raise_any()


def leap_notes(clock: Clock | None, old: int, new: int) -> list[str]:
    """A note if the plant's time moves on by many days."""
    if clock is None or (leap := (new - old) * clock.tick) < MANY_DAYS:
        return []
    return [
        f"this moves the plant's time on by {leap.days:,} days, from {moment_text(clock, old)} to "
        f"{moment_text(clock, new)}. If that is a slip, `misa plant undo` takes it back."
    ]
