"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def new_app() -> typer.Typer:
    """An application with plain help, which lets errors through to `main`."""
    return typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def option(metavar: str, help: str, *flags: str) -> Any:
    """An option with a value. Without `flags` it is named after its parameter."""
    return typer.Option(*flags, metavar=metavar, help=help)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help)


InstanceFile = Annotated[
    Path | None, argument("FILE", "The instance: a file, or a folder of CSV files.")
]
InstanceAndSchedule = Annotated[
    list[Path],
    argument("FILE SCHEDULE", "The instance and its schedule. With --example, the schedule alone."),
]
TimeLimit = Annotated[float | None, option("S", "Seconds to search.")]
Iterations = Annotated[
    int | None, option("N", "A budget in place of time, for repeatable results.")
]
Seed = Annotated[int, option("N", "Seed of the random choices.")]
Threads = Annotated[int | None, option("N", "By default, all usable cores.")]
Algorithm = Annotated[
    str, option("A", "misa, dispatch, paper, ega, bnb, cpsat, ormt, tlbo, vcldc or greedy.")
]
ObjectiveName = Annotated[
    str | None,
    option("tardiness|makespan", "By default tardiness, or makespan where nothing has a due date."),
]
TimingName = Annotated[
    str | None, option("early|late", "Late starts work as late as the due dates allow.")
]
TimedAs = Annotated[
    str | None, option("early|late", "How the schedule was timed, if not as the instance says.")
]
Buffer = Annotated[
    str | None, option("T", "With late timing, finish this long before the due date.")
]
Spread = Annotated[
    str | None,
    option("X", "How far real times stray in the plant, such as 30%. 0 makes every time exact."),
]
Format = Annotated[
    str | None,
    option(
        "F",
        "The instance's format, if the guess is wrong: g, fjsp, graph, jobshop, workers, "
        "json, tables.",
    ),
]
Map = Annotated[
    str | None,
    option(
        "FILE.toml",
        "How to read an export as it is: a map, or the name of one that comes with MISA.",
        "--map",
    ),
]
Example = Annotated[bool, typer.Option("--example", help="Use the built-in example plant.")]
Outputs = Annotated[
    list[Path] | None,
    option(
        "PATH",
        "Write the plan as .csv, .json, .xlsx, .html, .png or .svg. May be repeated.",
        "--output",
        "-o",
    ),
]
Bom = Annotated[
    bool,
    typer.Option(
        "--bom", help="Start CSV files with a byte-order mark, even if all their text is ASCII."
    ),
]
Force = Annotated[
    bool, typer.Option("--force", help="Replace an output file even if it holds a plant's data.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

# For replanning, in a simulation or a plant.
Respond = Annotated[float | None, option("S", "Seconds for the answer to an event. [0.2]")]
Refine = Annotated[float | None, option("S", "Seconds to refine it; 0 for none. [0.8]")]
W1 = Annotated[str | None, option("T", "Work that starts within this is dispatched. [5 h]")]
W2 = Annotated[str | None, option("T", "Refining spares this much more. [12 h]")]
Freeze = Annotated[
    str | None,
    option("operation|job", "What is dispatched as one. By default job for the published methods."),
]
MoveCost = Annotated[
    str | None,
    option("T", "The tardiness that moving one operation must save. [1 h in a plant, else 0]"),
]

# For the commands of `misa plant`.
Database = Annotated[Path, argument("DB", "The plant's file.")]

At = Annotated[str | None, option("T", "The moment: a date or ticks. By default, the present.")]
Id = Annotated[str | None, option("ID", "An event with an id is applied once.", "--id")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Answer, but store nothing.")]
Prefix = Annotated[str, option("TEXT", "Put before the names of orders and operations.")]
SkipKnown = Annotated[
    bool, typer.Option("--skip-known", help="Leave out the orders that the plant has already.")
]
