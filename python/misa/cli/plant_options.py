"""The arguments and options that several commands of `misa plant` share."""

from pathlib import Path
from typing import Annotated

import typer

Database = Annotated[Path, typer.Argument(metavar="DB", help="The plant's file.")]
OrdersFile = Annotated[Path, typer.Argument(metavar="FILE", help="An instance with the orders.")]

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
