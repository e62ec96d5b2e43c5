"""`misa check`: judge a schedule, and on request try to prove it optimal."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from misa.checker import check
from misa.cli import options
from misa.cli.main import EXIT_INVALID
from misa.cli.notes import Notes
from misa.cli.options import option
from misa.cli.output import check_outputs, write_outputs
from misa.cli.printing import print_fact, print_written
from misa.cli.source import chosen_objective, instance_and_schedule, read_planned
from misa.cli.summary import print_schedule, print_violations, schedule_json
from misa.model.forecast import Forecast
from misa.model.master_data import Objective
from misa.model.schedule import Schedule
from misa.solvers.budget import Budget, usable_cores
from misa.views.report.plan_forecast import forecast_to_show, valid_forecast

if TYPE_CHECKING:
    from misa.solvers.prove import Proof

app = options.new_app()


@app.command()
def run(
    files: options.InstanceAndSchedule,
    example: options.Example = False,
    seconds: Annotated[
        float | None,
        option(
            "SECONDS",
            "Have CP-SAT confirm the schedule, then try to prove it optimal or beat it.",
            "--prove",
        ),
    ] = None,
    threads: options.Threads = None,
    objective: options.ObjectiveName = None,
    format: options.Format = None,
    map_file: options.Map = None,
    timing: options.TimedAs = None,
    spread: options.Spread = None,
    outputs: options.Outputs = None,
    bom: options.Bom = False,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Check a schedule against every rule. Exits with 1 if it breaks any.

    -o writes a valid schedule again, or the better one if --prove finds one.
    """
    notes = Notes()
    source, plan = instance_and_schedule(files, example, notes)
    check_outputs(outputs, [source, plan], force)
    budget = Budget(seconds, threads=usable_cores() if threads is None else threads)
    schedule = read_planned(notes, source, plan, format, map_file, timing, spread)
    instance = schedule.instance
    goal = chosen_objective(instance, objective)
    if violations := check(instance, schedule):
        if as_json:
            answer = {"valid": False, "violations": list(map(asdict, violations))}
            notes.print_json(answer)
        else:
            print_violations(violations)
        raise typer.Exit(EXIT_INVALID)
    proof = None
    if seconds is not None:
        from misa.solvers.prove import prove

        proof = prove(schedule, goal, budget)
    rejected = proof is not None and proof.verdict == "rejected"
    written = None if rejected else outputs
    forecast = valid_forecast(schedule) if as_json else forecast_to_show(schedule)
    if proof and proof.better:
        write_outputs(notes, proof.better, written, bom=bom)
    else:
        write_outputs(notes, schedule, written, bom=bom, forecast=forecast)
    if as_json:
        notes.print_json({"valid": not rejected, **_answer(schedule, forecast, goal, proof)})
    else:
        print_schedule(schedule, forecast)
        print_fact("Check", "valid: the schedule keeps every rule")
        if proof:
            print_fact("Proof", str(proof))
        if proof and schedule.instance._strays:
            print_fact(
                "Note", "the proof is on standard times. A plan that wins there may run worse."
            )
        print_written(written)
    if rejected:
        raise typer.Exit(EXIT_INVALID)


def _answer(
    schedule: Schedule, forecast: Forecast | None, goal: Objective, proof: "Proof | None"
) -> dict[str, Any]:
    answer = {
        "violations": [],
        "objective": schedule._value(goal),
        "objective_name": goal,
        **schedule_json(schedule, forecast),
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
