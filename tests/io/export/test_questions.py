import pytest

from misa import InputError
from misa.io.export.questions import answer, ask, column_line, ignore_line, with_lines, word_line
from misa.io.tables.mistakes import Mistakes

BLANK = ask(
    "blank-cell",
    "the cell is blank",
    answer("If a blank is one piece", word_line("orders", "quantity", "", 1)),
)


def test_one_question_about_many_rows_is_told_once_and_before_the_mistakes():
    mistakes = Mistakes()
    mistakes.add("row 2", "no number")
    for row in (3, 4, 5):
        mistakes.add(f"row {row}", BLANK)
    with pytest.raises(InputError) as refusal:
        mistakes.raise_any()
    assert str(refusal.value).splitlines()[:4] == [
        "1 question and 1 mistake:",
        "  row 3 (and 2 more places): the cell is blank.",
        '    If a blank is one piece:  values.orders.quantity."" = 1',
        "  row 2: no number",
    ]


def test_answers_add_to_a_map_and_take_nothing_from_it():
    before = {"ignore": {"orders": ["Price"]}, "columns": {"orders": {"item": "Part"}}}
    lines = [ignore_line("orders", 'Size "L"'), column_line("orders", "due", "Req", "days")]
    assert with_lines(before, lines) == {
        "ignore": {"orders": ["Price", 'Size "L"']},
        "columns": {"orders": {"item": "Part", "due (days)": "Req"}},
    }


def test_an_answer_replaces_what_the_map_said_of_that_column():
    before = {"columns": {"steps": {"Lead Time": "Out"}}, "ignore": {"steps": "Price"}}
    lines = [column_line("steps", "lead time", "Out", "days"), ignore_line("steps", "Cost")]
    assert with_lines(before, lines) == {
        "columns": {"steps": {"lead time (days)": "Out"}},
        "ignore": {"steps": ["Price", "Cost"]},
    }
