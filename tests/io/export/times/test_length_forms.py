from datetime import date, time, timedelta

import pytest

from misa import read
from tests.support.questions import answered, questions
from tests.support.tables import SHOP, save_folder, save_xlsx


def export(tmp_path, title, cells, save=save_folder, **options):
    """One piece, with a step for each cell."""
    rows = [["item", "step", "machine", *title.split("|")]]
    for step, cell in enumerate(cells, 1):
        rows.append(["P", step, "Saw", *(cell if isinstance(cell, tuple) else [cell])])
    return save(tmp_path / "plant", SHOP | {"routings": rows}, **options)


def seconds(instance):
    tick = instance.clock.tick.total_seconds()
    return [operation.alternatives[0][1] * tick for operation in instance.operations]


@pytest.mark.parametrize(
    ("title", "cells", "expected"),
    [
        ("cycle time (mm:ss)", ["01:30", "75:00", "0:07"], [90, 4500, 7]),
        ("Cycle time mm:ss", ["01:30", "1:02:05"], [90, 3725]),
        ("time per piece [min:sec]", ["01:30:00", "00:45:00"], [90, 45]),
        ("time per piece (hh:mm)", ["01:30"], [5400]),
        ("time per piece (h:mm:ss)", ["0:01:30"], [90]),
        ("time per piece (h)", ["1:30"], [5400]),
        ("time per piece", ["0:01:30", "0:02:00"], [90, 120]),
        ("time", ["1:30"], [5400]),
        ("time (planned)", ["2"], [7200]),
        ("time|unit", [("1:30", "mm:ss"), ("2", "min")], [90, 120]),
    ],
)
def test_a_title_or_a_row_tells_the_form(tmp_path, title, cells, expected):
    assert seconds(read(export(tmp_path, title, cells))) == expected


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([time(1, 30), time(0, 45), timedelta(hours=25)], [90, 45, 1500]),
        ([time(0, 1, 30), time(0, 2)], [90, 120]),
    ],
)
def test_minutes_and_seconds_that_a_spreadsheet_has_stored(tmp_path, cells, expected):
    assert seconds(read(export(tmp_path, "cycle time (mm:ss)", cells, save_xlsx))) == expected


@pytest.mark.parametrize(
    ("title", "cells", "readings"),
    [
        ("cycle time", ["1:30"], {"the minutes": [90], "the hours": [5400]}),
        ("cycle time", [time(1, 30)], {"the minutes": [90], "the hours": [5400]}),
        ("time (min)", ["1:30", 2], {"the minutes": [90, 120], "the hours": [5400, 120]}),
        ("cycle time (mm:ss)", [time(0, 2)], {"the minutes": [2], "the hours": [120]}),
        ("cycle time (mm:ss)", ["1:30", 2], {"seconds": [90, 2], "minutes": [90, 120]}),
        ("time (TMU)", [2, "3 h"], {"minutes": [120, 10800]}),
        ("time (1/100 h)", [2], {"seconds": [2]}),
        ("time|unit", [(1, "min"), (2, "")], {"hours": [60, 7200], "seconds": [60, 2]}),
        ("time|unit", [(1, "min"), (2, "MNI")], {"minutes": [60, 120]}),
        ("time (min)", [2, date(2027, 5, 1)], {"was 1.5": [120, 90], "was 5.1": [120, 306]}),
        ("time (min)", [2, "01. Mai"], {"was 1.5": [120, 90]}),
    ],
)
def test_what_nothing_decides_is_one_question(tmp_path, title, cells, readings):
    path = export(tmp_path, title, cells, save_xlsx)
    assert len(questions(path)) == 1
    assert {purpose: seconds(answered(path, purpose)) for purpose in readings} == readings


def test_a_question_on_a_sum_keeps_the_sum(tmp_path):
    path = export(tmp_path, "A (periods)|B (h)", [(2, 1)])
    map = {"columns": {"routings": {"time": {"sum": ["A (periods)", "B (h)"]}}}}
    assert seconds(answered(path, "minutes", map)) == [3720]


@pytest.mark.parametrize(("cell", "delimiter"), [("1,500", ";"), ("1.500", "\t"), ("1.500", ",")])
def test_a_number_with_two_readings_is_asked_about(tmp_path, cell, delimiter):
    path = export(tmp_path, "time (min)", [cell], delimiter=delimiter)
    assert seconds(answered(path, f"If {cell} is fifteen hundred")) == [90_000]


def test_three_decimals_in_a_file_with_commas_are_decimals(tmp_path):
    assert seconds(read(export(tmp_path, "time", ["1.125"]))) == [4050]


def test_a_blank_of_an_order_gets_its_value_only_if_no_row_has_one(tmp_path):
    steps = "order,machine,time per piece,quantity\nA,Saw,1,5\nA,Mill,1,\nB,Saw,1,"
    path = save_folder(tmp_path / "plant", {"steps": steps, "settings": SHOP["settings"]})
    instance = read(path, map={"values": {"steps": {"quantity": {"": 2}}}})
    assert seconds(instance) == [18_000, 18_000, 7200]
