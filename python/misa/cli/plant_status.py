"""`misa plant status`: how the open orders stand."""

from misa.cli import options
from misa.cli.notes import Notes
from misa.cli.options import At, Database
from misa.cli.plant_printing import print_json, show_status
from misa.cli.printing import say
from misa.cli.workbook_output import Workbook, check_workbook
from misa.model.wording import counted
from misa.plant import Plant
from misa.views import documents
from misa.views.order_list import order_list

app = options.new_app()


@app.command()
def status(
    database: Database,
    output: Workbook = None,
    force: options.Force = False,
    at: At = None,
    as_json: options.Json = False,
) -> None:
    """Show how the open orders stand. It changes nothing."""
    check_workbook(output, database, force)
    plant = Plant(database)
    answer = plant.status(at=at)
    if output is None:
        return show_status(plant.clock, answer, as_json)
    order_list(plant._journal, answer).write(output)
    if as_json:
        document = {**documents.of_status(answer), "written": [str(output)]}
        return print_json(plant.clock, document, Notes())
    return say(f"Wrote {counted(len(answer.orders), 'open order')}: {output}")
