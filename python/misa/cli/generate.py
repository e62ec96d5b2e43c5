"""`misa generate`: writes a made-up plant."""

from pathlib import Path
from typing import Annotated

import typer

from misa.cli.options import Seed, new_app
from misa.generator import generate
from misa.io.instances import write

app = new_app()


@app.command()
def command(
    out: Annotated[
        Path | None, typer.Argument(metavar="OUT", help="Its extension names the format.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PATH", help="The same as OUT.")
    ] = None,
    operations: Annotated[int, typer.Option(metavar="N", help="The size.")] = 500,
    shops: Annotated[int, typer.Option(metavar="N", help="How many shops.")] = 4,
    machines: Annotated[
        int | None, typer.Option(metavar="N", help="In all. By default, five a shop.")
    ] = None,
    depth: Annotated[int, typer.Option(metavar="N", help="Levels of a bill of materials.")] = 3,
    branching: Annotated[
        int, typer.Option(metavar="N", help="The most components of an assembly.")
    ] = 3,
    flexibility: Annotated[
        float,
        typer.Option(
            metavar="X", help="The chance that a further machine of its kind fits a step."
        ),
    ] = 0.7,
    load: Annotated[
        float, typer.Option(metavar="X", help="Arriving work over working hours: 0.9 is 90%.")
    ] = 0.8,
    tightness: Annotated[
        float,
        typer.Option(metavar="X", help="An order's longest chain of work over the time allowed."),
    ] = 0.5,
    shifts: Annotated[bool, typer.Option("--shifts", help="Work 16 hours in 24.")] = False,
    setups: Annotated[bool, typer.Option("--setups", help="Setups between four families.")] = False,
    seed: Seed = 0,
) -> None:
    """Make up a plant of any size, with a steady stream of orders."""
    path = out or output
    if path is None or (out and output):
        raise typer.BadParameter("name one file to write, as in: misa generate plant.json")
    instance = generate(
        operations=operations,
        shops=shops,
        machines=machines,
        depth=depth,
        branching=branching,
        flexibility=flexibility,
        load=load,
        tightness=tightness,
        shifts=shifts,
        setups=setups,
        seed=seed,
    )
    write(instance, path)
    print(
        f"Wrote {path}: {len(instance.products):,} products, {operations:,} operations, "
        f"{len(instance.machines):,} machines in {shops} shops."
    )
