"""The question about a date of an order that lies years from all others."""

from datetime import timedelta

from misa.io.doubtful_dates import far_places
from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.times.timescale import Timescale
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.settings_sheet import choice
from misa.model.far_dates import distance_text

_SETTING = "far dates"
_COLUMNS = ("due", "arrival", "material from")


def ask_about_far_dates(scale: Timescale, mistakes: Mistakes) -> None:
    """A due date on a far New Year's Eve means "never", and an old export may be planned now."""
    settings, clock = scale.settings, scale.clock
    is_meant = settings.sheet.read(_SETTING, lambda cell: choice(cell, {"as written": True}))
    if clock is None or is_meant or settings.is_written_by_misa or not scale.is_dated:
        return
    for place in far_places(clock, scale.dates):
        ticks = scale.dates[place]
        column = next((one for one in _COLUMNS if place.endswith(f"({one})")), None)
        eve = clock.date(ticks) - timedelta(seconds=1) if ticks > 0 else None
        is_never = column == "due" and eve and (eve.month, eve.day) == (12, 31)
        if column and not is_never and (ticks > 0 or "start" in settings.sheet):
            cause = (
                f"this lies {distance_text(clock, ticks)} the start of the plan, "
                f"{clock.start.date()}. Is a year mistyped? Then mend it"
            )
            right = answer("If the dates are right", setting_line(_SETTING, "as written"))
            mistakes.add(place, ask("far-date", cause, right), column, scale.dated_rows[place])
