"""What keeps a mistyped date from moving a plant's time on, or from spoiling its plan."""

from dataclasses import replace
from datetime import timedelta

from misa.floor.events.event import Event, Part, Report
from misa.floor.state.floor import Floor
from misa.io.tables.mistakes import Mistakes
from misa.model import far_dates
from misa.model.clock import Clock
from misa.model.errors import InputError, past_limit
from misa.model.far_dates import DOUBTFUL_YEARS, LONGEST_WAIT_YEARS, distance_text, ticks_of
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.model.wording import moment_text

# Longer than the stretch from a Friday morning to a Monday night, so that no weekend gets a note.
MANY_DAYS = timedelta(days=4)


def refuse_later(
    clock: Clock | None, event: Event, happened: int, now: int, named: str, limit: int = 0
) -> None:
    """A report tells of what has happened, so it cannot lie after `now`, which is `named`.

    A later `limit` allows for clocks that differ a little.
    """
    mistakes = Mistakes()
    for part, time, where in event.parts(happened):
        if isinstance(part, Report) and time > max(now, limit):
            message = (
                f"the report is dated {moment_text(clock, time)}, which is after {named}, "
                f"{moment_text(clock, now)}. Correct its date, or send it once it has happened."
            )
            mistakes.add(where, Issue("future-report", message, field="at"))
    mistakes.raise_any()


def leap_notes(clock: Clock | None, old: int, new: int) -> list[Issue]:
    """A note if the plant's time moves on by many days."""
    if clock is None or (leap := (new - old) * clock.tick) < MANY_DAYS:
        return []
    message = (
        f"this moves the plant's time on by {leap.days:,} days, from {moment_text(clock, old)} to "
        f"{moment_text(clock, new)}. If that is a slip, an undo takes it back."
    )
    return [Issue("time-leap", message, field="at")]


def refuse_far_time(clock: Clock, ahead: int, what: str, where: str = "") -> None:
    """No plan can be made that far ahead."""
    if ahead > ticks_of(clock, LONGEST_WAIT_YEARS):
        message = f"{what} lies {distance_text(clock, ahead)} now. Is the year mistyped?"
        raise InputError(message, code="far-date", location=where, field="at")


def refuse_endless(floor: Floor, event: Event) -> None:
    """A plan that no date can tell would be stored, and then could not be shown."""
    if (clock := floor.plant.clock) and floor.work:
        name = max(floor.work, key=lambda name: floor.work[name].end)
        try:
            clock.date(floor.work[name].end)
        except InputError:
            raise past_limit(
                f'"{name}" would end after the year 9999. Is a date or a quantity mistyped?',
                field=next((one.name for one, _ in event.given() if one.argument.delays), None),
            ) from None


def doubts(plant: MasterData, event: Event, happened: int, now: int) -> list[Issue]:
    """A note for each date that lies years away. Refuses one that cannot be planned with."""
    if (clock := plant.clock) is None:
        return []
    return [note for part in event.parts(happened) for note in _doubts(plant, clock, part, now)]


def _doubts(plant: MasterData, clock: Clock, part: Part, now: int) -> list[Issue]:
    event, happened, where = part
    refuse_far_time(clock, happened - now, "the time of the event", where)
    # An event may be told late, but no date that it gives lies far before it.
    dates = [("at", "the time of the event", max(0, happened - now), False)]
    subject = getattr(event, event.__struct_fields__[0])
    of = f' of "{subject}"' if isinstance(subject, str) else ""
    dates += [
        (name, f"{argument.what}{of}{argument.aside}", moment - happened, argument.delays)
        for (name, argument, _, _), moment in event.given()
        if argument.is_moment
    ]
    notes = []
    for field, what, ahead, delays in dates:
        if abs(ahead) > ticks_of(clock, DOUBTFUL_YEARS):
            fact = f"{what} lies {distance_text(clock, ahead)} now"
            is_too_far = delays and ahead > ticks_of(clock, LONGEST_WAIT_YEARS)
            if is_too_far and far_dates.has_shifts(plant):
                raise InputError(
                    replace(far_dates.too_far(fact).issue, location=where, field=field)
                )
            notes.append(Issue("far-date", f"{fact}. Is the year mistyped?", where, field))
    return notes
