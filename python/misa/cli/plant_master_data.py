"""`misa plant master-data`: machines, operators, shift patterns, holidays and transport."""

from collections.abc import Sequence

from misa.cli import options
from misa.cli.options import Database
from misa.cli.plant_printing import print_json
from misa.cli.printing import print_table
from misa.model.wording import duration_text, listed, pieces_text
from misa.plant import Plant

app = options.new_app()


@app.command("master-data")
def master_data(database: Database, as_json: options.Json = False) -> None:
    """Show the machines, operators, shift patterns, holidays and transport times."""
    plant = Plant(database)
    data = plant.master_data()
    if as_json:
        return print_json(plant.clock, vars(data))
    tables: dict[tuple[str, ...], Sequence[Sequence[str]]] = {
        ("Machine", "Shop", "Work centre", "Hours", "Load capacity", "Like"): [
            (
                one.name,
                one.shop,
                "; ".join(one.centres),
                one.pattern or one.hours,
                load,
                one.like or "",
            )
            for one in data.machines
            for load in [pieces_text(one.load_capacity) if one.load_capacity else ""]
        ],
        ("Operator", "Skills", "Hours", "Stands in for"): [
            (one.name, "; ".join(one.skills), one.pattern or one.hours, listed(one.stands_in_for))
            for one in data.operators
        ],
        ("Shift pattern", "Hours", "For"): [
            (one.name, one.hours, listed(one.members)) for one in data.patterns if one.name
        ],
        ("Holiday", "Last day"): data.holidays,
        ("Transport from", "To", "Time"): [
            (one.origin, one.target, duration_text(plant.clock, one.length))
            for one in data.transport
        ],
        ("Retired", "Kind"): data.retired,
    }
    for at, (header, rows) in enumerate(one for one in tables.items() if one[1]):
        print(end="\n" if at else "")
        print_table(header, rows, "")
    return None
