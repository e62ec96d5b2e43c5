"""`misa plant watch` and `misa plant inbox`: the exports that arrive in a folder."""

import json
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from misa.cli import options
from misa.cli.main import EXIT_BAD_INPUT, EXIT_FAULTY_ORDERS
from misa.cli.notes import as_flag
from misa.cli.options import At, Database, DryRun, Id, argument, option
from misa.cli.plant_printing import show_update
from misa.cli.printing import say
from misa.floor.sync.change import in_words
from misa.model.errors import InputError
from misa.plant import Plant
from misa.plant.watching import QUIET_SECONDS
from misa.views import documents

if TYPE_CHECKING:
    from misa.live.inbox.waiting import Inbox

app = options.new_app()

_VERDICTS = {
    "doubtful": "was not taken in. To take it anyway: misa plant inbox DB --force",
    "refused": "cannot be read.",
    "partial": "was taken in without some orders.",
}


@app.command()
def watch(
    database: Database,
    folder: Annotated[Path, argument("FOLDER", "Where the exports arrive. It is only read.")],
    plan_to: Annotated[Path | None, option("FOLDER", "Write plan.csv there.")] = None,
    quiet: Annotated[
        float, option("S", "For how many seconds an export must stay the same.")
    ] = QUIET_SECONDS,
    at: At = None,
    as_json: options.Json = False,
) -> None:
    """Look at a folder once, and take in a new export that is whole.

    While an export waits for the planner, the exit code is 2, or 3 if a part of it was taken in.
    """
    plant = Plant(database)
    look = plant.watch(folder, plan_to=plan_to, quiet=quiet, at=at)
    state = plant.inbox()
    if as_json:
        synced = look.synced and documents.of_update(look.synced, False, as_flag)
        answer = {**look._asdict(), "synced": synced, **asdict(state)}
        print(json.dumps(documents.dated(plant.clock, answer)))
    else:
        if look.synced:
            show_update(plant.clock, look.synced, False, False, None, in_words(look.synced.changes))
        elif not look.is_new:
            say("An export is still being written." if look.is_changing else "No new export.")
        _show(state)
    if state.waiting:
        is_partial = state.waiting.verdict == "partial"
        raise typer.Exit(EXIT_FAULTY_ORDERS if is_partial else EXIT_BAD_INPUT)


@app.command()
def inbox(
    database: Database,
    answer: Annotated[
        list[int] | None, option("N", "Take it in with this answer. Repeat it for each question.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Take it in even if it seems half-written or stale.")
    ] = False,
    map_file: options.Map = None,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Tell when the last export came. Show the one that waits, or take it in."""
    plant = Plant(database)
    state = plant.inbox()
    if not (answer or force or map_file):
        if as_json:
            return print(json.dumps(documents.dated(plant.clock, asdict(state))))
        return _show(state)
    questions = state.waiting.questions if state.waiting else ()
    choices = dict(enumerate((one["map"] for asked in questions for one in asked["answers"]), 1))
    if unknown := set(answer or ()) - choices.keys():
        raise InputError(f"there is no answer {min(unknown)}", field="answer")
    synced = plant.take_waiting(
        answers=[choices[number] for number in answer or ()],
        map=map_file,
        force=force,
        digest=state.waiting.digest if state.waiting else None,
        at=at,
        id=id,
        dry_run=dry_run,
    )
    show_update(plant.clock, synced, dry_run, as_json, None, in_words(synced.changes))
    if synced.faulty:
        raise typer.Exit(EXIT_FAULTY_ORDERS)
    return None


def _show(state: "Inbox") -> None:
    overdue = ", over a day ago" if state.is_overdue else ""
    say(f"The last export was taken in at {state.came:%Y-%m-%d %H:%M}{overdue}.")
    if (waiting := state.waiting) is None:
        return
    say(f"The export of {waiting.came:%Y-%m-%d %H:%M} {_VERDICTS[waiting.verdict]}")
    for mistake in waiting.mistakes:
        say(f"  {mistake}")
    numbers = count(1)
    for question in waiting.questions:
        say(f"  {question['location']}: {question['message']}")
        for one in question["answers"]:
            say(f"    {one['purpose']}: misa plant inbox DB --answer {next(numbers)}")
