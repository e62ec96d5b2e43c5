"""The commands of `misa plant` that give out its past: its events, its plans and backups."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from misa.cli import options
from misa.cli import plant_printing as printing
from misa.cli.notes import Notes
from misa.cli.options import Database, argument, option
from misa.cli.output import (
    check_distinct,
    check_instance_output,
    check_outputs,
    has_report,
    same_place,
    shows_forecast,
    write_outputs,
)
from misa.cli.printing import say
from misa.io.atomic import write_each
from misa.io.instances import write
from misa.live.history import Period, frames_until, past_events, recent_since, schedule_at
from misa.model.errors import InputError
from misa.model.issues import Issue
from misa.model.risk import worth_showing
from misa.model.wording import moment_text
from misa.plant import Plant
from misa.store.file import back_up
from misa.views.report.plan_forecast import forecast_to_show

app = options.new_app()

Since = Annotated[str | None, option("T", "From this moment on. 0 gives the whole past.")]
Until = Annotated[str | None, option("T", "Up to this moment.")]


@app.command()
def history(
    database: Database, since: Since = None, until: Until = None, as_json: options.Json = False
) -> None:
    """List the latest events, or all of a period."""
    plant, period = Plant(database), Period(since, until, recent=True)
    events = past_events(plant._journal, period)
    if period.is_recent and events[0].number > 1:
        text = f"the events before number {events[0].number} are left out. --since 0 lists all."
        Notes().tell([Issue("recent-past", text)])
    printing.show_history(plant.clock, events, as_json)


@app.command()
def export(
    database: Database,
    outputs: options.Outputs = None,
    bom: options.Bom = False,
    force: options.Force = False,
    event: Annotated[int | None, option("N", "The plan as this event left it.")] = None,
    since: Since = None,
    until: Until = None,
    instance: Annotated[
        Path | None, option("PATH", "Write the plan's instance too, as for misa check.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write the past and the plan as a schedule, or as a report of the recent past."""
    paths = [*(outputs or ()), *([instance] if instance else ())]
    if not paths:
        raise InputError("name a file to write, as in -o plan.csv")
    check_outputs(outputs, [database], force)
    if instance:
        check_distinct(instance, database)
        check_instance_output(instance, force)
        if any(same_place(instance, path) for path in outputs or ()):
            raise InputError(f"{instance}: the plan and its instance need a file each")
    journal, notes = Plant(database)._journal, Notes()
    with journal.records() as records:
        number = records.head(event).number
    period = Period(since, until)
    # Data is for programs, which must get all of it. A report is for people to look at.
    reports = [path for path in outputs or () if has_report([path])]
    tables = [path for path in outputs or () if path not in reports]
    forecast = None
    if shows_forecast(outputs):
        # A period may leave out open orders, which still delay the others.
        forecast = forecast_to_show(schedule_at(journal, number, False, Period(recent=True)))
    writers = []
    if reports:
        shown = period._replace(recent=True)
        schedule = schedule_at(journal, number, True, shown)
        frames = frames_until(journal, number, shown)
        own = worth_showing(schedule, forecast)
        writers.append(
            partial(write_outputs, notes, schedule, reports, frames=frames, forecast=own)
        )
        if shown.is_recent and (first := recent_since(journal, number)):
            text = (
                "the report leaves out the orders whose work ended before "
                f"{moment_text(journal.plant.clock, first)}. --since 0 shows all."
            )
            notes.tell([Issue("recent-past", text)])
    if tables or not reports:
        schedule = schedule_at(journal, number, True, period)
        own = worth_showing(schedule, forecast)
        writers.append(partial(write_outputs, notes, schedule, tables, bom=bom, forecast=own))
    if instance:
        plain = schedule_at(journal, number, False, period).instance
        writers.append(partial(write, plain, instance, bom=bom))
    write_each(writers)
    printing.show_export(schedule, number, paths, as_json)


@app.command()
def backup(
    database: Database,
    file: Annotated[Path, argument("FILE", "The copy, which is a plant itself.")],
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
    as_json: options.Json = False,
) -> None:
    """Make a checked copy, even while the plant is in use. To restore, copy it back."""
    event = back_up(database, file, force=force)
    if as_json:
        print(json.dumps({"event": event, "written": [str(file)]}))
    else:
        say(f"Copied the plant after event {event}, and checked the copy: {file}")
