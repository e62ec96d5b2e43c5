"""`misa plant quote` and `add`: new orders from a file, or one that is typed."""

from pathlib import Path
from typing import Annotated, Any

from misa.cli import options
from misa.cli.notes import Notes
from misa.cli.options import At, Database, DryRun, Id, Prefix, SkipKnown, argument, option
from misa.cli.plant_printing import show_quote, show_update
from misa.plant import Plant

app = options.new_app()

File = Annotated[Path | None, argument("FILE", "An instance with the orders. Or give --item.")]
Item = Annotated[str | None, option("I", "What to make, as the last export names it.")]
Quantity = Annotated[float | None, option("N", "How many of the item.")]
Due = Annotated[str | None, option("T", "When they are wanted. A day alone means its end.")]
Name = Annotated[str | None, option("NAME", "Of the order for the item. By default a fresh one.")]


@app.command()
def quote(
    database: Database,
    file: File = None,
    item: Item = None,
    quantity: Quantity = None,
    due: Due = None,
    order: Name = None,
    prefix: Prefix = "",
    skip_known: SkipKnown = False,
    format: options.Format = None,
    map_file: options.Map = None,
    at: At = None,
    as_json: options.Json = False,
) -> None:
    """Tell what can be promised for new orders. It changes nothing."""
    plant, notes = Plant(database), Notes()
    given = _read(plant, file, format, map_file, at, notes)
    given |= {"item": item, "quantity": quantity, "due": due, "order": order}
    answer = plant.quote(**given, prefix=prefix, skip_known=skip_known, at=at)
    show_quote(plant.clock, answer, as_json, notes)


@app.command()
def add(
    database: Database,
    file: File = None,
    item: Item = None,
    quantity: Quantity = None,
    due: Due = None,
    order: Name = None,
    prefix: Prefix = "",
    skip_known: SkipKnown = False,
    format: options.Format = None,
    map_file: options.Map = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Accept new orders."""
    plant, notes = Plant(database), Notes()
    given = _read(plant, file, format, map_file, at, notes)
    given |= {"item": item, "quantity": quantity, "due": due, "order": order}
    update = plant.add(**given, prefix=prefix, skip_known=skip_known, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json, notes)


def _read(
    plant: Plant, file: Path | None, format: str | None, map: Any, at: str | None, notes: Notes
) -> dict[str, Any]:
    """The arguments about the file. Without one, the plant refuses a map or a format."""
    if file is None:
        return {"format": format, "map": map}
    read = plant._orders_in(file, format, map, at)
    notes.tell(read.notes, read.unread)
    return {"orders": read.instance}
