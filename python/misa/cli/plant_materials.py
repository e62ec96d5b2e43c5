"""`misa plant materials` and `items`: what the plant has to buy, and what it can make."""

from misa.cli import options
from misa.cli.notes import Notes
from misa.cli.options import At, Database
from misa.cli.plant_printing import print_json
from misa.cli.printing import print_table, print_written, say
from misa.cli.workbook_output import Workbook, check_workbook
from misa.io.tables.workbook_writer import write_workbook
from misa.model.clock import Clock
from misa.model.wording import moment_text, pieces_text
from misa.plant import Plant
from misa.views.material_sheets import material_sheets
from misa.views.materials import Materials

app = options.new_app()


@app.command()
def items(database: Database, as_json: options.Json = False) -> None:
    """List the items that quote and add know."""
    plant = Plant(database)
    if as_json:
        return print_json(plant.clock, {"items": plant.items()})
    for item in plant.items():
        say(item)
    return None


@app.command()
def materials(
    database: Database,
    output: Workbook = None,
    force: options.Force = False,
    at: At = None,
    as_json: options.Json = False,
) -> None:
    """Show what must be bought, and by when. It changes nothing."""
    check_workbook(output, database, force)
    plant, notes = Plant(database), Notes()
    found = plant.materials(at=at)
    if output:
        notes.tell(write_workbook(material_sheets(plant.clock, found), output, may_cut=True))
    if as_json:
        print_json(plant.clock, found._asdict(), notes)
    elif output:
        print_written([output])
    else:
        _show(plant.clock, found)


def _show(clock: Clock | None, found: Materials) -> None:
    if not found.materials:
        return say("No open order needs a bought item.")

    def when(moment: int | None) -> str:
        return "" if moment is None else moment_text(clock, moment)

    def last_day(moment: int | None) -> str:
        return when(moment) + " (passed)" * (moment is not None and moment < found.time)

    def count(pieces: float | None) -> str:
        return pieces_text(pieces) if pieces else ""

    rows: list[tuple[str, ...]] = []
    for one in found.materials:
        there = "" if one.in_stock is None else pieces_text(one.in_stock)
        amounts = count(one.needed), "", there, count(one.on_order), count(one.short)
        rows.append((one.item, *amounts, last_day(one.order_by)))
        for need in one.needs:
            amounts = (
                count(need.quantity),
                when(need.needed_by) or need.state,
                "",
                "",
                count(need.short),
            )
            rows.append((f"  {need.order}", *amounts, last_day(need.order_by)))
    titles = "Item and orders", "Needed", "Needed by", "In stock", "On order", "Short", "Order by"
    print_table(titles, rows, "<><>>><")
    if found.materials[0].in_stock is None:
        print("\nThe export has no stock, so all that is needed counts as short.")
    return None
