"""The commands of `misa plant` that tell of an event."""

from pathlib import Path
from typing import Annotated

import typer

from misa.cli import options
from misa.cli.plant_printing import show_update
from misa.plant import Plant

Database = Annotated[Path, typer.Argument(metavar="DB", help="The plant's file.")]
OrdersFile = Annotated[Path, typer.Argument(metavar="FILE", help="An instance with the orders.")]
OrderName = Annotated[str, typer.Argument(metavar="ORDER")]
OperationName = Annotated[str, typer.Argument(metavar="OPERATION")]
MachineName = Annotated[
    str, typer.Argument(metavar="NAME", help="A machine, an operator or a tool.")
]

At = Annotated[
    str | None,
    typer.Option("--at", metavar="T", help="The moment: a date or ticks. By default, the present."),
]
Id = Annotated[
    str | None, typer.Option("--id", metavar="ID", help="An event with an id is applied once.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Answer, but store nothing.")]
Prefix = Annotated[
    str, typer.Option(metavar="TEXT", help="Put before the names of orders and operations.")
]
SkipKnown = Annotated[
    bool, typer.Option("--skip-known", help="Leave out the orders that the plant has already.")
]
OnMachine = Annotated[
    str | None, typer.Option("--machine", metavar="M", help="By default, the planned one.")
]
WithResources = Annotated[
    list[str] | None,
    typer.Option(
        "--resources",
        metavar="NAMES",
        help='Its operators and tools, with ";" between them. By default, the planned ones.',
    ),
]

app = options.new_app()


@app.command()
def add(
    database: Database,
    file: OrdersFile,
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
    plant = Plant(database)
    update = plant.add(
        plant._orders_in(file, format, map_file, at),
        prefix=prefix,
        skip_known=skip_known,
        at=at,
        id=id,
        dry_run=dry_run,
    )
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def cancel(
    database: Database,
    order: OrderName,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Cancel an order."""
    plant = Plant(database)
    update = plant.cancel(order, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def change(
    database: Database,
    order: OrderName,
    due: Annotated[str | None, typer.Option(metavar="T", help="A day alone means its end.")] = None,
    weight: Annotated[
        float | None, typer.Option(metavar="W", help="How much its lateness counts.")
    ] = None,
    quantity: Annotated[
        float | None, typer.Option(metavar="N", help="The whole ordered quantity.")
    ] = None,
    material: Annotated[
        str | None, typer.Option(metavar="T", help="When its material is there.")
    ] = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Give an order a new due date, weight, quantity or material date."""
    plant = Plant(database)
    update = plant.change(
        order,
        due=due,
        weight=weight,
        quantity=quantity,
        material=material,
        at=at,
        id=id,
        dry_run=dry_run,
    )
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def start(
    database: Database,
    operation: OperationName,
    machine: OnMachine = None,
    resources: WithResources = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """An operation has started."""
    plant = Plant(database)
    update = plant.start(
        operation, machine=machine, resources=resources, at=at, id=id, dry_run=dry_run
    )
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def finish(
    database: Database,
    operation: OperationName,
    machine: OnMachine = None,
    resources: WithResources = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """An operation has finished, or an outside step is back."""
    plant = Plant(database)
    update = plant.finish(
        operation, machine=machine, resources=resources, at=at, id=id, dry_run=dry_run
    )
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def overrun(
    database: Database,
    operation: OperationName,
    until: Annotated[str | None, typer.Option(metavar="T", help="The new expected end.")] = None,
    by: Annotated[str | None, typer.Option(metavar="T", help="Or the extra working time.")] = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """An operation is running over, or an outside step has a new return date."""
    plant = Plant(database)
    update = plant.overrun(operation, until=until, by=by, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def report(
    database: Database,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Columns: event, time, operation, machine, quantity, scrap, id."
        ),
    ],
    date_order: Annotated[
        str | None, typer.Option(metavar="DMY|MDY", help="How to read 01/03/2027.")
    ] = None,
    decimal_mark: Annotated[
        str | None, typer.Option(metavar="comma|point", help="How to read 1,500.")
    ] = None,
    time_zone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Of its times. By default, the plant's.")
    ] = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Take in a CSV file of shop-floor reports."""
    plant = Plant(database)
    update = plant.report(
        file,
        date_order=date_order,
        decimal_mark=decimal_mark,
        time_zone=time_zone,
        at=at,
        id=id,
        dry_run=dry_run,
    )
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def down(
    database: Database,
    machine: MachineName,
    until: Annotated[
        str | None, typer.Option(metavar="T", help="By default, further notice.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="T", help="For an outage that lies ahead.")
    ] = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """A machine or a tool is down, or an operator absent."""
    plant = Plant(database)
    update = plant.down(machine, since=since, until=until, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def up(
    database: Database,
    machine: MachineName,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """A machine, an operator or a tool is back."""
    plant = Plant(database)
    update = plant.up(machine, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def pin(
    database: Database,
    operation: OperationName,
    machine: OnMachine = None,
    start: Annotated[
        str | None, typer.Option(metavar="T", help="By default, the planned one.")
    ] = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Hold an operation to a machine and a start."""
    plant = Plant(database)
    update = plant.pin(operation, machine=machine, start=start, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


@app.command()
def release(
    database: Database,
    operation: Annotated[str, typer.Argument(metavar="NAME", help="An operation or an order.")],
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Free a pinned or dispatched operation, or a held order."""
    plant = Plant(database)
    update = plant.release(operation, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)
