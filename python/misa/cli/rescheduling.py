"""What `misa simulate` and `misa plant` share: the rescheduler's options, and tables of text."""

from collections.abc import Sequence
from typing import Annotated

import typer

from misa.model.printable import printable

Respond = Annotated[
    float | None,
    typer.Option("--respond", metavar="S", help="Seconds for the answer to an event. [0.2]"),
]
Refine = Annotated[
    float | None,
    typer.Option("--refine", metavar="S", help="Seconds to refine it; 0 for none. [0.8]"),
]
W1 = Annotated[
    str | None,
    typer.Option("--w1", metavar="T", help="Work that starts within this is dispatched. [5 h]"),
]
W2 = Annotated[
    str | None,
    typer.Option("--w2", metavar="T", help="Refining spares this much more. [12 h]"),
]
Freeze = Annotated[
    str | None,
    typer.Option(
        "--freeze",
        metavar="operation|job",
        help="What is dispatched as one. By default job for the published methods.",
    ),
]
MoveCost = Annotated[
    str | None,
    typer.Option(
        "--move-cost",
        metavar="T",
        help="The tardiness that moving one operation must save. [1 h in a plant, else 0]",
    ),
]


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]], align: str) -> None:
    """`align` has < or > for each column."""
    from rich.cells import cell_len

    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            cell + gap if side == "<" else gap + cell
            for cell, width, side in zip(line, widths, align, strict=True)
            for gap in [" " * (width - cell_len(cell))]
        )
        print("  ".join(cells).rstrip())
