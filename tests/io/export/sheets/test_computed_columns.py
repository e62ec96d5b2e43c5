"""The map's sum, max, [skip] and [values]."""

import tomllib
from datetime import date, timedelta

import pytest

import misa
from misa import InputError
from misa.io.export.inspection import inspect_export
from tests.support.tables import save_folder, save_xlsx, without_map

START = {"settings": {"start": date(2027, 3, 1), "time unit": "minutes"}}
PLANT = {"machines": "machine\nSaw\nMill", "orders": "order,item,quantity\nA,P,10"}
SUM = {"columns": {"steps": {"time": {"sum": ["X", "Y"]}}}}
WORDS = {"values": {"steps": {"weight": {"high": 5, "A-": 2, "A+": 3, 1: 9}}}}
STEPS = """order,machine,Hrs Left,Urgency,Kind
A,Mill,-2.5,high,make
A,Pack,3,high,make
B,Pack,nine,odd,Forecast"""
TOML = """
[settings]
start = 2027-03-01
[columns.steps]
time = { max = ["Hrs Left", 0] }
weight = "Urgency"
[skip.steps]
Kind = ["forecast"]
[values.steps.weight]
high = 5
"""


@pytest.fixture(params=["csv", "xlsx"])
def save(request, tmp_path):
    if request.param == "csv":
        return lambda **tables: save_folder(tmp_path / "plant", tables)
    return lambda **tables: save_xlsx(tmp_path / "plant.xlsx", tables)


def minutes(instance):
    tick = instance.clock.tick / timedelta(minutes=1)
    return [one.alternatives[0][1] * tick for one in instance.operations]


def refusal(path, map):
    with pytest.raises(InputError) as error:
        misa.read(path, map=START | map)
    return str(error.value)


def test_a_wait_and_a_move_add_up(save):
    routings = """item,step,machine,Setup Time,Run Time,Wait Time,Move Time
    P,10,Saw,10,2,20,15
    P,20,Mill,10,2,0,0"""
    map = START | {"columns": {"routings": {"wait after": {"sum": ["Wait Time", "Move Time"]}}}}
    plain = "item,step,machine,Setup Time,Run Time,wait after\nP,10,Saw,10,2,35\nP,20,Mill,10,2,0"
    path = save(**PLANT, routings=routings)
    expected = save_folder(path.with_name("plain"), PLANT | {"routings": plain})
    assert without_map(misa.read(path, map=map)) == without_map(misa.read(expected, map=START))
    assert inspect_export(path, map=map)["unread"] == []


def test_the_greater_of_labour_and_machine_time_counts(save):
    routings = """item,step,machine,Setup Time,Labor Time,Machine Time
    P,10,Mill,30,2,12
    P,20,Saw,0,9,0"""
    map = {"columns": {"routings": {"time per piece": {"max": ["Labor Time", "Machine Time"]}}}}
    assert minutes(misa.read(save(**PLANT, routings=routings), map=START | map)) == [150, 90]


def test_a_file_and_a_dict_read_alike_and_leave_the_same_map_to_remember(save, tmp_path):
    path = save(steps=STEPS)
    (tmp_path / "map.toml").write_text(TOML)
    for map in (tmp_path / "map.toml", tomllib.loads(TOML)):
        instance = misa.read(path, map=map)
        assert minutes(instance) == [0, 180]
        assert [(order.name, order.weight) for order in instance.orders] == [("A", 5)]
        assert tomllib.loads(instance.export.map) == tomllib.loads(TOML)


def test_a_live_plant_reads_the_next_export_with_the_same_lines(tmp_path):
    (path := tmp_path / "steps.csv").write_text(STEPS)
    instance = misa.read(path, map=tomllib.loads(TOML))
    plant = misa.Plant.create(tmp_path / "plant.db", instance, at="2027-03-01")
    path.write_text(f"{STEPS}\nC,Mill,2,HIGH,make")
    plant.sync(path, at="2027-03-01")
    assert [(one.name, one.weight) for one in plant.status(at="2027-03-01").orders] == [
        ("A", 5),
        ("C", 5),
    ]


@pytest.mark.parametrize(
    ("titles", "cells", "key", "formula", "expected"),
    [
        ("X hrs,Y", "1.5,20", "time", {"sum": ["X hrs", "Y"]}, 110),
        ("X min,Y", "30,2", "time (h)", {"sum": ["X min", "Y", 0.5]}, 180),
        ("X hrs,Y min", "1,70", "time", {"max": ["X hrs", "Y min"]}, 70),
        ("X hrs,Y hrs", "0.1,0.2", "time", {"sum": ["X hrs", "Y hrs", 1]}, 78),
        ("X,Y", "1:30,-15 min", "time", {"sum": ["X", "Y"]}, 75),
        ("X,Y", "1 d,1 h", "time", {"sum": ["X", "Y"]}, 1500),
        ("X days,Y", "0.25,1", "time", {"sum": ["X days", "Y"]}, 361),
        ("Run,Run unit,Lab,Lab unit", "2,min,1,h", "time per piece", {"max": ["Run", "Lab"]}, 60),
        ("X,Y", ",7", "time", {"sum": ["X", "Y"]}, 7),
        ("X,Y", '"1,500","2,5"', "time", {"sum": ["X", "Y"]}, 4),
        ("X,Unit,Y,Unit", "2,h,5,min", "time", {"sum": ["X", "Y"]}, 125),
        ("X (pcs/h),Y", "20,2", "time per piece", {"max": ["X (pcs/h)", "Y"]}, 3),
        ("X,Y", "4,5", "time", {"sum": ["X", "Y", "Gone"]}, 9),
    ],
)
def test_each_title_is_read_in_its_own_unit(save, titles, cells, key, formula, expected):
    path = save(steps=f"order,machine,{titles}\nA,Saw,{cells}")
    map = START | {"columns": {"steps": {key: formula}}, "optional": ["Gone"]}
    assert minutes(misa.read(path, map=map)) == [expected]


