"""A schedule as CSV: one row for each operation."""

import os

from misa.io.csv_file import write_csv
from misa.io.schedules.draft import time_value
from misa.model.schedule import Row, Schedule


def write(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    clock = schedule.instance.clock
    rows = (
        (*names, time_value(clock, start), time_value(clock, end))
        for *names, start, end in schedule
    )
    write_csv([Row._fields, *rows], path)
