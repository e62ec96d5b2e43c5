"""`misa plant order` and `missing-reports`: where an order is, and what nobody has reported."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Annotated

from misa.cli import options
from misa.cli.options import At, Database, argument
from misa.cli.plant_printing import brief, print_json
from misa.cli.printing import print_fact, print_table, say
from misa.model.clock import Clock
from misa.model.wording import due_text, end_text, length_text, moment_text, pieces_text
from misa.plant import Plant
from misa.views.lists.list_wording import quantity_text
from misa.views.order_steps import OrderSteps

app = options.new_app()


@app.command()
def order(
    database: Database,
    name: Annotated[str, argument("ORDER", "It may be finished or cancelled.")],
    at: At = None,
    as_json: options.Json = False,
) -> None:
    """Show all steps of an order, with their states. It changes nothing."""
    plant = Plant(database)
    clock, found = plant.clock, plant.order(name, at=at)
    if as_json:
        return print_json(clock, asdict(found))
    _print_facts(clock, found)
    print()
    return _print_filled(
        [
            {
                "Operation": step.operation,
                "State": step.state + (", pinned" if step.pinned else ""),
                "Machine": step.machine or "",
                "With": "; ".join(step.resources),
                "Start": "" if step.start is None else moment_text(clock, step.start),
                "End": "" if step.end is None else end_text(clock, step.end),
                "Quantity": quantity_text(step),
            }
            for step in found.steps
        ]
    )


@app.command()
def missing_reports(database: Database, at: At = None, as_json: options.Json = False) -> None:
    """List the starts and finishes that nobody has reported. It changes nothing."""
    plant = Plant(database)
    clock, found = plant.clock, plant.missing_reports(at=at)
    if as_json:
        return print_json(clock, asdict(found))
    if not found.reports:
        return print(f"No report is missing at {moment_text(clock, found.time)}.")
    return _print_filled(
        [
            {
                "Expected": moment_text(clock, one.since),
                "Missing": one.missing,
                "Operation": one.operation,
                "State": one.state,
                "Machine": one.machine or "",
                "With": "; ".join(one.resources),
                "Quantity": quantity_text(one),
            }
            for one in found.reports
        ]
    )


def _print_facts(clock: Clock | None, found: OrderSteps) -> None:
    doubt = ", and awaits confirmation" if found.awaits_confirmation else ""
    say(f"{found.name} is {found.state}{doubt}{f': {found.reason}' if found.reason else ''}")
    facts = (
        ("Quantity", "" if found.quantity is None else pieces_text(found.quantity)),
        ("Due", "" if found.due is None else due_text(clock, found.due)),
        ("Promised", "" if found.promised is None else end_text(clock, found.promised)),
        ("Finish", "" if found.finish is None else end_text(clock, found.finish)),
        ("Late by", length_text(clock, found.tardiness) if found.tardiness else ""),
        ("Waits for", ", ".join(found.waits_for)),
        *((f"{brief(title)} ", brief(text)) for title, text in found.carried.items()),
    )
    for label, text in facts:
        if text:
            print_fact(label, text)


def _print_filled(rows: Sequence[Mapping[str, str]]) -> None:
    """Without the columns that are empty."""
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    print_table(header, [[row[title] for title in header] for row in rows], "")
