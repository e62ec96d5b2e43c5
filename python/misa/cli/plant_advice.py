"""`misa plant advise`: why an order is late, and what would help."""

from typing import Annotated

import typer

from misa.cli import options
from misa.cli.notes import Notes
from misa.cli.options import At, Database
from misa.cli.plant_printing import chance_lines, change_text, print_json
from misa.cli.printing import print_fact, print_lines, say
from misa.floor.status import OrderStatus
from misa.model.clock import Clock
from misa.model.printable import printable
from misa.model.risk import chance_text
from misa.model.wording import counted, due_text, duration_text, end_text
from misa.plant import Plant
from misa.views import documents
from misa.views.advice.advice import NOT_TRIED, Advice, Remedy

app = options.new_app()


@app.command()
def advise(
    database: Database,
    order: Annotated[str, typer.Argument(metavar="ORDER")],
    at: At = None,
    as_json: options.Json = False,
) -> None:
    """Try remedies for a late order. It changes nothing."""
    plant = Plant(database)
    advice = plant.advise(order, at=at)
    if as_json:
        return print_json(plant.clock, documents.of_advice(advice), Notes())
    return _show(plant.clock, advice)


def _show(clock: Clock | None, advice: Advice) -> None:
    say(f"{advice.order.name} {_standing(clock, advice.order)}.")
    if advice.chance is not None:
        say(f"Its chance of being on time is {chance_text(advice.chance)}.")
    if advice.cause is None or advice.order.awaits_confirmation:
        return
    say(f"From now on it {advice.cause}.")
    for number, remedy in enumerate(advice.remedies, 1):
        print(f"\n{number}. {printable(remedy.description[0].upper() + remedy.description[1:])}")
        _show_remedy(clock, advice, remedy)
    if not advice.remedies:
        print("\nNo remedy that was tried helps.")
    elif advice.tried or not advice.exact:
        print()
    vain = [f"{one.description}: {one.reason}" for one in advice.tried if one.reason != NOT_TRIED]
    print_fact("Of no help", *vain)
    print_lines(
        "No time to try", [one.description for one in advice.tried if one.reason == NOT_TRIED]
    )
    if advice.remedies and not advice.exact:
        print_fact("Note", "this plant searches against the clock, so a command's plan may differ")


def _standing(clock: Clock | None, order: OrderStatus) -> str:
    if order.finish is None:
        return f"is {order.state}" + (f": {order.reason}" if order.reason else "")
    finish, late = end_text(clock, order.finish), duration_text(clock, order.tardiness)
    lateness = f", {late} late" if order.tardiness else ""
    if order.awaits_confirmation:
        return f"is presumed done, and awaits confirmation{lateness}"
    if order.state == "finished":
        return f"was finished at {finish}{lateness}"
    if order.due is None:
        return f"has no due date: finish {finish}"
    state = f"{late} late" if order.tardiness else "on time"
    return f"is {state}: finish {finish}, due {due_text(clock, order.due)}"


def _show_remedy(clock: Clock | None, advice: Advice, remedy: Remedy) -> None:
    late = f"still {duration_text(clock, remedy.tardiness)} late" if remedy.tardiness else "on time"
    print_fact("Finish", f"{end_text(clock, remedy.finish)}, {late}")
    if advice.chance is not None and remedy.chance is not None:
        print_fact("Chance on time", change_text(advice.chance, remedy.chance))
    gain = duration_text(clock, remedy.gain)
    beyond = remedy.gain < advice.order.tardiness - remedy.tardiness
    print_fact("Gain", f"{gain} beyond replanning" if beyond else gain)
    cost = "no order becomes late or later"
    if remedy.delays:
        orders = counted(len(remedy.delays), "order")
        cost = f"{duration_text(clock, remedy.cost)} of weighted tardiness, in {orders}"
    print_fact("Cost", cost)
    delays = [
        f"{order}: finish {end_text(clock, finish)}, {duration_text(clock, extra)} more tardiness"
        for order, _, finish, extra in remedy.delays
    ]
    print_lines("Later", delays)
    print_lines("Other chances", chance_lines(remedy.new_chances))
    print_fact("Moves", counted(remedy.moved, "operation"))
    totals = (duration_text(clock, one.total_tardiness) for one in (advice, remedy))
    print_fact("Total tardiness", " to ".join(totals))
    print_lines("Note", remedy.notes)
    print_fact("Command", remedy.command)
