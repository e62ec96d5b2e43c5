"""A plant's answers, as text for a planner or as one JSON object."""

import json
from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import Any

from misa.cli.notes import Notes, as_flag, note_text
from misa.cli.printing import print_fact, print_lines, print_table, say
from misa.cli.summary import schedule_json
from misa.floor.chances import NewChance
from misa.floor.quote import Offer, Quote
from misa.floor.status import OrderStatus, Status, Task
from misa.floor.update import Update
from misa.live.history import PastEvent
from misa.model.clock import Clock
from misa.model.master_data import MasterData
from misa.model.risk import chance_text
from misa.model.schedule import Schedule
from misa.model.wording import counted, due_text, duration_text, end_text, listed, moment_text
from misa.views import documents
from misa.views.lists.list_wording import missed_text

# How many characters of a carried text a work list shows.
TEXT_SHOWN = 60


def show_update(
    clock: Clock | None,
    update: Update,
    dry_run: bool,
    as_json: bool,
    notes: Notes | None = None,
    changes: Sequence[str] = (),
) -> None:
    told = list(map(note_text, update.issues))
    if as_json:
        answer = documents.of_update(update, dry_run, as_flag) | {"notes": told}
        return print_json(clock, answer, notes or Notes())
    label = f"Event {update.event}" if update.event else "Dry run" if dry_run else "No change"
    say(f"{label} at {moment_text(clock, update.time)}: {update.description}")
    entered = {order.name for order in update.entered}
    late = [order for order in update.became_late if order.name not in entered]
    print_fact("Changed", *changes)
    print_lines("Note", told)
    print_lines("Planned", [_outlook(clock, order) for order in update.entered])
    print_lines("Became late", [_outlook(clock, order) for order in late])
    print_lines("Became safe", [_outlook(clock, order) for order in update.became_safe])
    print_lines("Chance on time", chance_lines(update.new_chances))
    print_lines("Blocked", [f"{order.name}: {order.reason}" for order in update.blocked])
    print_lines("Released", [f"{name}: {reason}" for name, reason in update.released])
    moves = [
        f"{move.operation}: {move.old_machine} {moment_text(clock, move.old_start)} to "
        f"{move.machine} {moment_text(clock, move.start)}"
        for move in update.moved
    ]
    print_lines("Moved", [counted(len(moves), "operation"), *moves] if moves else ["nothing"])
    changes = [
        f"{one.operation}: {_crew(one.old_resources)} to {_crew(one.resources)}"
        for one in update.reassigned
    ]
    print_lines("Reassigned", changes)
    return _print_totals(clock, update)


def show_status(
    clock: Clock | None, status: Status, as_json: bool, notes: Notes | None = None
) -> None:
    if as_json:
        return print_json(clock, documents.of_status(status), notes or Notes())
    print(f"At {moment_text(clock, status.time)}, after event {status.event}\n")
    if status.missed_waits:
        print_lines("Wait missed", [missed_text(clock, one) for one in status.missed_waits])
        print()
    if status.faulty:
        print("Not read from the last export, and left as they were:")
        for name, faults in status.faulty:
            for fault in faults:
                say(f"{name}: {fault}")
        print()
    if status.orders:
        _print_orders(clock, status)
        print()
    print_fact("Orders", f"{len(status.orders):,} open, {status.closed_orders:,} closed")
    if unconfirmed := sum(order.awaits_confirmation for order in status.orders):
        print_fact(
            "Presumed done",
            f"{counted(unconfirmed, 'order')}, open until a report or an export confirms it",
            "To confirm it yourself, use `misa plant close` with an order or --all-presumed.",
        )
    parts = [
        f"{one.operation} at {one.vendor}: due back {end_text(clock, one.due)}, "
        f"now expected {end_text(clock, one.end)}"
        for one in status.overdue_parts
    ]
    print_lines("Parts overdue", parts)
    print_lines("Presumed running", status.presumed_running)
    reports = [
        f"{one.operation} on {one.machine}: expected to end {end_text(clock, one.end)}"
        + (", reported as started" if one.start_reported else "")
        for one in reversed(status.overdue)
    ]
    print_lines("Report overdue", reports)
    outages = [
        f"{machine} from {moment_text(clock, since)} until {_end(clock, until, 'further notice')}"
        for machine, since, until in status.outages
    ]
    print_lines("Down", outages)
    print_lines("Pinned", status.pinned)
    return _print_totals(clock, status)


