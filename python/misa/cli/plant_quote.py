"""`misa plant quote`: what can be promised for new orders."""

from misa.cli import (
    options,
)
from misa.cli import plant_printing as printing
from misa.cli.notes import Notes
from misa.cli.options import At, Database, OrdersFile, Prefix, SkipKnown
from misa.plant import Plant

app = options.new_app()


@app.command()
def quote(
    database: Database,
    file: OrdersFile,
    prefix: Prefix = "",
    skip_known: SkipKnown = False,
    at: At = None,
    format: options.Format = None,
    map_file: options.Map = None,
    as_json: options.Json = False,
) -> None:
    """Tell what can be promised for new orders. It changes nothing."""
    plant, notes = Plant(database), Notes()
    read = plant._orders_in(file, format, map_file, at)
    notes.tell(read.notes, read.unread)
    answer = plant.quote(read.instance, prefix=prefix, skip_known=skip_known, at=at)
    printing.show_quote(plant.clock, answer, as_json, notes)
