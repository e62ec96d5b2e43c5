"""`misa plant standards`: how real times compare with the standard ones."""

from dataclasses import asdict

from misa.cli import options
from misa.cli.options import Database
from misa.cli.plant_printing import print_json
from misa.cli.printing import print_table
from misa.floor.learning.standards import Standard
from misa.plant import Plant

app = options.new_app()


@app.command()
def standards(database: Database, as_json: options.Json = False) -> None:
    """Show each work centre's bias and spread, and propose corrections. It changes nothing."""
    plant = Plant(database)
    found = plant.standards()
    if as_json:
        return print_json(plant.clock, {"standards": [asdict(one) for one in found]})
    header = "Work centre", "Samples", "Bias", "Spread", "Factor", "Proposed"
    print_table(header, [_row(one) for one in found], "<>>>>>")
    if any(one.proposed for one in found):
        print("\nTo plan with the proposed factors, use: misa plant correct")
    elif not any(one.samples for one in found):
        print("\nNo samples yet. Report starts and finishes, or give the export a table actuals.")
    return None


def _row(standard: Standard) -> tuple[str, ...]:
    bias, spread, proposed = standard.bias, standard.spread, standard.proposed
    return (
        standard.centre,
        f"{standard.samples:,}",
        "" if bias is None else f"{round(100 * (bias - 1)):+}%",
        "" if spread is None else f"{spread:.0%}",
        f"{standard.factor:.2f}",
        "" if proposed is None else f"{proposed:.2f}",
    )
