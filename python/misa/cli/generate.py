"""`misa generate`: writes a made-up plant."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from misa.cli.options import Seed, new_app
from misa.cli.output import check_instance_output
from misa.generator import generate, generate_book
from misa.io.instances import write
from misa.model.wording import counted

app = new_app()


def _count(text: str) -> Any:
    return typer.Option(metavar="N", help=text)


def _ratio(text: str) -> Any:
    return typer.Option(metavar="X", help=text)


def _rule(name: str, text: str) -> Any:
    return typer.Option(f"--{name}", help=f"Book: {text}")


@app.command()
def command(
    out: Annotated[
        Path | None, typer.Argument(metavar="OUT", help="Its extension names the format.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PATH", help="The same as OUT.")
    ] = None,
    book: Annotated[
        bool, typer.Option("--book", help="An order book, all open at once, in place of a stream.")
    ] = False,
    shops: Annotated[int | None, _count("How many shops: 4, or 2 for a book.")] = None,
    load: Annotated[
        float | None, _ratio("Work over working hours: 0.8, or 1 at a book's bottleneck.")
    ] = None,
    weights: Annotated[bool, typer.Option("--weights", help="Orders differ in weight.")] = False,
    shifts: Annotated[bool, typer.Option("--shifts", help="Machines work in shifts.")] = False,
    setups: Annotated[bool, typer.Option("--setups", help="Setups between families.")] = False,
    seed: Seed = 0,
    orders: Annotated[int | None, _count("Book: the size, 100 by default.")] = None,
    centres: Annotated[int | None, _count("Book: work centres, 10 by default.")] = None,
    overdue: Annotated[float | None, _ratio("Book: the share of orders already overdue.")] = None,
    operators: Annotated[
        bool, _rule("operators", "few operators, who are the bottleneck.")
    ] = False,
    tools: Annotated[bool, _rule("tools", "some steps need a tool.")] = False,
    outside: Annotated[bool, _rule("outside", "some steps go to a vendor.")] = False,
    waits: Annotated[bool, _rule("waits", "some steps have a wait after them.")] = False,
    overlap: Annotated[bool, _rule("overlap", "some steps pass on part of their lot.")] = False,
    breaks: Annotated[bool, _rule("breaks", "shifts, and steps that do not pause.")] = False,
    rules: Annotated[bool, _rule("rules", "all six of the above.")] = False,
    operations: Annotated[int | None, _count("Stream: the size, 500 by default.")] = None,
    machines: Annotated[int | None, _count("Stream: in all. By default, five a shop.")] = None,
    depth: Annotated[int | None, _count("Stream: levels of a bill of materials (3).")] = None,
    branching: Annotated[
        int | None, _count("Stream: the most components of an assembly (3).")
    ] = None,
    flexibility: Annotated[
        float | None, _ratio("Stream: the chance that a further machine of its kind fits (0.7).")
    ] = None,
    tightness: Annotated[
        float | None, _ratio("Stream: an order's longest chain over the time allowed (0.5).")
    ] = None,
) -> None:
    """Make up a plant of any size, with a steady stream of orders or with an order book."""
    path = out or output
    if path is None or (out and output):
        raise typer.BadParameter("name one file to write, as in: misa generate plant.json")
    check_instance_output(path)
    shared = _given(
        shops=shops, load=load, weights=weights, shifts=shifts, setups=setups, seed=seed
    )
    of_book = _given(orders=orders, centres=centres, overdue=overdue)
    switches = _given(
        operators=operators,
        tools=tools,
        outside=outside,
        waits=waits,
        overlap=overlap,
        breaks=breaks,
        rules=rules,
    )
    of_book |= {name: on for name, on in switches.items() if on}
    of_stream = _given(
        operations=operations,
        machines=machines,
        depth=depth,
        branching=branching,
        flexibility=flexibility,
        tightness=tightness,
    )
    if book:
        _refuse(of_stream, "only for a stream. A book has --orders, --centres and --overdue.")
        instance = generate_book(**shared, **of_book)
    else:
        _refuse(of_book, "only for an order book. Add --book.")
        instance = generate(**shared, **of_stream)
    write(instance, path)
    own = len(instance.plant.machines) - len(instance.vendors)
    kinds = Counter(resource.kind for resource in instance.resources)
    print(
        f"Wrote {path}: {len(instance.orders):,} products, "
        f"{len(instance._operations):,} operations, "
        f"{own:,} machines in {len(instance.shops)} shops"
        + "".join(f", {counted(count, kind)}" for kind, count in kinds.items())
        + "."
    )


def _given(**options: object) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _refuse(options: dict[str, Any], reason: str) -> None:
    if options:
        raise typer.BadParameter(f"{', '.join(f'--{name}' for name in options)}: {reason}")
