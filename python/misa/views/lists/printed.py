"""Work lists in the words that a page prints."""

from typing import NamedTuple

from misa.model.clock import Clock
from misa.views.lists import list_wording as words
from misa.views.lists.work_list import Line, Member, WorkList


class PrintedLine(NamedTuple):
    """`setup` goes above the line, and `duties` and `carried` below it, as titles and texts."""

    start: int
    end: int | None
    operation: str
    quantity: str
    company: str
    parts: str
    state: str
    orders: str
    due: int | None
    setup: list[list[str]]
    duties: list[list[str]]
    carried: list[list[str]]


class PrintedList(NamedTuple):
    """`warnings` tell of outages and missed waits, and `overdue` of missing reports."""

    name: str
    since: int
    until: int
    warnings: list[str]
    lines: list[PrintedLine]
    overdue: list[str]


def printed(clock: Clock | None, one: WorkList) -> PrintedList:
    return PrintedList(
        *(one.name, one.since, one.until),
        words.outage_texts(clock, one) + words.missed_texts(clock, one),
        [_line(clock, one, line) for line in one.lines],
        words.overdue_texts(clock, one),
    )


def _line(clock: Clock | None, one: WorkList, line: Line) -> PrintedLine:
    setup = "Change over" if line.task == "changeover" else "The machine is set up first"
    setups = [["Set up first" if one.kind == "machine" else setup, words.setup_text(clock, line)]]
    duties = [
        ["Duty", words.duties_text(clock, one, line)],
        ["Latest start", words.latest_text(clock, line)],
    ]
    return PrintedLine(
        start=line.start,
        end=line.end,
        operation=f"Load of {len(line.load)}" if line.load else line.operation,
        quantity=words.quantity_text(line),
        company=words.company_text(one, line),
        parts=words.parts_text(clock, line),
        state=words.state_text(line),
        orders=words.orders_text(line),
        due=line.due,
        setup=[pair for pair in setups if pair[1]],
        duties=[pair for pair in duties if pair[1]],
        carried=[*map(_member, line.load)] or [*map(list, line.carried.items())],
    )


def _member(member: Member) -> list[str]:
    facts = words.quantity_text(member), "order cancelled" * member.cancelled
    return [member.operation, ", ".join(filter(None, (*facts, *member.carried.values())))]
