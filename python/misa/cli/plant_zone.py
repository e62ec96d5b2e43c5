"""`misa plant zone`: the time zone whose wall clock a plant goes by."""

import json
from typing import Annotated

import typer

from misa.cli import options
from misa.cli.options import Database
from misa.plant import Plant

app = options.new_app()


@app.command()
def zone(
    database: Database,
    name: Annotated[
        str | None, typer.Argument(metavar="[ZONE]", help='Such as "Europe/Berlin".')
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show or set the time zone whose clock the plant goes by."""
    plant = Plant(database)
    if name is not None:
        plant.set_time_zone(name)
    found = plant.time_zone
    print(json.dumps({"time_zone": found}) if as_json else found or "The plant has no dates.")
