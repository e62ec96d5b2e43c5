"""`misa report`: draw a schedule, with what is late and why."""

from pathlib import Path
from typing import Annotated

import typer

from misa.checker import check
from misa.cli import options
from misa.cli.main import EXIT_INVALID
from misa.cli.notes import Notes
from misa.cli.output import check_outputs, write_outputs
from misa.cli.source import read_instance, timed_as
from misa.cli.summary import print_violations
from misa.cli.wildcards import named_files
from misa.model.errors import InputError
from misa.model.printable import printable

app = options.new_app()


@app.command()
def run(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE SCHEDULE",
            help="The instance and its schedule. With --example, the schedule alone.",
        ),
    ],
    outputs: Annotated[
        list[Path],
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="Write the page as .html, or the Gantt chart as .png or .svg. May be repeated.",
        ),
    ],
    example: options.Example = False,
    format: options.Format = None,
    map_file: options.Map = None,
    timing: options.TimedAs = None,
) -> None:
    """Draw a schedule, with what is late and why. Exits with 1 if it breaks a rule."""
    from misa.io.formats.schedules import read_schedule
    from misa.views.report.files import report_extension

    notes = Notes()
    files = named_files(files, notes)
    if len(files) != (1 if example else 2):
        raise InputError("give an instance file and a schedule, or --example and a schedule")
    for path in outputs:
        report_extension(path)
    check_outputs(outputs, files)
    instance = read_instance(notes, None if example else files[0], example, format, map_file)
    instance = timed_as(instance, timing)
    schedule = read_schedule(instance, files[-1])
    if violations := check(instance, schedule):
        print_violations(violations)
        raise typer.Exit(EXIT_INVALID)
    write_outputs(schedule, outputs)
    for path in outputs:
        print(f"Wrote {printable(str(path))}")
