"""`misa plant scenario`: keeps, compares and applies named lists of changes."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from misa.cli import options
from misa.cli.options import At, Database, DryRun, Id, Json, argument, option
from misa.cli.plant_events import REQUIRED, command_for
from misa.cli.plant_printing import print_json, show_update
from misa.cli.printing import print_fact, print_lines, print_table, say
from misa.cli.progress import live_line
from misa.live.scenario_changes import ENQUIRY, kinds
from misa.live.scenarios import KeptScenario
from misa.model.clock import Clock
from misa.model.wording import end_text, length_text, moment_text
from misa.plant import Plant
from misa.views.scenarios import BookedHours, ChangedOrder, Comparison, Figures

Name = Annotated[str, argument("SCENARIO", "Its name.")]

app, _group, _adding = options.new_app(), options.new_app(), options.new_app()
app.add_typer(_group, name="scenario", help="What if? Keep, compare and apply lists of changes.")
_group.add_typer(_adding, name="add", help="Add a change to a scenario, which may be a new one.")


def _add(database: Path, scenario: str, at: str | None, as_json: bool, **change: Any) -> None:
    kept = Plant(database).save_scenario(scenario, [change], append=True, at=at)
    return print(json.dumps(kept.as_data())) if as_json else _print_scenario(kept)


def _adder(type: str) -> Callable[..., None]:
    return lambda **arguments: _add(**arguments, type=type)


for _type, _kind in kinds().items():
    _first = {"database": (Database, REQUIRED), "scenario": (Name, REQUIRED)}
    _last = {"at": (At, None), "as_json": (Json, False)}
    _adding.command(_type, help=_kind.summary())(command_for(_kind, _adder(_type), _first, _last))


@_adding.command()
def enquiry(
    database: Database,
    scenario: Name,
    file: Annotated[Path | None, argument("[FILE]", "New orders, in place of an item.")] = None,
    item: Annotated[str | None, option("I", "An item of the last export.")] = None,
    quantity: Annotated[float | None, option("N", "How many of it.")] = None,
    due: Annotated[str | None, option("T", "A day alone means its end.")] = None,
    order: Annotated[str | None, option("NAME", "The name of the new order.")] = None,
    prefix: options.Prefix = "",
    skip_known: options.SkipKnown = False,
    format: options.Format = None,
    map_file: options.Map = None,
    at: At = None,
    as_json: Json = False,
) -> None:
    """Accept an order for an item, or the orders of a file."""
    typed = {"item": item, "quantity": quantity, "due": due, "order": order}
    read = {"orders": file, "map": map_file, "format": format}
    naming = {"prefix": prefix or None, "skip_known": skip_known or None}
    _add(database, scenario, at, as_json, type=ENQUIRY, **typed, **read, **naming)


@_group.command("list")
def list_all(database: Database, at: At = None, as_json: Json = False) -> None:
    """Show the scenarios, and why any change no longer fits."""
    scenarios = Plant(database).scenarios(at=at)
    if as_json:
        return print(json.dumps({"scenarios": [one.as_data() for one in scenarios]}))
    for scenario in scenarios:
        _print_scenario(scenario)
    return None if scenarios else print("No scenarios yet. See misa plant scenario add --help.")


@_group.command()
def delete(
    database: Database,
    scenario: Name,
    change: Annotated[int | None, option("N", "Only the change of this number.")] = None,
    as_json: Json = False,
) -> None:
    """Delete a scenario, or one of its changes."""
    Plant(database).delete_scenario(scenario, change=change)
    part = "" if change is None else f"change {change} of "
    say("{}" if as_json else f'Deleted {part}the scenario "{scenario}".')


@_group.command()
def compare(
    database: Database,
    scenarios: Annotated[
        list[str] | None, argument("[SCENARIO]...", "By default, all that are not applied.")
    ] = None,
    at: At = None,
    as_json: Json = False,
) -> None:
    """Plan scenarios and the present plant with the same effort. It changes nothing."""
    plant = Plant(database)
    with live_line() as show:

        def progress(done: int, plans: int) -> None:
            if show:
                show(f"{done} of {plans} plans are made")

        comparison = plant.compare_scenarios(*scenarios or (), at=at, progress=progress)
    if as_json:
        return print_json(plant.clock, comparison._asdict())
    return _print_comparison(plant.clock, comparison)


@_group.command()
def apply(
    database: Database,
    scenario: Name,
    at: At = None,
    id: Id = None,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Make all changes of a scenario, as one event."""
    plant = Plant(database)
    update = plant.apply_scenario(scenario, at=at, id=id, dry_run=dry_run)
    show_update(plant.clock, update, dry_run, as_json)


def _print_scenario(scenario: KeptScenario) -> None:
    name, changes, applied = scenario
    say(f"{name} (applied as event {applied})" if applied else name)
    for number, (_, description, notes, problem) in enumerate(changes, 1):
        say(f"  {number}. {description}")
        for remark in [f"No longer fits: {problem}"] if problem else notes:
            say(f"     {remark}")


def _print_comparison(clock: Clock | None, comparison: Comparison) -> None:
    planned = [(one.name, one.figures) for one in comparison.scenarios if one.figures]
    columns = [("As now", comparison.baseline), *planned]
    lines: dict[str, Callable[[Figures], object]] = {
        "Orders on time": lambda one: one.on_time,
        "Late orders": lambda one: one.late,
        "Out of the plan": lambda one: one.blocked,
        "Total tardiness": lambda one: length_text(clock, one.total_tardiness),
    }
    if comparison.times_stray:
        lines["Expected late orders"] = lambda one: round(one.expected_late)
        lines["Expected tardiness"] = lambda one: length_text(clock, round(one.expected_tardiness))
    rows = [[title, *(cell(one) for _, one in columns)] for title, cell in lines.items()]
    loads = [{(one.kind, one.centre): one for one in figures.load} for _, figures in columns]
    for key in dict.fromkeys(key for load in loads for key in load):
        rows.append([f"Load of {key[1]}", *(_share(load.get(key)) for load in loads)])
    print(f"At {moment_text(clock, comparison.time)}, after event {comparison.event}")
    print(f"The load is that until {end_text(clock, comparison.until)}\n")
    print_table(["", *(name for name, _ in columns)], rows, "<" + ">" * len(columns))
    for outcome in comparison.scenarios:
        print()
        say(outcome.name)
        if outcome.problem:
            print_fact("Not planned", outcome.problem)
            continue
        print_lines("Note", outcome.notes)
        print_lines("Changed", [_change(clock, one) for one in outcome.changed] or ["no order"])


def _share(hours: BookedHours | None) -> str:
    return f"{hours.booked / hours.open:.0%}" if hours and hours.open else ""


def _change(clock: Clock | None, order: ChangedOrder) -> str:
    state = f"{length_text(clock, order.tardiness)} late" if order.tardiness else order.state
    if order.finish is None:
        return f"{order.order}: {state}"
    if (by := order.later_by) is None:
        return f"{order.order}: finishes {end_text(clock, order.finish)}, {state}"
    way = "later" if by > 0 else "earlier"
    return f"{order.order}: {length_text(clock, abs(by))} {way}, {state}"
