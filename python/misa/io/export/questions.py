"""Questions: what an export leaves unclear, with the lines for the map that give each answer.

    row.fault("quantity", ask(
        "blank-cell", "the cell is blank, though others are filled",
        answer("If a blank is one piece", word_line("orders", "quantity", "", 1)),
    ))

A question is a mistake, so it stops the reading before any plan. The same question about many rows
is told once.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from misa.io.export.maps.answer_blocks import ANSWERS, answer_block, with_answers
from misa.io.export.maps.toml_text import toml_key, toml_value
from misa.model.issues import Answer, Issue, MapLine


def ask(code: str, message: str, *answers: Answer, field: str | None = None) -> Issue:
    """`message` says what is unclear. It speaks of no map, as a page in a browser shows it too."""
    return Issue(code, message, field=field, answers=answers)


def answer(purpose: str, *lines: MapLine) -> Answer:
    """`purpose` begins with "If" or "To", and is clear without the lines."""
    return Answer(purpose, "map", lines=lines)


def map_line(section: Iterable[str], key: str, value: object) -> MapLine:
    return MapLine(".".join(map(toml_key, section)), f"{toml_key(key)} = {toml_value(value)}")


def setting_line(name: str, value: object) -> MapLine:
    return map_line(["settings"], name, value)


def column_line(table: str, column: str, title: object, unit: str = "") -> MapLine:
    return map_line(["columns", table], f"{column} ({unit})" if unit else column, title)


def word_line(table: str, column: str, word: str, value: object) -> MapLine:
    return map_line(["values", table, column], word, value)


def skip_line(table: str, title: str, *words: str) -> MapLine:
    return map_line(["skip", table], title, words)


def ignore_line(table: str, *titles: str) -> MapLine:
    """With "sheets" as the table, the titles are those of sheets or files."""
    return map_line(["ignore"], table, titles)


def with_lines(document: Mapping[str, Any], lines: Iterable[MapLine]) -> dict[str, Any]:
    """A map as a dict, with an answer added."""
    return with_answers({**with_answers(document), ANSWERS: [answer_block(lines)]})
