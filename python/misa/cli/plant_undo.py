"""`misa plant undo`."""

from typing import Annotated

import typer

from misa.cli import options
from misa.cli.plant_events import Database, DryRun, Id
from misa.cli.plant_printing import show_update
from misa.plant import Plant

app = options.new_app()


@app.command()
def undo(
    database: Database,
    event: Annotated[
        int | None, typer.Option(metavar="N", help="Withdraw this event and all later ones.")
    ] = None,
    # Scripts give every event its moment.
    at: Annotated[str | None, typer.Option("--at", hidden=True)] = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Withdraw the last event that stands, and put back the plan and the time from before it."""
    plant = Plant(database)
    update = plant.undo(event=event, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)
