"""A report as a file, in the format that its extension names."""

import os
from collections.abc import Sequence
from pathlib import Path

from misa.io.atomic import replacing
from misa.model.errors import InputError
from misa.model.forecast import Forecast
from misa.model.frame import Frame
from misa.model.result import Result
from misa.model.risk import check_forecast
from misa.model.schedule import Schedule
from misa.views.report.explanation import complete

EXTENSIONS = (".html", ".png", ".svg")
DOTS_PER_INCH = 150


def write_report(
    schedule: Schedule,
    path: str | os.PathLike[str],
    *,
    result: Result | None = None,
    frames: Sequence[Frame] = (),
    forecast: Forecast | None = None,
) -> None:
    """Writes the interactive page (.html), or the Gantt chart as a picture (.png, .svg).

    The page takes its objective and its bound from `result`, and steps through the `frames` of a
    simulation or a plant. Where times stray it shows a forecast: the one given, or else its own.
    """
    extension = report_extension(path)
    complete(schedule)
    if not isinstance(result, Result | None):
        raise InputError(
            f"the result must be a Result, as from misa.solve, not {result!r}",
            code="wrong-type",
            field="result",
        )
    if not isinstance(frames, Sequence) or not all(isinstance(each, Frame) for each in frames):
        raise InputError(
            "frames must be those of a simulation or a plant", code="wrong-type", field="frames"
        )
    check_forecast(schedule, forecast)
    if extension == ".html":
        from misa.views.report.page import page

        content = page(schedule, result, frames, forecast).encode(errors="replace")
        with replacing(path) as file:
            file.write(content)
    else:
        from misa.views.report.gantt import plot_gantt

        figure = plot_gantt(schedule)
        with replacing(path) as file:
            figure.savefig(file, format=extension[1:], dpi=DOTS_PER_INCH)


def report_extension(path: str | os.PathLike[str]) -> str:
    if (extension := Path(path).suffix.lower()) not in EXTENSIONS:
        raise InputError(
            "a report's name must end in .html, .png or .svg",
            code="unknown-format",
            location=str(path),
            field="path",
        )
    return extension
