"""A schedule as CSV: one row for each operation."""

import os

from misa.io.formats.schedules.draft import columns_of, rows_of, time_value
from misa.io.tables.csv_file import write_csv
from misa.model.schedule import Schedule


def write(schedule: Schedule, path: str | os.PathLike[str], *, bom: bool = False) -> None:
    clock = schedule.instance.clock
    rows = (
        (*names, time_value(clock, start), time_value(clock, end), *further)
        for (*names, start, end), further in rows_of(schedule)
    )
    write_csv([columns_of(schedule), *rows], path, bom=bom)
