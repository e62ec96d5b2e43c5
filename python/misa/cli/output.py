"""The files that `-o` names."""

import os
import sys
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from misa.cli.notes import Notes
from misa.cli.overwriting import protect_data
from misa.io.atomic import check_writable, write_each
from misa.model.errors import InputError
from misa.model.forecast import Forecast
from misa.model.frame import Frame
from misa.model.result import Result
from misa.model.schedule import Schedule

REPORT_SUFFIXES = (".html", ".png", ".svg")
FORECAST_SUFFIXES = (".html", ".xlsx")


def check_outputs(paths: Sequence[Path] | None, inputs: Iterable[Path | None], force: bool) -> None:
    """Refuses what could not be written, or would replace data, before a search is spent."""
    if not paths:
        return
    from misa.io.formats.schedules import SUFFIXES

    sources = [source for source in inputs if source is not None]
    for path in paths:
        if path.suffix.lower() not in (suffixes := (*SUFFIXES, *REPORT_SUFFIXES)):
            choices = ", ".join(suffixes)
            raise InputError(
                f"the extension must name a format for a plan: {choices}",
                code="unknown-format",
                location=str(path),
            )
        for source in sources:
            check_distinct(path, source)
        check_writable(path)
        protect_data(path, force)


def check_instance_output(path: Path, force: bool) -> None:
    """A folder of tables is checked by its writer, which knows the files in it."""
    if os.path.isfile(path):
        check_writable(path)
    protect_data(path, force)


def check_distinct(path: Path, source: Path) -> None:
    """Refuses to write over an input, or over a table of a folder that is the input."""
    if os.path.isdir(source) and os.path.isfile(path) and path.parent.samefile(source):
        from misa.io.export.titles import TABLES

        source = path if path.stem.lower() in TABLES else source
    if os.path.exists(path) and os.path.exists(source) and path.samefile(source):
        raise InputError(
            "this is the input, and would be overwritten. Use another name.",
            code="would-overwrite",
            location=str(path),
        )


def same_place(first: Path, second: Path) -> bool:
    """Also of files yet to be written. Windows and macOS do not, as a rule, tell case apart."""
    places = os.path.realpath(first), os.path.realpath(second)
    if sys.platform in ("win32", "darwin"):
        return places[0].casefold() == places[1].casefold()
    return places[0] == places[1]


def has_report(paths: Sequence[Path] | None) -> bool:
    return any(path.suffix.lower() in REPORT_SUFFIXES for path in paths or ())


def shows_forecast(paths: Sequence[Path] | None) -> bool:
    return any(path.suffix.lower() in FORECAST_SUFFIXES for path in paths or ())


def write_outputs(
    notes: Notes,
    schedule: Schedule,
    paths: Sequence[Path] | None,
    *,
    result: Result | None = None,
    frames: Sequence[Frame] = (),
    bom: bool = False,
    forecast: Forecast | None = None,
) -> None:
    """The page and the workbook share one forecast, which is made here unless it is given."""
    if forecast is None and shows_forecast(paths):
        from misa.views.report.plan_forecast import forecast_to_show

        forecast = forecast_to_show(schedule)

    def write(path: Path) -> None:
        if path.suffix.lower() in REPORT_SUFFIXES:
            from misa.views.report.files import write_report

            write_report(schedule, path, result=result, frames=frames, forecast=forecast)
        else:
            from misa.io.formats.schedules import save_schedule

            notes.tell(save_schedule(schedule, path, bom, forecast))

    write_each(partial(write, path) for path in paths or ())
