"""The commands of `misa plant` for part quantities, lots, holds, extra shifts and slips."""

from typing import Annotated

import typer

from misa.cli import options
from misa.cli.plant_events import (
    At,
    Database,
    DryRun,
    Id,
    OnMachine,
    OperationName,
    OrderName,
    WithResources,
)
from misa.cli.plant_printing import show_update
from misa.plant import Plant

app = options.new_app()


@app.command()
def progress(
    database: Database,
    operation: OperationName,
    quantity: Annotated[
        float | None, typer.Argument(metavar="[N]", help="Good pieces since the last report.")
    ] = None,
    scrap: Annotated[float, typer.Option(metavar="N", help="Scrapped since then.")] = 0,
    remaining: Annotated[
        float | None, typer.Option(metavar="N", help="The pieces still to go.")
    ] = None,
    no_remake: Annotated[
        bool, typer.Option("--no-remake", help="Let the order fall short by the scrap.")
    ] = False,
    machine: OnMachine = None,
    resources: WithResources = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Some of an operation's pieces are made, or scrapped."""
    plant = Plant(database)
    update = plant.progress(
        operation,
        quantity,
        scrap=scrap,
        remaining=remaining,
        remake=not no_remake,
        machine=machine,
        resources=resources,
        at=at,
        id=id,
        dry_run=dry_run,
    )
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def reopen(
    database: Database,
    operation: OperationName,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Take back the finish or the start of an operation."""
    plant = Plant(database)
    update = plant.reopen(operation, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def split(
    database: Database,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="An operation, a job (ORDER/JOB) or an order.")
    ],
    pieces: Annotated[
        float | None, typer.Option(metavar="N", help="Of the first lot. By default, half.")
    ] = None,
    share: Annotated[
        str | None, typer.Option(metavar="S", help="Or its share, such as 1/3.")
    ] = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Split work that has not begun into two lots."""
    plant = Plant(database)
    update = plant.split(name, pieces=pieces, share=share, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def shift(
    database: Database,
    names: Annotated[
        list[str], typer.Argument(metavar="NAME...", help="Machines, operators or tools.")
    ],
    until: Annotated[str, typer.Option(metavar="T", help="A day alone means its end.")],
    since: Annotated[str | None, typer.Option(metavar="T", help="By default, now.")] = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Add an extra shift."""
    plant = Plant(database)
    update = plant.shift(names, since=since, until=until, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def hold(
    database: Database,
    order: OrderName,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Put an order on hold."""
    plant = Plant(database)
    update = plant.hold(order, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def resume(
    database: Database,
    order: OrderName,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Take an order off hold."""
    plant = Plant(database)
    update = plant.resume(order, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)
