"""The server speaks of no map and no command where a page has a button or a field."""

import ast
import re
from pathlib import Path

import pytest

import misa
from misa.server.plain_words import in_plain_words, plain
from tests.support.sawmill import export

TOOL_TALK = re.compile(
    r"\bmaps?\b(?!\()|TOML|\bmisa [a-z]|(?<![\w-])--[a-z]|\buse (add|sync)\b|"
    r"give the field|[Ss]ync (with|the)|"
    r"\[(answers|columns|ignore|settings|sheets|skip|statuses|values)\b"
)
# Only files with such talk between quotation marks are worth parsing.
QUOTED = re.compile(r"""(?<!")["'](?!"").* .*["']""")
PACKAGES = ("model", "checker", "io", "floor", "live", "views", "server")
# What is said to someone who has written a map, runs the server, or calls the API.
FOR_ENGINEERS = {
    *("map_file.py", "answer_blocks.py", "starting_map.py", "uploads.py", "action.py"),
    *("access.py", "guard.py", "app.py", "plain_words.py"),
}


def sentences_in(tree):
    """The texts of several words, with X for what is filled in. Descriptions are no messages."""
    parts = (one.values for one in ast.walk(tree) if isinstance(one, ast.JoinedStr))
    skipped = {part for values in parts for part in values}
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) or (
            isinstance(node, ast.keyword) and node.arg == "description"
        ):
            skipped.add(node.value)
        if node not in skipped and isinstance(node, ast.Constant | ast.JoinedStr):
            text = "".join(
                str(getattr(one, "value", "")) if isinstance(one, ast.Constant) else "X"
                for one in getattr(node, "values", [node])
            )
            if text.count(" ") > 2:
                yield text


def test_no_message_in_the_source_reaches_a_page_with_talk_of_maps_or_commands():
    source = Path(misa.__file__).parent
    texts = (
        path.read_text("utf-8")
        for package in PACKAGES
        for path in (source / package).rglob("*.py")
        if path.name not in FOR_ENGINEERS
    )
    trees = (ast.parse(text) for text in texts if any(map(TOOL_TALK.search, QUOTED.findall(text))))
    # A text may be the first sentence of a message, or a later one.
    said = [plain(f"Wrong. {one}") for tree in trees for one in sentences_in(tree)]
    assert len(said) > 100
    assert [one for one in said if TOOL_TALK.search(one)] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "it is per batch. Move it there, or name the column so in a map.",
            "it is per batch. Move it there.",
        ),
        (
            'orders.csv: not read: "Colour". See misa inspect; a map can name or ignore them.',
            'orders.csv: not read: "Colour".',
        ),
        (
            'the plant\'s map, [columns.orders] due: orders.csv has no title "Due". Did you mean '
            '"Due on"? `misa inspect` shows how the export is read, and starts a map.',
            'the plant\'s set-up: orders.csv has no title "Due". Did you mean "Due on"?',
        ),
        (
            'row 3: "x" is no date (Answer in a map. If so: values.orders.due.x = 0)',
            'row 3: "x" is no date',
        ),
        ('row 2: unknown item "Frame. Or hole in the map". Check it.',) * 2,
    ],
)
def test_the_cause_and_the_remedies_that_need_no_terminal_stay(text, said):
    assert plain(text) == said


def test_only_messages_are_reworded():
    answer = {"notes": ["the map is old"], "faulty": [{"order": "the map", "faults": ["the map"]}]}
    assert in_plain_words(answer) == {
        "notes": ["the set-up is old"],
        "faulty": [{"order": "the map", "faults": ["the set-up"]}],
    }


def test_a_refusal_has_its_questions_as_data_and_none_of_their_lines_in_its_words(untouched):
    orders = "order,item,quantity,due\nA,P,2,03/04/2099\nB,P,2,03/05/2099\n"
    problem = untouched.upload("sync", export(orders=orders)).json()
    (question,) = problem["questions"]
    assert question["location"].startswith("orders.csv, row 2")
    assert question["answers"][0]["map"] == {"settings": {"date order": "DMY"}}
    assert question["message"] in problem["error"]
    assert not TOOL_TALK.search(problem["error"])
    assert "DMY" not in problem["error"]
