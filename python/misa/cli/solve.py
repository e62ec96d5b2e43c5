"""`misa solve`: plan an instance."""

from pathlib import Path
from typing import Annotated, cast

from misa.cli import options
from misa.cli.notes import Notes
from misa.cli.options import option
from misa.cli.output import check_outputs, write_outputs
from misa.cli.printing import print_written
from misa.cli.progress import search_progress
from misa.cli.source import chosen_objective, read_instance
from misa.cli.summary import print_summary, result_json
from misa.model.master_data import Timing

app = options.new_app()


@app.command()
def run(
    file: options.InstanceFile = None,
    example: options.Example = False,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    algorithm: options.Algorithm = "misa",
    objective: options.ObjectiveName = None,
    timing: options.TimingName = None,
    buffer: options.Buffer = None,
    spread: options.Spread = None,
    warm: Annotated[Path | None, option("SCHEDULE", "A plan to start from.", "--from")] = None,
    format: options.Format = None,
    map_file: options.Map = None,
    outputs: options.Outputs = None,
    bom: options.Bom = False,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Plan an instance, with all its arrivals known.

    With no limit the search takes at most five seconds. Ctrl-C ends it, and keeps the best plan.
    """
    from misa.solvers.solve import solve
    from misa.views.report.plan_forecast import valid_forecast

    check_outputs(outputs, [file], force)
    notes = Notes()
    instance = read_instance(notes, file, example, format, map_file, algorithm, spread=spread)
    goal = chosen_objective(instance, objective)
    warm_start = None
    if warm is not None:
        from misa.io.formats.schedules import read_warm_start

        warm_start = read_warm_start(instance, warm)
    with search_progress(instance.clock, goal) as progress:
        result = solve(
            instance,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            algorithm=algorithm,
            objective=goal,
            timing=cast("Timing | None", timing),
            buffer=buffer,
            warm_start=warm_start,
            progress=progress,
        )
    forecast = valid_forecast(result.schedule)
    write_outputs(notes, result.schedule, outputs, result=result, bom=bom, forecast=forecast)
    if as_json:
        notes.print_json(result_json(result, forecast))
        return
    print_summary(result, forecast)
    print_written(outputs)
