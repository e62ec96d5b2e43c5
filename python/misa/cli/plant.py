"""`misa plant`: run a live plant. Its further commands are in the files `plant_*.py`."""

import importlib
import pkgutil
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from misa import cli
from misa.cli import (
    options,
)
from misa.cli import plant_printing as printing
from misa.cli.notes import Notes
from misa.cli.options import At, Database, DryRun, argument, option
from misa.cli.source import read_instance
from misa.floor.state.resource_names import resources_named
from misa.floor.state.settings import Options
from misa.floor.status import dispatch_lists
from misa.floor.sync.spreads import with_own_spread
from misa.model.master_data import Timing
from misa.plant import Plant, create_file

app = options.new_app()


@app.callback()
def run() -> None:
    """Run a live plant, whose whole state is the file DB.

    Work runs as planned unless a report says otherwise. Each event is answered with a new plan.
    """


def _settings(parameters: Mapping[str, Any]) -> Options:
    """Those that were given. A budget in iterations replaces one in seconds, and the reverse."""
    given = {
        name: value
        for name, value in parameters.items()
        if name in Options.__annotations__ and value is not None
    }
    iterations = parameters["iterations"]
    for phase in ("respond", "refine"):
        if iterations is not None or phase in given:
            given |= {phase: given.get(phase), f"{phase}_iterations": iterations}
    return cast("Options", given)


@app.command()
def init(
    context: typer.Context,
    database: Database,
    file: Annotated[Path | None, argument("FILE", "The machines and the first orders.")] = None,
    example: options.Example = False,
    at: At = None,
    time_zone: Annotated[
        str | None,
        option("ZONE", "Whose clock it goes by. By default the export's, or this computer's."),
    ] = None,
    respond: options.Respond = None,
    refine: options.Refine = None,
    iterations: options.Iterations = None,
    w1: options.W1 = None,
    w2: options.W2 = None,
    freeze: options.Freeze = None,
    move_cost: options.MoveCost = None,
    algorithm: options.Algorithm = "misa",
    objective: options.ObjectiveName = None,
    timing: options.TimingName = None,
    buffer: options.Buffer = None,
    spread: options.Spread = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    format: options.Format = None,
    map_file: options.Map = None,
    as_json: options.Json = False,
) -> None:
    """Make a plant from an instance. It never replaces a file."""
    settings, notes = _settings(context.params), Notes()
    instance = read_instance(notes, file, example, format, map_file, algorithm, at=at)
    instance = with_own_spread(instance, spread)
    chosen = cast("Timing | None", timing)
    notes.tell(create_file(database, instance, at, chosen, buffer, settings, time_zone))
    plant = Plant(database)
    printing.show_status(plant.clock, plant.status(), as_json, notes)


@app.command()
def replan(
    context: typer.Context,
    database: Database,
    at: At = None,
    respond: options.Respond = None,
    refine: options.Refine = None,
    iterations: options.Iterations = None,
    w1: options.W1 = None,
    w2: options.W2 = None,
    freeze: options.Freeze = None,
    move_cost: options.MoveCost = None,
    algorithm: Annotated[str | None, option("A", "As for init.")] = None,
    objective: options.ObjectiveName = None,
    seed: Annotated[int | None, option("N", "As for init.")] = None,
    threads: options.Threads = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Plan again. Settings that are given replace the plant's."""
    settings = _settings(context.params)
    plant = Plant(database)
    update = plant.replan(at=at, dry_run=dry_run, **settings)
    printing.show_update(plant.clock, update, dry_run, as_json)


@app.command()
def refine(
    database: Database,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    at: At = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Improve the work beyond both windows."""
    plant = Plant(database)
    update = plant.refine(time_limit=time_limit, iterations=iterations, at=at, dry_run=dry_run)
    printing.show_update(plant.clock, update, dry_run, as_json)


@app.command()
def dispatch(
    database: Database,
    machine: Annotated[
        str | None, option("M", "Show this machine, operator or tool alone.")
    ] = None,
    at: At = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Give out each machine's work list for the two windows."""
    plant = Plant(database)
    master_data, shown = plant._master_data(), None
    if machine is not None:
        shown = [
            master_data.name_of(resource) for resource in resources_named(master_data, machine)
        ]
    floor, notes = plant._journal.dispatch(at, dry_run)
    Notes().tell(notes)
    lists = dispatch_lists(floor)
    carried = plant._carried({task.order for tasks in lists.values() for task in tasks})
    presumed = set(plant._presumed_running(at))
    printing.show_work_lists(floor.plant, lists, carried, presumed, shown, as_json)


def _add_commands_of_other_files() -> None:
    for _, name, _ in pkgutil.iter_modules(cli.__path__):
        module = importlib.import_module(f"misa.cli.{name}") if name.startswith("plant_") else None
        if other := getattr(module, "app", None):
            app.registered_commands += other.registered_commands
            app.registered_groups += other.registered_groups


_add_commands_of_other_files()