def test_all_blank_is_blank_whatever_the_numbers(save):
    path = save(steps="order,machine,time,X,Y\nA,Saw,1,,\nB,Saw,1,2,3")
    map = START | {"columns": {"steps": {"weight": {"sum": ["X", "Y", 10]}}}}
    assert [order.weight for order in misa.read(path, map=map).orders] == [1, 15]


def test_days_of_work_stay_ambiguous_beside_shifts(save):
    path = save(steps="order,machine,X,Y\nA,Saw,1 d,1", shifts="days,from,to\nMon-Fri,06:00,14:00")
    assert "a day of work may mean a shift" in refusal(path, SUM)


def test_rows_are_skipped_after_filling_down(save):
    path = save(steps="order,Kind,machine,time\nA,9,Saw,1\n,,Saw,2\nB,1,Saw,3\nC,,Saw,4")
    map = {"fill_down": {"steps": ["order", "Kind"]}, "skip": {"steps": {"Kind": [9, ""]}}}
    assert minutes(misa.read(path, map=START | map)) == [3]


def test_words_become_values(save):
    rows = "\n".join(f"O{at},Saw,1,{word}" for at, word in enumerate(["High", "A-", "A+", 1]))
    instance = misa.read(save(steps=f"order,machine,time,weight\n{rows}"), map=START | WORDS)
    assert [order.weight for order in instance.orders] == [5, 2, 3, 9]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("1,soon,1", 'row 3, columns C, D (time): under "Y", "soon" is not a duration'),
        ("1,-3,1", "row 3, columns C, D (time): the sum of X, Y is -2 min. Mend the cells"),
        ("1,1,urgent", 'row 3, column E (weight): the priority "urgent" has no weight'),
        ("1,1,urgent", "values.steps.weight.urgent = 5"),
    ],
)
def test_a_mistake_in_a_cell_names_its_place(save, row, expected):
    path = save(steps=f"order,machine,X,Y,weight\nA,Saw,1,1,1\nB,Saw,{row}")
    assert expected in refusal(path, SUM | WORDS)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ('columns.steps.time = { sum = ["X", "Z"] }', 'has no title "Z"'),
        ('columns.steps.time = { sum = "X" }', "[columns.steps] time: expected a list"),
        ("columns.steps.time = { max = [1, 2] }", "at least one title"),
        ('columns.steps.time = { max = ["X", nan] }', "expected a list"),
        ('columns.steps.time = { max = ["X", { sum = ["Y"] }] }', "expected a list"),
        ('columns.steps.time = { min = ["X"] }', '{ sum = ["A", "B"] }'),
        ('columns.steps.due = { max = ["X"] }', "no number and no length of time"),
        ('columns.steps.time = { sum = ["X", "Y hrs", 1] }', 'in the key: "time (min)"'),
        ('skip.steps.Kinds = ["a"]', 'no title "Kinds". Did you mean "Kind"?'),
        ('skip.stepz.Kind = ["a"]', '[skip]: unknown table "stepz"'),
        ('skip.stock.Kind = ["a"]', "has no stock table"),
        ('skip.steps = ["a"]', 'Title = ["word"]'),
        ("skip.steps.Kind = { a = 1 }", "[skip.steps] Kind: expected words"),
        ('skip.steps.Kind = ["make"]', "leaves out all its rows"),
        ("values.steps.wieght.high = 5", 'Did you mean "weight"?'),
        ("values.steps.weight = 5", "word = value"),
        ('values.steps.weight.high = "much"', "[values.steps.weight] high: expected a number"),
        ("values.steps.weight = { a = 1, A = 2 }", "another value already"),
        ("values.steps.weight.high = 5", 'under [columns.steps], weight = "..."'),
    ],
)
def test_a_mistake_in_the_map_names_its_line(tmp_path, lines, expected):
    (path := tmp_path / "export.csv").write_text(
        "order,machine,time,X,Y hrs,Kind\nA,Saw,1,1,1,make"
    )
    assert expected in refusal(path, tomllib.loads(lines))


def test_inspect_shows_each_title_as_read(save):
    found = inspect_export(save(steps=STEPS), map=tomllib.loads(TOML))
    columns = found["tables"][0]["columns"][2:]
    assert [(c["letter"], c["title"], c["column"], c["unit"], c["samples"]) for c in columns] == [
        ("C", "Hrs Left", "time", "hours", ["-2.5", "3"]),
        ("D", "Urgency", "weight", None, ["high = 5"]),
        ("E", "Kind", "[skip]", None, ["make"]),
        (None, "max of Hrs Left, 0", "time", None, ["0 h", "3 h"]),
    ]
    assert columns[2]["doubts"] == ["the map leaves out 1 row by this title."]
    assert found["unread"] == []
