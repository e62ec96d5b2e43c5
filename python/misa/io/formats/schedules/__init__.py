"""Schedule files: CSV, JSON and workbooks."""

import os
from pathlib import Path

from misa.io.formats.schedules import json_format, xlsx_format
from misa.io.formats.schedules.draft import Draft, columns_of, text_rows
from misa.io.formats.schedules.tables import read_tables
from misa.io.tables.csv_file import write_csv
from misa.model.errors import InputError
from misa.model.forecast import Forecast
from misa.model.instance import Instance
from misa.model.issues import Issue, log_notes
from misa.model.risk import check_forecast
from misa.model.schedule import Schedule

SUFFIXES = ".csv", ".json", ".xlsx"


def read_schedule(instance: Instance, path: str | os.PathLike[str]) -> Schedule:
    """Reads a schedule of an instance from CSV, JSON or a workbook.

    A schedule that breaks rules is read as it stands, for `misa.check` to judge. Ends and
    duties that it lacks are worked out, and so are duties that no longer fit their operation.
    Raises `InputError`, with every mistake, for unknown names and times that cannot be read.
    """
    return _read(instance, path, lenient=False)


def read_warm_start(instance: Instance, path: str | os.PathLike[str]) -> Schedule:
    """As `read_schedule`, for a plan of a plant that has changed: unknown names are passed over."""
    return _read(instance, path, lenient=True)


def write_schedule(
    schedule: Schedule,
    path: str | os.PathLike[str],
    *,
    bom: bool = False,
    forecast: Forecast | None = None,
) -> None:
    """Writes a schedule in the format that the extension names: .csv, .json or .xlsx.

    `bom` starts a CSV file with a byte-order mark, by which Excel knows it for UTF-8. A workbook
    lists the `forecast` with its orders.
    """
    log_notes(save_schedule(schedule, path, bom, forecast))


def save_schedule(
    schedule: Schedule, path: str | os.PathLike[str], bom: bool, forecast: Forecast | None
) -> list[Issue]:
    """As `write_schedule`, but it returns its notes."""
    if not isinstance(schedule, Schedule) or not isinstance(path, str | os.PathLike):
        raise InputError("write_schedule needs a Schedule and a path")
    check_forecast(schedule, forecast)
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        cause = f"a schedule is written as {', '.join(SUFFIXES)}"
        raise InputError(cause, code="unknown-format", location=str(path))
    if suffix == ".xlsx":
        return xlsx_format.write(schedule, path, forecast)
    if suffix == ".csv":
        write_csv([columns_of(schedule), *text_rows(schedule)], path, bom=bom)
    else:
        json_format.write(schedule, path)
    return []


def _read(instance: Instance, path: str | os.PathLike[str], *, lenient: bool) -> Schedule:
    if not isinstance(instance, Instance) or not isinstance(path, str | os.PathLike):
        raise InputError("read_schedule needs an Instance and a path")
    draft = Draft(instance, lenient=lenient)
    read = json_format.read if Path(path).suffix.lower() == ".json" else read_tables
    read(draft, path)
    schedule = draft.schedule()
    log_notes(draft.notes(str(path)))
    return schedule
