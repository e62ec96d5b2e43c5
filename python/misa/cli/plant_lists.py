"""`misa plant lists`: the work of each machine and operator, on the screen or in files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

from misa.cli import options
from misa.cli.options import At, Database, option
from misa.cli.output import check_distinct
from misa.cli.overwriting import protect_data
from misa.cli.plant_printing import brief, print_json
from misa.cli.printing import print_table, say
from misa.io.atomic import check_writable, write_each
from misa.model.clock import Clock
from misa.model.printable import printable
from misa.model.wording import counted, due_text, end_text, moment_text
from misa.plant import Plant
from misa.views import documents
from misa.views.lists import list_wording as words
from misa.views.lists.work_list import Line, WorkList
from misa.views.lists.work_lists import WorkLists

app = options.new_app()


@app.command()
def lists(
    database: Database,
    machine: Annotated[
        list[str] | None, option("NAME", "This machine alone. May be repeated.")
    ] = None,
    operator: Annotated[list[str] | None, option("NAME", "Likewise an operator or a tool.")] = None,
    span: Annotated[
        str | None,
        option(
            "shift|day|T", "Up to the end of the next shift or working day, or for so long. [day]"
        ),
    ] = None,
    since: Annotated[str | None, option("T", "Begin later than the present.")] = None,
    until: Annotated[
        str | None, option("T", "In place of a span. A day alone means its end.")
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        option(
            "PATH",
            "Write the lists as .csv, .xlsx, or .html to print. May be repeated.",
            "--output",
            "-o",
        ),
    ] = None,
    bom: options.Bom = False,
    force: options.Force = False,
    at: At = None,
    as_json: options.Json = False,
) -> None:
    """List the work of each machine and operator. It fixes nothing."""
    paths = outputs or []
    for path in paths:
        from misa.views.lists.files import list_suffix

        list_suffix(path)
        check_distinct(path, database)
        check_writable(path)
        protect_data(path, force)
    answer = Plant(database).lists(
        machine=machine, operator=operator, span=span, since=since, until=until, at=at
    )
    write_each(partial(answer.write, path, bom=bom) for path in paths)
    written = [str(path) for path in paths]
    if as_json:
        print_json(answer.clock, {**documents.of_lists(answer), "written": written})
    elif written:
        busy = counted(sum(bool(one.lines) for one in answer.lists), "list")
        say(f"Wrote {busy} with work, after event {answer.event}: {', '.join(written)}")
    else:
        _show(answer)


def _show(answer: WorkLists) -> None:
    clock = answer.clock
    print(f"At {moment_text(clock, answer.time)}, after event {answer.event}")
    shown = {one.name: one for one in words.worth_showing(answer.lists)}
    for one in shown.values():
        print()
        say(f"{one.name} ({one.kind}), {words.span_text(clock, one)}")
        for text in words.outage_texts(clock, one):
            print(text)
        for text in words.missed_texts(clock, one):
            say(text)
        if one.lines:
            _print_lines(clock, one)
        else:
            print("No work is planned in this time.")
        if one.overdue:
            print("Presumed finished, but not reported:")
            for text in words.overdue_texts(clock, one):
                say(f"  {text}")
    if idle := [one.name for one in answer.lists if one.name not in shown]:
        print(f"\nNo work: {printable(', '.join(idle))}")


def _print_lines(clock: Clock | None, one: WorkList) -> None:
    """Without the columns that are empty."""
    own: dict[str, Callable[[Line], str]] = {
        "Start": lambda line: moment_text(clock, line.start),
        "End": lambda line: "-" if line.end is None else end_text(clock, line.end),
        "Order": words.orders_text,
        "Operation": words.operations_text,
        "Quantity": words.quantity_text,
        "Due": lambda line: "" if line.due is None else due_text(clock, line.due),
        "State": words.state_text,
        "With": lambda line: words.company_text(one, line),
        "Duty": lambda line: words.duties_text(clock, one, line),
        "Latest start": lambda line: words.latest_text(clock, line),
        "Setup": lambda line: words.setup_text(clock, line),
        "Parts": lambda line: words.parts_text(clock, line),
    }
    columns = [[title, *map(cell, one.lines)] for title, cell in own.items()]
    for title in dict.fromkeys(title for line in one.lines for title in line.carried):
        columns.append([brief(title), *(brief(line.carried.get(title, "")) for line in one.lines)])
    header, *rows = zip(*(column for column in columns if any(column[1:])), strict=True)
    print_table(header, rows, ">>")
