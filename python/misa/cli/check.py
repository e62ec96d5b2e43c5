"""`misa check`: judge a schedule, and on request try to prove it optimal."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from misa.checker import Violation, check
from misa.cli import options
from misa.cli.main import EXIT_INVALID
from misa.cli.source import chosen_objective, load_instance
from misa.cli.summary import print_fact, print_schedule, schedule_json
from misa.model.errors import InputError
from misa.model.wording import counted, printable

# One wrong column can break a rule in every row. --json lists them all.
VIOLATIONS_SHOWN = 100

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
    objective: options.ObjectiveName = None,
    format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Check a schedule against every rule. Exits with 1 if it breaks any."""
    from misa.io.schedules import read_schedule

    if len(files) != (1 if example else 2):
        raise InputError("give an instance file and a schedule, or --example and a schedule")
    instance = load_instance(None if example else files[0], example, format)
    goal = chosen_objective(instance, objective)
    schedule = read_schedule(instance, files[-1])
    if violations := check(instance, schedule):
        _print_violations(violations, as_json)
        raise typer.Exit(EXIT_INVALID)
    answer: dict[str, Any] = {
        "valid": True,
        "violations": [],
        "objective": schedule._value(goal),
        "objective_name": goal,
        **schedule_json(schedule),
    }
    if as_json:
        print(json.dumps(answer))
        return
    print_schedule(schedule)
    print_fact("Check", "valid: the schedule keeps every rule")


def _print_violations(violations: Sequence[Violation], as_json: bool) -> None:
    if as_json:
        print(json.dumps({"valid": False, "violations": list(map(asdict, violations))}))
        return
    print(f"The schedule is invalid, with {counted(len(violations), 'violation')}:")
    for violation in violations[:VIOLATIONS_SHOWN]:
        print(f"  {printable(str(violation))}")
    if len(violations) > VIOLATIONS_SHOWN:
        print(f"  and {len(violations) - VIOLATIONS_SHOWN:,} more, which --json lists")
