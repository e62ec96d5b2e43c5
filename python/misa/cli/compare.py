"""`misa compare`: instances by algorithms by seeds."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from misa.batch.comparison import Comparison, Method, Solver, Statistics, Table, table_of
from misa.batch.journal import make_folder
from misa.batch.pool import open_pool
from misa.batch.run import COLUMNS, write_runs
from misa.batch.search import Search
from misa.cli import options, runs
from misa.cli.notes import Notes, as_flag
from misa.cli.options import option
from misa.cli.output import same_place
from misa.cli.overwriting import protect_data
from misa.cli.printing import print_table
from misa.cli.wildcards import named_files
from misa.io.atomic import check_writable, write_each
from misa.io.instances import Reading
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.master_data import Objective
from misa.solvers.solve import OBEY_ALL

DEFAULT_ALGORITHMS = "misa,paper,ega,greedy"
CHART_SUFFIXES = (".png", ".svg")
# What -o FOLDER stands for.
FOLDER_FILES = ("runs.csv", "chart.png")
RUN_COLUMNS = tuple(column for column in COLUMNS if column != "schedule")

app = options.new_app()


@app.command()
def command(
    files: runs.Files,
    algorithms: Annotated[
        str | None,
        option(
            "A,B",
            "Any of those of misa solve, with commas between. By default, those of "
            f"{DEFAULT_ALGORITHMS} that know the instance's rules.",
        ),
    ] = None,
    run_count: runs.Runs = 3,
    outputs: Annotated[
        list[Path] | None,
        option(
            "PATH",
            "A .csv for the runs, a .png or .svg for the chart, or a folder for both. "
            "May be repeated. With it, the same command resumes.",
            "--output",
            "-o",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    online: Annotated[
        bool, typer.Option("--online", help="Replay the arrivals, as misa simulate does.")
    ] = False,
    respond: options.Respond = None,
    refine: options.Refine = None,
    w1: options.W1 = None,
    w2: options.W2 = None,
    freeze: options.Freeze = None,
    uncertainty: Annotated[
        float | None, option("X", "Online: 0.2 lets durations vary by 20%.")
    ] = None,
    objective: options.ObjectiveName = None,
    spread: options.Spread = None,
    seed: options.Seed = 0,
    threads: runs.RunThreads = 1,
    workers: runs.Workers = None,
    scheduler: runs.Scheduler = None,
    format: options.Format = None,
    map_file: options.Map = None,
    bom: options.Bom = False,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Compare algorithms over instances and seeds, with all arrivals known or online."""
    online_only = {"respond": respond, "refine": refine, "freeze": freeze}
    online_only |= {"w1": w1, "w2": w2, "uncertainty": uncertainty}
    if not online and (given := [name for name, value in online_only.items() if value is not None]):
        raise InputError(f"--{given[0]} needs --online")
    if online and time_limit is not None:
        raise InputError("with --online, give --respond and --refine in place of --time-limit")
    methods = []
    names = (DEFAULT_ALGORITHMS if algorithms is None else algorithms).split(",")
    for name in dict.fromkeys(map(str.strip, names)):
        search = Search(
            algorithm=name,
            objective=cast(Objective | None, objective),
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            seed=seed,
        )
        solver = _online(search, **online_only) if online else search
        methods.append(Method(name, solver, runs.seeds(seed, run_count)))
    notes = Notes()
    files = named_files(files, notes)
    targets = _targets(outputs or [], files, force)
    journal = targets[0].with_suffix(".journal.jsonl") if targets else None
    reading = Reading.of(format, map_file, spread)
    with open_pool(workers, threads, scheduler) as pool:
        unfit = partial(_unfit, notes) if algorithms is None else None
        comparison = Comparison(files, methods, journal, unfit, spelling=as_flag)
        with runs.run_progress(len(comparison), resumable=bool(targets)) as tell:
            comparison.solve(pool, tell, reading, notes.tell)
    ended = comparison.runs
    table = table_of(ended)
    if not as_json:
        _print_table(table)
        print(runs.tally_text(ended))

    def write(target: Path) -> None:
        if target.suffix.lower() == ".csv":
            write_runs(ended, target, RUN_COLUMNS, bom=bom)
        elif table.cells:
            from misa.batch.chart import write_chart

            write_chart(table, target, "Online" if online else "All arrivals known")

    write_each(partial(write, target) for target in targets)
    if as_json:
        rows = [{name: run.row()[name] for name in RUN_COLUMNS} for run in ended]
        notes.print_json({**runs.tally(ended), **_table_json(table), "runs": rows})
    raise typer.Exit(runs.exit_code(ended))


def _unfit(notes: Notes, file: Path, instance: Instance) -> list[str]:
    """The default algorithms that would refuse an instance. One that is asked for fails instead."""
    if not instance._further_rules:
        return []
    names = [name for name in DEFAULT_ALGORITHMS.split(",") if name not in OBEY_ALL]
    rules = ", ".join(instance._further_rules)
    message = f"{' and '.join(names)} are left out, as they cannot plan with {rules}."
    notes.tell([Issue("algorithm-left-out", message, str(file))])
    return names


def _online(search: Search, w1: Any, w2: Any, uncertainty: Any, **choices: Any) -> Solver:
    from misa.batch.online import Online
    from misa.floor.state.settings import Settings

    settings = Settings(
        algorithm=search.algorithm,
        respond_iterations=search.iterations,
        refine_iterations=search.iterations,
        threads=search.threads,
        objective=search.objective,
        **choices,
    )
    return Online(settings, w1, w2, uncertainty or 0.0)


def _targets(outputs: Sequence[Path], files: Sequence[Path], force: bool) -> list[Path]:
    targets = []
    for path in outputs:
        if os.path.isdir(path) or not path.suffix[1:].isalpha():
            targets += [path / name for name in FOLDER_FILES]
        elif path.suffix.lower() in (".csv", *CHART_SUFFIXES):
            targets.append(path)
        else:
            raise InputError(
                "a comparison is written as .csv, .png, .svg or a folder",
                code="unknown-format",
                location=str(path),
            )
    for target in targets:
        if any(same_place(target, file) for file in files):
            raise InputError(
                "is one of the instances, and would be overwritten",
                code="would-overwrite",
                location=str(target),
            )
        make_folder(target.parent)
        check_writable(target)
        protect_data(target, force)
    return targets


def _table_json(table: Table) -> dict[str, Any]:
    return {
        "table": [
            {"instance": instance, "algorithm": method, **cell._asdict()}
            for (instance, method), cell in table.cells.items()
        ],
        "totals": [{"algorithm": name, **cell._asdict()} for name, cell in table.totals.items()],
    }


def _print_table(table: Table) -> None:
    if not table.cells:
        return
    rows = [
        _row(instance, method, table.cells.get((instance, method)))
        for instance in table.instances
        for method in table.methods
    ]
    if len(table.instances) > 1 and table.totals:
        rows += [_row("(sum)", method, table.totals.get(method)) for method in table.methods]
    mean = f"Mean {table.objective_name}"
    header = "Instance", "Algorithm", "Runs", mean, "Best", "Spread", "Seconds"
    print_table(header, rows, "<<>>>>>")
    print()


def _row(instance: str, method: str, cell: Statistics | None) -> tuple[str, ...]:
    if cell is None:
        return instance, method, "0", "-", "-", "-", "-"
    numbers = f"{cell.mean:,.1f}", f"{cell.best:,}", f"{cell.spread:,.1f}", f"{cell.seconds:.2f}"
    return instance, method, str(cell.runs), *numbers
