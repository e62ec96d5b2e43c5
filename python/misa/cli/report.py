"""`misa report`: draw a schedule, with what is late and why."""

from pathlib import Path
from typing import Annotated

import typer

from misa.checker import check
from misa.cli import options
from misa.cli.main import EXIT_INVALID
from misa.cli.notes import Notes
from misa.cli.options import option
from misa.cli.output import check_outputs, write_outputs
from misa.cli.printing import say
from misa.cli.source import instance_and_schedule, read_planned
from misa.cli.summary import print_violations

app = options.new_app()


@app.command()
def run(
    files: options.InstanceAndSchedule,
    outputs: Annotated[
        list[Path],
        option(
            "PATH",
            "Write the page as .html, or the Gantt chart as .png or .svg. May be repeated.",
            "--output",
            "-o",
        ),
    ],
    example: options.Example = False,
    format: options.Format = None,
    map_file: options.Map = None,
    timing: options.TimedAs = None,
    spread: options.Spread = None,
) -> None:
    """Draw a schedule, with what is late and why. Exits with 1 if it breaks a rule."""
    from misa.views.report.files import report_extension

    notes = Notes()
    source, plan = instance_and_schedule(files, example, notes)
    for path in outputs:
        report_extension(path)
    check_outputs(outputs, [source, plan], force=False)
    schedule = read_planned(notes, source, plan, format, map_file, timing, spread)
    if violations := check(schedule.instance, schedule):
        print_violations(violations)
        raise typer.Exit(EXIT_INVALID)
    write_outputs(notes, schedule, outputs)
    for path in outputs:
        say(f"Wrote {path}")
