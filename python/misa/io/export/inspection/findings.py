"""What an inspection finds, as plain data that can go to JSON as it is."""

import json
from collections.abc import Iterable
from typing import Any, Literal, TypedDict

from misa.io.export.maps.answer_blocks import answer_block
from misa.model.issues import Answer, Issue

Use = Literal["read", "unit", "carried", "ignored", "elsewhere", "unread", "blank"]


class ColumnFinding(TypedDict):
    """One column of the file, or without a `letter` one that the map fills.

    `column` is what it is read as. `unit` is that of its bare numbers, which is `assumed` if
    nothing states it, or the end of the day that its dates stand for. `filled` counts cells.
    `has_date_order` tells of dates such as 03/04/2027, in which the day or the month may be first.
    """

    letter: str | None
    title: str
    use: Use
    column: str | None
    mapped: bool
    unit: str | None
    assumed: bool
    has_date_order: bool
    filled: int
    samples: list[str]
    doubts: list[str]
    rivals: list[str]
    unknown_statuses: list[str]


class Missing(TypedDict):
    """A column that the table lacks, and the titles that may be it, the likeliest first."""

    column: str
    required: bool
    effect: str | None
    candidates: list[str]


class TableFinding(TypedDict):
    """A sheet or file, by `name`. If it is not `read`, `table` is what it looks like, if any."""

    table: str | None
    read: bool
    name: str
    source: str
    header_row: int
    rows: int
    encoding: str | None
    separator: str | None
    columns: list[ColumnFinding]
    missing: list[Missing]


class Choice(TypedDict):
    """One answer to a question: as `lines` for a map's file, and as a piece of a `map` in JSON."""

    purpose: str
    lines: list[str]
    map: dict[str, Any]


class Question(TypedDict):
    code: str
    location: str
    message: str
    answers: list[Choice]


def questions_among(issues: Iterable[Issue]) -> list[Question]:
    return [
        {
            "code": issue.code,
            "location": issue.location,
            "message": issue.message,
            "answers": [_choice(answer) for answer in issue.answers if answer.lines],
        }
        for issue in issues
        if issue.is_question
    ]


def _choice(answer: Answer) -> Choice:
    block = json.loads(json.dumps(answer_block(answer.lines), default=str))
    return {"purpose": answer.purpose, "lines": list(map(str, answer.lines)), "map": block}


class Size(TypedDict):
    orders: int
    operations: int
    machines: int
    start: str | None


class Inspection(TypedDict):
    """`size` is there if the file is `plannable`, and else its `questions` or `mistakes`.

    Only the first mistakes are given. `mistake_codes` has the code of each.
    """

    source: str
    plannable: bool
    size: Size | None
    time_zone: str | None
    tables: list[TableFinding]
    missing_tables: list[str]
    doubts: list[str]
    notes: list[str]
    unread: list[dict[str, Any]]
    questions: list[Question]
    mistakes: list[str]
    mistake_codes: list[str]
    mistake_count: int
