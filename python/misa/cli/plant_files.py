"""The commands of `misa plant` whose event comes from a file."""

from pathlib import Path
from typing import Annotated

import typer

from misa.cli import options
from misa.cli.main import EXIT_FAULTY_ORDERS
from misa.cli.notes import Notes
from misa.cli.options import (
    At,
    Database,
    DryRun,
    Id,
    argument,
    option,
)
from misa.cli.plant_printing import show_update
from misa.cli.printing import print_fact
from misa.floor.sync.change import in_words
from misa.plant import Plant

app = options.new_app()


@app.command()
def sync(
    database: Database,
    file: Annotated[Path, argument("FILE", "The whole export.")],
    force: Annotated[
        bool, typer.Option("--force", help="Obey the file even if it seems partial or stale.")
    ] = False,
    format: options.Format = None,
    map_file: options.Map = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Make the plant agree with a fresh export. It remembers the map.

    Orders with faults stay as they were, and the exit code is then 3.
    """
    plant, notes = Plant(database), Notes()
    read = plant._export_in(file, format, map_file, at)
    notes.tell(read.notes, read.unread)
    update = plant.sync(read.instance, force=force, at=at, id=id, dry_run=dry_run)
    if not as_json:
        faults = (f"{name}: {fault}" for name, own in update.faulty for fault in own)
        print_fact("Not read", *faults)
    show_update(plant.clock, update, dry_run, as_json, notes, in_words(update.changes))
    if update.faulty:
        raise typer.Exit(EXIT_FAULTY_ORDERS)


@app.command()
def report(
    database: Database,
    file: Annotated[
        Path, argument("FILE", "Columns: event, time, operation, machine, quantity, scrap, id.")
    ],
    date_order: Annotated[str | None, option("DMY|MDY", "How to read 01/03/2027.")] = None,
    decimal_mark: Annotated[str | None, option("comma|point", "How to read 1,500.")] = None,
    time_zone: Annotated[
        str | None, option("ZONE", "Of its times. By default, the plant's.")
    ] = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Take in a CSV file of shop-floor reports."""
    plant = Plant(database)
    update = plant.report(
        file,
        date_order=date_order,
        decimal_mark=decimal_mark,
        time_zone=time_zone,
        at=at,
        id=id,
        dry_run=dry_run,
    )
    show_update(plant.clock, update, dry_run, as_json)
