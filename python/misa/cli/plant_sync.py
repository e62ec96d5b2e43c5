"""`misa plant sync`: make a plant agree with a fresh export."""

from pathlib import Path
from typing import Annotated

import typer

from misa.cli import options
from misa.cli.plant_events import At, Database, DryRun, Id
from misa.cli.plant_printing import show_update
from misa.floor.sync.change import in_words
from misa.plant import Plant

app = options.new_app()


@app.command()
def sync(
    database: Database,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The whole export.")],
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
    """Make the plant agree with a fresh export. It remembers the map."""
    plant = Plant(database)
    update = plant.sync(
        file, map=map_file, format=format, force=force, at=at, id=id, dry_run=dry_run
    )
    show_update(plant.clock, update, dry_run, as_json, changes=in_words(update.changes))
