"""`misa batch`: plans many instances into a folder."""

from pathlib import Path
from typing import Annotated, cast

import typer

from misa.batch.folder import SUMMARY, Batch
from misa.batch.pool import open_pool
from misa.batch.search import Search
from misa.cli import options, runs
from misa.cli.notes import Notes, as_flag
from misa.cli.options import option
from misa.cli.printing import say
from misa.cli.wildcards import named_files
from misa.io.instances import Reading
from misa.model.master_data import Objective, Timing

app = options.new_app()


@app.command()
def command(
    files: runs.Files,
    folder: Annotated[Path, option("FOLDER", "For schedules and summary.", "--output", "-o")],
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    algorithm: options.Algorithm = "misa",
    objective: options.ObjectiveName = None,
    timing: options.TimingName = None,
    buffer: options.Buffer = None,
    spread: options.Spread = None,
    seed: options.Seed = 0,
    run_count: runs.Runs = 1,
    threads: runs.RunThreads = 1,
    workers: runs.Workers = None,
    scheduler: runs.Scheduler = None,
    format: options.Format = None,
    map_file: options.Map = None,
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Plan many instances, here or on a cluster. A rerun skips what is done."""
    search = Search(
        algorithm=algorithm,
        objective=cast(Objective | None, objective),
        timing=cast(Timing | None, timing),
        buffer=buffer,
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
    )
    searches = [search.seeded(each) for each in runs.seeds(seed, run_count)]
    notes = Notes()
    reading = Reading.of(format, map_file, spread)
    with open_pool(workers, threads, scheduler) as pool:
        batch = Batch(named_files(files, notes), searches, folder, bom=bom, spelling=as_flag)
        with runs.run_progress(len(batch)) as tell:
            batch.solve(pool, tell, reading, notes.tell)
    ended = batch.runs
    if as_json:
        notes.print_json({**runs.tally(ended), "runs": [run.row() for run in ended]})
    else:
        say(f"{runs.tally_text(ended)} See {folder / SUMMARY}")
    raise typer.Exit(runs.exit_code(ended))
