"""`misa generate`: writes a made-up plant."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from misa.cli import options
from misa.cli.notes import Notes
from misa.cli.options import Seed, argument, new_app, option
from misa.cli.output import check_instance_output
from misa.generator import generate, generate_book
from misa.io.instances import write_with_notes
from misa.model.wording import counted

# The options that go to the generators.
_SHARED = "shops", "load", "weights", "shifts", "setups", "seed"
_OF_BOOK = "orders", "centres", "overdue"
_BOOK_RULES = (
    *("operators", "tools", "outside", "waits", "overlap", "breaks", "rules"),
    *("two_shifts", "setters", "changeovers", "needs_parts", "attention", "ovens"),
    *("longest_waits", "same_machine", "all_rules", "oven_bottleneck"),
)
_OF_STREAM = "operations", "machines", "depth", "branching", "flexibility", "tightness"

app = new_app()


def _rule(name: str, text: str) -> Any:
    return typer.Option(f"--{name}", help=f"Book: {text}")


@app.command()
def command(
    context: typer.Context,
    out: Annotated[Path | None, argument("OUT", "Its extension names the format.")] = None,
    output: Annotated[Path | None, option("PATH", "The same as OUT.", "--output", "-o")] = None,
    force: options.Force = False,
    book: Annotated[
        bool, typer.Option("--book", help="An order book, all open at once, in place of a stream.")
    ] = False,
    shops: Annotated[int | None, option("N", "How many shops: 4, or 2 for a book.")] = None,
    load: Annotated[
        float | None, option("X", "Work over working hours: 0.8, or 1 at a book's bottleneck.")
    ] = None,
    weights: Annotated[bool, typer.Option("--weights", help="Orders differ in weight.")] = False,
    shifts: Annotated[bool, typer.Option("--shifts", help="Machines work in shifts.")] = False,
    setups: Annotated[bool, typer.Option("--setups", help="Setups between families.")] = False,
    spread: Annotated[
        str | None, option("X", "How far real times stray, such as 30%. By default they are exact.")
    ] = None,
    seed: Seed = 0,
    orders: Annotated[int | None, option("N", "Book: the size, 100 by default.")] = None,
    centres: Annotated[int | None, option("N", "Book: work centres, 10 by default.")] = None,
    overdue: Annotated[
        float | None, option("X", "Book: the share of orders already overdue.")
    ] = None,
    operators: Annotated[
        bool, _rule("operators", "few operators, who are the bottleneck.")
    ] = False,
    tools: Annotated[bool, _rule("tools", "some steps need a tool.")] = False,
    outside: Annotated[bool, _rule("outside", "some steps go to a vendor.")] = False,
    waits: Annotated[bool, _rule("waits", "some steps have a wait after them.")] = False,
    overlap: Annotated[bool, _rule("overlap", "some steps pass on part of their lot.")] = False,
    breaks: Annotated[bool, _rule("breaks", "shifts, and steps that do not pause.")] = False,
    rules: Annotated[bool, _rule("rules", "all six of the above.")] = False,
    two_shifts: Annotated[
        bool, _rule("two-shifts", "an early and a late team, who hand work over.")
    ] = False,
    setters: Annotated[bool, _rule("setters", "a setter begins some steps.")] = False,
    changeovers: Annotated[bool, _rule("changeovers", "some setups need a setter.")] = False,
    needs_parts: Annotated[bool, _rule("needs-parts", "some setups wait for the parts.")] = False,
    attention: Annotated[bool, _rule("attention", "some machines share an operator.")] = False,
    ovens: Annotated[bool, _rule("ovens", "some steps share loads in ovens.")] = False,
    longest_waits: Annotated[
        bool, _rule("longest-waits", "some steps have a longest wait.")
    ] = False,
    same_machine: Annotated[
        bool, _rule("same-machine", "some steps go back to a machine.")
    ] = False,
    all_rules: Annotated[bool, _rule("all-rules", "all fourteen of the above.")] = False,
    oven_bottleneck: Annotated[
        bool, _rule("oven-bottleneck", "ovens that are the bottleneck.")
    ] = False,
    operations: Annotated[int | None, option("N", "Stream: the size, 500 by default.")] = None,
    machines: Annotated[int | None, option("N", "Stream: in all. By default, five a shop.")] = None,
    depth: Annotated[int | None, option("N", "Stream: levels of a bill of materials (3).")] = None,
    branching: Annotated[
        int | None, option("N", "Stream: the most components of an assembly (3).")
    ] = None,
    flexibility: Annotated[
        float | None,
        option("X", "Stream: the chance that a further machine of its kind fits (0.7)."),
    ] = None,
    tightness: Annotated[
        float | None, option("X", "Stream: an order's longest chain over the time allowed (0.5).")
    ] = None,
) -> None:
    """Make up a plant of any size, with a steady stream of orders or with an order book."""
    path = out or output
    if path is None or (out and output):
        raise typer.BadParameter("name one file to write, as in: misa generate plant.json")
    check_instance_output(path, force)
    shared, of_book, of_stream = (
        {name: value for name in names if (value := context.params[name]) is not None}
        for names in (_SHARED, _OF_BOOK, _OF_STREAM)
    )
    of_book |= {name: True for name in _BOOK_RULES if context.params[name]}
    if book:
        _refuse(of_stream, "only for a stream. A book has --orders, --centres and --overdue.")
        instance = generate_book(**shared, **of_book)
    else:
        _refuse(of_book, "only for an order book. Add --book.")
        instance = generate(**shared, **of_stream)
    Notes().tell(write_with_notes(instance._with_spread(spread), path))
    own = len(instance.plant.machines) - len(instance.vendors)
    kinds = Counter(resource.kind for resource in instance.resources)
    print(
        f"Wrote {path}: {len(instance.orders):,} products, "
        f"{len(instance._operations):,} operations, "
        f"{own:,} machines in {len(instance.shops)} shops"
        + "".join(f", {counted(count, kind)}" for kind, count in kinds.items())
        + "."
    )


def _refuse(options: dict[str, Any], reason: str) -> None:
    if options:
        names = ", ".join(f"--{name.replace('_', '-')}" for name in options)
        raise typer.BadParameter(f"{names}: {reason}")
