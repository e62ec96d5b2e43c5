"""`misa serve`: the planning board, the floor's page and the HTTP API of one plant."""

from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from misa.cli import options
from misa.cli.options import argument, option
from misa.model.errors import InputError

app = options.new_app()


@app.command()
def serve(
    database: Annotated[
        Path | None, argument("DB", "The plant. If there is none yet, the page makes it.")
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Serve the built-in example, which is not kept.")
    ] = False,
    host: Annotated[str, option("H", "The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="By default 8000. 0 takes a free one."),
    ] = None,
    refine: Annotated[bool, typer.Option(help="Improve the plan in the background.")] = True,
    watch: Annotated[
        Path | None, option("FOLDER", "Take in each export that arrives there.")
    ] = None,
    plan_to: Annotated[
        Path | None, option("FOLDER", "With --watch: keep plan.csv there up to date.")
    ] = None,
    quiet: Annotated[
        float | None, option("S", "With --watch: the seconds that an export must stay the same.")
    ] = None,
) -> None:
    """Serve a plant to browsers and other programs, until Ctrl-C."""
    if example == (database is not None):
        raise InputError(
            "name a plant's file, as in `misa serve plant.db`, or give --example alone"
        )
    if watch is None and (plan_to is not None or quiet is not None):
        raise InputError("--plan-to and --quiet go with --watch FOLDER")
    from misa.plant.watching import QUIET_SECONDS
    from misa.server.running import example_plant, run
    from misa.server.watching import Watch, watching

    with ExitStack() as stack:
        path = database or stack.enter_context(example_plant())
        seconds = QUIET_SECONDS if quiet is None else quiet
        beside = watching(Watch(path, watch, plan_to, seconds)) if watch else nullcontext()
        run(path, host, port, refine, beside)