def _print_orders(clock: Clock | None, status: Status) -> None:
    """Blocked orders come first, then the late ones, and then those at risk."""
    presumed, risks = status.presumed, {name: rank for rank, name in enumerate(status.at_risk)}
    forecasts = {one.name: one for one in status.forecast.orders}
    has_promises = any(order.promised is not None for order in status.orders)

    def rank(order: OrderStatus) -> tuple[bool, int, int, int]:
        risk = risks.get(order.name, len(risks))
        return order.reason is None, -order.tardiness, risk, order.finish or 0

    def forecast(order: OrderStatus) -> list[str]:
        if (known := forecasts.get(order.name)) is None:
            return ["-", "-"]
        chance = "-" if order.due is None else chance_text(known.chance)
        return [chance, end_text(clock, known.safe_finish)]

    rows = [
        (
            order.name,
            _due(clock, order.due),
            _end(clock, order.finish),
            duration_text(clock, order.tardiness) if order.tardiness else "",
            *(forecast(order) if status.times_stray else []),
            *([_end(clock, order.promised, "")] if has_promises else []),
            f"{order.done} of {order.operations}"
            + (f", {presumed[order.name]} presumed" if presumed[order.name] else ""),
            "at risk" if order.name in risks else _state(order),
        )
        for order in sorted(status.orders, key=rank)
    ]
    figures = ["Due", "Finish", "Late by"]
    figures += ["Chance", "Safe finish"] if status.times_stray else []
    figures += ["Promised"] if has_promises else []
    print_table(("Order", *figures, "Done", "State"), rows, f"<{'>' * len(figures)}<<")


def change_text(old: float, new: float) -> str:
    was, now = chance_text(old), chance_text(new)
    return f"{now}, as before" if was == now else f"{was} to {now}"


def chance_lines(changes: Sequence[NewChance]) -> list[str]:
    return [
        f"{order}: {chance_text(new) if old is None else change_text(old, new)}"
        for order, old, new in changes
    ]


def show_work_lists(
    plant: MasterData,
    lists: Mapping[str, Sequence[Task]],
    carried: Mapping[str, Mapping[str, str]],
    presumed: Container[str],
    only: Sequence[str] | None,
    as_json: bool,
) -> None:
    """The text has the machines' lists unless `only` names others, and JSON has them all.

    `carried` has each operation's texts by title, or is empty. `presumed` has those that are
    only presumed to be running.
    """
    clock, resources = plant.clock, [one.name for one in plant.resources if one.name in lists]
    crews: dict[str, list[str]] = {}
    for name in resources:
        for task in lists[name]:
            if name not in crews.setdefault(task.operation, []):
                crews[task.operation].append(name)
    machines = [name for name in only or lists if name not in resources]
    if as_json:

        def entries(kind: str, names: Sequence[str]) -> list[dict[str, object]]:
            return [{kind: name, "tasks": list(map(entry, lists[name]))} for name in names]

        def entry(task: Task) -> dict[str, object]:
            crew = {"resources": crews.get(task.operation, [])} if resources else {}
            texts = {"carried": carried[task.operation]} if carried else {}
            doubt = {"presumed": True} if task.operation in presumed else {}
            return {**task._asdict(), **doubt, **crew, **texts}

        answer = {"machines": entries("machine", machines)}
        if resources:
            answer["resources"] = entries("resource", [n for n in only or lists if n in resources])
        return print_json(clock, answer)
    rows = [
        (
            task.machine if place == 0 or name in resources else "",
            moment_text(clock, task.start),
            _end(clock, task.end),
            task.order,
            task.operation,
            ("presumed " if task.operation in presumed else "")
            + task.state
            + (", pinned" if task.pinned else ""),
            *(["; ".join(crews.get(task.operation, ()))] if crews else []),
            *map(brief, carried.get(task.operation, {}).values()),
        )
        for name in only or machines
        for place, task in enumerate(lists[name])
    ]
    if not rows:
        return print("No work lies in the two windows.")
    header = ["Machine", "Start", "End", "Order", "Operation", "State"]
    header += ["Resources"] if crews else []
    header += map(brief, next(iter(carried.values()), ()))
    return print_table(header, rows, "<>>")


