"""`misa check`: judge a schedule, and on request try to prove it optimal."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from misa.checker import check
from misa.cli import options
from misa.cli.main import EXIT_INVALID
from misa.cli.notes import Notes
from misa.cli.output import check_outputs, write_outputs
from misa.cli.source import chosen_objective, read_instance, timed_as
from misa.cli.summary import (
    print_fact,
    print_schedule,
    print_violations,
    print_written,
    schedule_json,
)
from misa.cli.wildcards import named_files
from misa.model.errors import InputError
from misa.model.master_data import Objective
from misa.model.schedule import Schedule
from misa.solvers.budget import Budget, usable_cores

if TYPE_CHECKING:
    from misa.solvers.prove import Proof

app = options.new_app()


@app.command()
def run(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE SCHEDULE",
            help="The instance and its schedule. With --example, the schedule alone.",
        ),
    ],
    example: options.Example = False,
    seconds: Annotated[
        float | None,
        typer.Option(
            "--prove",
            metavar="SECONDS",
            help="Have CP-SAT confirm the schedule, then try to prove it optimal or beat it.",
        ),
    ] = None,
    threads: options.Threads = None,
    objective: options.ObjectiveName = None,
    format: options.Format = None,
    map_file: options.Map = None,
    timing: options.TimedAs = None,
    outputs: options.Outputs = None,
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Check a schedule against every rule. Exits with 1 if it breaks any.

    -o writes a valid schedule again, or the better one if --prove finds one.
    """
    from misa.io.formats.schedules import read_schedule

    notes = Notes()
    files = named_files(files, notes)
    if len(files) != (1 if example else 2):
        raise InputError("give an instance file and a schedule, or --example and a schedule")
    check_outputs(outputs, files)
    budget = Budget(seconds, threads=usable_cores() if threads is None else threads)
    instance = read_instance(notes, None if example else files[0], example, format, map_file)
    instance = timed_as(instance, timing)
    goal = chosen_objective(instance, objective)
    schedule = read_schedule(instance, files[-1])
    if violations := check(instance, schedule):
        if as_json:
            answer = {"valid": False, "violations": list(map(asdict, violations))}
            print(json.dumps(notes.added_to(answer)))
        else:
            print_violations(violations)
        raise typer.Exit(EXIT_INVALID)
    proof = None
    if seconds is not None:
        from misa.solvers.prove import prove

        proof = prove(schedule, goal, budget)
    rejected = proof is not None and proof.verdict == "rejected"
    written = None if rejected else outputs
    write_outputs(proof.better if proof and proof.better else schedule, written, bom=bom)
    if as_json:
        print(json.dumps(notes.added_to({"valid": not rejected, **_answer(schedule, goal, proof)})))
    else:
        print_schedule(schedule)
        print_fact("Check", "valid: the schedule keeps every rule")
        if proof:
            print_fact("Proof", str(proof))
        print_written(written)
    if rejected:
        raise typer.Exit(EXIT_INVALID)


def _answer(schedule: Schedule, goal: Objective, proof: "Proof | None") -> dict[str, Any]:
    answer = {
        "violations": [],
        "objective": schedule._value(goal),
        "objective_name": goal,
        **schedule_json(schedule),
    }
    if proof is None:
        return answer
    return answer | {
        "status": "optimal" if proof.verdict == "optimal" else "feasible",
        "verdict": proof.verdict,
        "confirmed": proof.confirmed,
        "lower_bound": proof.lower_bound,
        "better_objective": proof.better_objective,
        "runtime": proof.runtime,
        "interrupted": proof.interrupted,
    }
