"""`misa plant review`: how the last week went, or any other period."""

from collections.abc import Sequence
from typing import Annotated

from misa.cli import options
from misa.cli.options import At, Database, option
from misa.cli.plant_printing import print_json
from misa.cli.printing import print_fact, print_table, say
from misa.cli.workbook_output import Workbook, check_workbook
from misa.model.clock import Clock
from misa.model.wording import counted, due_text, end_text, length_text, moment_text, work_text
from misa.plant import Plant
from misa.views.review.figures import Followed, Kept, Outcome, PlantReview, Worked

# A busy week. The workbook and --json have all.
ORDERS_SHOWN = 40
_NOTHING = "no reports"

app = options.new_app()


@app.command()
def review(
    database: Database,
    since: Annotated[
        str | None, option("T", "By default seven days before the end. 0 gives the whole past.")
    ] = None,
    until: Annotated[
        str | None, option("T", "By default the present. A day alone means its end.")
    ] = None,
    output: Workbook = None,
    force: options.Force = False,
    at: At = None,
    as_json: options.Json = False,
) -> None:
    """Show what shipped on time, and how lists and standard times held. It changes nothing."""
    check_workbook(output, database, force)
    answer = Plant(database).review(since=since, until=until, at=at)
    if output:
        answer.write(output)
    if as_json:
        print_json(answer.clock, {**answer.document(), "written": [str(output)] if output else []})
    elif output:
        say(f"Wrote the review of {_period(answer)}: {output}")
    else:
        _show(answer)


def _period(answer: PlantReview) -> str:
    return f"{moment_text(answer.clock, answer.since)} to {end_text(answer.clock, answer.until)}"


def _show(answer: PlantReview) -> None:
    clock, (due, promised) = answer.clock, answer.on_time
    print(f"From {_period(answer)}\n")
    print_fact("Shipped", counted(len(answer.shipped), "order"))
    print_fact(
        "On time", f"against due dates: {_kept(due)}", f"against promises: {_kept(promised)}"
    )
    print_fact("Starts in turn", _followed(answer.followed))
    cut = "" if answer.timed_since is None else f", from {moment_text(clock, answer.timed_since)}"
    print_fact("Actual time", _worked(answer.worked) + cut)
    if answer.stretches:
        print()
        print_table(
            (answer.by.title(), "Shipped", "On time", "As promised", "In turn", "Actual time"),
            [
                (
                    moment_text(clock, one.since).split()[0],
                    one.shipped,
                    *map(_kept, one.on_time),
                    _followed(one.followed),
                    _worked(one.worked) if one.worked else "",
                )
                for one in answer.stretches
            ],
            "<>",
        )
    print()
    print_table(
        ("Work centre", "In turn", "Usual gap", "Standard", "Actual", "Actual time"),
        [
            (
                name,
                _followed(followed),
                "" if followed.usual_gap is None else length_text(clock, followed.usual_gap),
                *(work_text(clock, ticks) if ticks else "" for ticks in worked[1:3]),
                _worked(worked),
            )
            for name, followed, worked in answer.centres
        ],
        "<<>>>",
    )
    _print_orders("Shipped", clock, answer.shipped[::-1])
    _print_orders("Not shipped", clock, answer.not_shipped)


def _kept(kept: Kept) -> str:
    if kept.share is None:
        return _NOTHING if kept.orders else "no orders"
    return f"{kept.share:.0%} ({kept.on_time:,} of {kept.orders:,})"


def _followed(followed: Followed) -> str:
    starts, in_turn, share, _ = followed
    return _NOTHING if share is None else f"{share:.0%} ({in_turn:,} of {starts:,})"


def _worked(worked: Worked) -> str:
    steps = counted(worked.steps, "step")
    return _NOTHING if worked.ratio is None else f"{worked.ratio:.0%} of standard ({steps})"


def _print_orders(title: str, clock: Clock | None, orders: Sequence[Outcome]) -> None:
    if not orders:
        return
    rows = [
        (
            one.name,
            *("" if at is None else due_text(clock, at) for at in (one.due, one.promised)),
            "" if one.finish is None else end_text(clock, one.finish),
            length_text(clock, one.tardiness) if one.tardiness else "",
            one.state,
        )
        for one in orders[:ORDERS_SHOWN]
    ]
    print()
    print_table((title, "Due", "Promised", "Finish", "Late by", "State"), rows, "<>>>>")
    if more := len(orders) - len(rows):
        print(f"and {more:,} more. -o review.xlsx has them all.")