def show_quote(clock: Clock | None, quote: Quote, as_json: bool, told: Notes) -> None:
    if as_json:
        return print_json(clock, documents.of_quote(quote), told)
    strays = any(o.safe != o.promise for o in quote.offers)
    rows = [
        (
            o.order,
            _due(clock, o.asked),
            _end(clock, o.safe),
            *([_end(clock, o.promise)] if strays else []),
            _verdict(clock, o),
        )
        for o in quote.offers
    ]
    dates = ["Asked for", "Can promise", *(["If all goes to plan"] if strays else [])]
    print_table(("Order", *dates, ""), rows, f"<{'>' * len(dates)}<")
    notes = list(quote.notes)
    if any(o.safe is not None and o.asked and o.safe < o.asked for o in quote.offers):
        notes.append("add keeps the date asked for. To hold an earlier one, make it the due date.")
    print_lines("Note", notes)
    if quote.delays:
        print("\nRushing would cost:")
        delays = [
            f"{order}: finish {end_text(clock, finish)}, due {due_text(clock, due)}, "
            f"{duration_text(clock, extra)} more tardiness"
            for order, due, finish, extra in quote.delays
        ]
        print_lines("Later", delays)
        print_fact("Extra tardiness", duration_text(clock, quote.cost))
    return None


def show_history(clock: Clock | None, events: Sequence[PastEvent], as_json: bool) -> None:
    if as_json:
        return print_json(clock, documents.of_history(events))
    rows = [
        (
            event.number,
            moment_text(clock, event.time),
            event.moved,
            duration_text(clock, event.total_tardiness),
            (f"(withdrawn by event {event.withdrawn_by}) " if event.withdrawn_by else "")
            + event.description
            + (f"; late: {listed(event.became_late)}" if event.became_late else "")
            + (f"; safe: {listed(event.became_safe)}" if event.became_safe else ""),
        )
        for event in events
    ]
    return print_table(("Event", "Time", "Moved", "Tardiness", "What"), rows, ">>>><")


def show_export(schedule: Schedule, event: int, paths: Sequence[Path], as_json: bool) -> None:
    names = [str(path) for path in paths]
    if as_json:
        print(json.dumps({"event": event, "written": names, **schedule_json(schedule)}))
    else:
        size = counted(len(schedule), "operation")
        say(f"Wrote the plan after event {event}, of {size}: {', '.join(names)}")


def _state(order: OrderStatus) -> str:
    if order.awaits_confirmation:
        return f"{order.state}, awaits confirmation"
    return f"{order.state}: {order.reason}" if order.reason else order.state


def _outlook(clock: Clock | None, order: OrderStatus) -> str:
    late = f", {duration_text(clock, order.tardiness)} late" if order.tardiness else ""
    due = "" if order.due is None else f", due {due_text(clock, order.due)}"
    if order.awaits_confirmation:
        return f"{order.name}: presumed done and awaits confirmation{due}{late}"
    return f"{order.name}: finish {_end(clock, order.finish)}{due}{late}"


def _verdict(clock: Clock | None, offer: Offer) -> str:
    if offer.promise is None or offer.rushed is None:
        return f"blocked: {offer.blocked}"
    if offer.asked is None:
        return ""
    if offer.promise <= offer.asked and offer.chance is not None:
        is_safe = offer.safe is not None and offer.safe <= offer.asked
        standing = "in time" if is_safe else "in time in the plan"
        return f"{standing}, with a chance of {chance_text(offer.chance)}"
    if offer.promise <= offer.asked:
        return "in time, at no cost to other orders"
    if offer.rushed <= offer.asked:
        return f"in time only if rushed: {end_text(clock, offer.rushed)}"
    rushed = f"; {end_text(clock, offer.rushed)} if rushed"
    return "no plan found meets the date" + (rushed if offer.rushed < offer.promise else "")


def brief(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= TEXT_SHOWN else f"{line[: TEXT_SHOWN - 3]}..."


def _crew(names: Sequence[str]) -> str:
    return " and ".join(names) or "nobody"


def _due(clock: Clock | None, ticks: int | None) -> str:
    return "-" if ticks is None else due_text(clock, ticks)


def _end(clock: Clock | None, ticks: int | None, otherwise: str = "-") -> str:
    return otherwise if ticks is None else end_text(clock, ticks)


def _print_totals(clock: Clock | None, answer: Update | Status) -> None:
    orders = answer.blocked if isinstance(answer, Update) else answer.orders
    blocked = sum(order.state == "blocked" for order in orders)
    out = f", and {blocked:,} held or blocked" if blocked else ""
    print_fact("Late orders", f"{answer.late_orders:,}{out}")
    if isinstance(answer, Status) and answer.times_stray:
        print_fact("Orders at risk", f"{len(answer.at_risk):,}")
    print_fact("Total tardiness", duration_text(clock, answer.total_tardiness))


def print_json(clock: Clock | None, answer: Mapping[str, Any], notes: Notes | None = None) -> None:
    print(json.dumps(documents.dated(clock, notes.added_to(answer) if notes else answer)))
