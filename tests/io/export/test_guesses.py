"""Titles that fit the same column, and the columns that give a unit."""

from datetime import timedelta

import pytest

from misa import read
from misa.io.export.maps.export_map import NO_MAP
from misa.io.export.sheets.column_matching import Matching
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet
from tests.support.tables import grid, plant, refusal, save_folder

BASE = {
    "machines": "machine\nSaw\nMill",
    "orders": "order,item,quantity\nA,P,10",
    "routings": "item,machine,time\nP,Saw,1",
    "settings": "start,2027-03-01",
}


def minutes(instance):
    tick = instance.clock.tick / timedelta(minutes=1)
    return [one.alternatives[0][1] * tick for one in instance.operations]


def matched(table, text):
    """The title of each column, and the header."""
    mistakes, rows = Mistakes(), grid(text)
    header = Matching(table, Sheet(table, rows, table), NO_MAP, mistakes).header
    mistakes.raise_any()
    return {column: rows[0][at] for column, at in header.positions.items()}, header


@pytest.mark.parametrize("titles", ["Sequence,Operation", "Operation,Sequence", "Op no,Step"])
def test_a_number_outranks_a_name(tmp_path, titles):
    rows = "P,30,Turn,Mill,3\nP,10,Turn,Saw,1\nP,20,Cut,Saw,2"
    instance = plant(tmp_path, BASE, routings=f"item,{titles},machine,time\n{rows}")
    assert minutes(instance) == [60, 120, 180]
    assert [one.name.rpartition("/")[2] for one in instance.operations] == ["10", "20", "30"]


def test_the_title_that_lost_is_kept_with_its_reason():
    titles, header = matched("routings", "item,Operation,Seq\nP,Cut,10\nP,Turn,20")
    assert (titles["step"], titles["step name"]) == ("Seq", "Operation")
    assert header.doubts == (("step", 1, 'it holds names, and "Seq" holds numbers'),)


def test_other_cells_may_call_a_step_by_its_name(tmp_path):
    routings = "item,seq,operation,machine,time,after\nP,1,Cut,Saw,1,\nP,2,Bore,Saw,1,\n"
    routings += "P,3,Turn,Mill,1,{}"
    bom = "parent,component,step,lead time\nP,Tube,{},5"
    named = plant(tmp_path, BASE, routings=routings.format("Cut"), bom=bom.format("Turn"))
    assert named == plant(tmp_path, BASE, routings=routings.format(1), bom=bom.format(3))


@pytest.mark.parametrize(
    ("table", "text", "column", "title"),
    [
        ("routings", "item,Sequence,Operation\nP,0,10\nP,0,20", "step", "Operation"),
        ("routings", "item,Sequence,Operation\nP,1,10\nP,2,20\nQ,3,10", "step", "Operation"),
        ("routings", "item,Operation,Op code\nP,Cut,OP10\nP,Cut,OP20", "step", "Op code"),
        ("routings", "item,Batch,Setup\nP,B-17,2", "time per batch", "Setup"),
        ("routings", "Resource,Workstation\nSaw,W1\nMill,W1", "machine", "Resource"),
        ("orders", "Amount,Order qty\n99.5,3", "quantity", "Order qty"),
        ("orders", "Delivery,Due date\n2027-03-05,2027-03-02", "due", "Due date"),
        ("orders", "Required,Promised\nyes,2027-03-02", "due", "Promised"),
        ("orders", "Required,Promised\n,2027-03-02", "due", "Promised"),
        ("orders", "Required,Promised\n2027-03-02,2027-03-02", "due", "Required"),
        ("orders", "Start date,Release date\n2027-03-05,2027-03-02", "arrival", "Release date"),
        ("orders", "Part name,Part no\nPump,7", "item", "Part no"),
        ("orders", "Sales order,Work order\nS,1\nS,2", "order", "Work order"),
        ("orders", "item,Pcs/hr\nP,20", "quantity", None),
        ("bom", "Required qty,Qty per\n40,4", "quantity", "Qty per"),
        ("steps", "Material,Part no\nSteel,7\nSteel,8", "item", "Part no"),
    ],
)
def test_what_decides_between_two_titles(table, text, column, title):
    assert matched(table, text)[0].get(column) == title


@pytest.mark.parametrize(
    ("table", "text", "line"),
    [
        ("orders", "item,Promised,Required\nP,2027-03-02,2027-03-05", 'due = "Promised"'),
        ("orders", "item,qty,qty\nP,1,2", 'quantity = "qty #2"'),
        ("orders", "Material,Part no\nP,7\nP,8", 'item = "Part no"'),
        (
            "routings",
            "item,machine,Run time,Cycle time\nP,Saw,1,2",
            '"time per piece" = "Run time"',
        ),
        ("routings", "item,Op,Seq,machine,time\nP,7,1,Saw,1\nP,5,2,Saw,1", 'step = "Seq"'),
        ("routings", "item,machine,time,Queue,Unit\nP,Saw,1,2,days", '"time unit" = "Unit"'),
        ("routings", "item,wc,Setup,Unit,Machine,Unit\nP,Saw,5,MIN,2,H", 'piece" = "Machine"'),
        ("routings", "item,machine,Hours,Unit\nP,Saw,1,min", '"time unit" = "Unit"'),
    ],
)
def test_where_nothing_decides_the_message_has_the_line_for_the_map(tmp_path, table, text, line):
    message = refusal(tmp_path, BASE, **{table: text})
    assert f"[columns.{table}]" in message
    assert line in message


@pytest.mark.parametrize(
    ("titles", "rows", "expected"),
    [
        ("time,Unit", ["30,MIN", "2,HR", "90 s,h", "0,"], [30, 120, 1.5, 0]),
        ("UoM,time", ["M,30"], [30]),
        ("time,Time unit", ["30,Minute(s)"], [30]),
        ("Setup,Run,Unit", ["5,2,min"], [25]),
        ("Setup hrs,Run,Unit", ["1,2,min"], [80]),
        ("Setup,Unit,Run,Unit", ["1,H,2,MIN"], [80]),
        ("Setup,Unit,Run,Unit.1,Base qty,Unit.2", ["1,H,2,MIN,1,PC"], [80]),
        ("Run UoM,Setup unit,Setup time,Run time", ["s,min,5,30"], [10]),
        ("Run Time,Run Time Unit of Meas. Code", ["2,MINUTES"], [20]),
        (
            "Run,Run method",
            ["20,Parts/Hr", "2,Min/Part", "5,Hrs/100 Parts", "4,PM"],
            [30, 20, 30, 2.5],
        ),
        ("Setup,Run,Run method", ["1,2,FixedHrs", "1,2,min/pc"], [180, 80]),
        ("Run (pcs/hr)", ["20"], [30]),
        ("Run time (h/100)", ["5"], [30]),
        ("Time (min/pc)", ["2"], [20]),
        ("time/unit", ["2"], [1200]),
        ("time,Unit", ["2,EA", "1,kg", "1,m"], [120, 60, 60]),
        ("Run,Run UoM", ["2,EA"], [1200]),
        ("Setup,Setup method", ["2,manual"], [120]),
    ],
)
def test_a_unit_beside_a_time_is_that_of_its_row(tmp_path, titles, rows, expected):
    routings = "\n".join([f"item,machine,{titles}", *(f"P,Saw,{row}" for row in rows)])
    assert minutes(plant(tmp_path, BASE, routings=routings)) == expected


def test_the_unit_of_a_component_is_not_that_of_its_lead_time():
    for text in ("quantity,lead time,Unit\n2,5,m", "quantity,Unit,lead time\n2,h,5"):
        assert not matched("bom", text)[1].unit_columns
    assert matched("bom", "lead time,Unit\n5,days")[1].unit_columns == {"lead time": 1}


@pytest.mark.parametrize(
    ("unit", "cause"),
    [("MNI", 'its unit "MNI" is no unit of time'), ("pcs/h", 'belongs under "time per piece"')],
)
def test_a_unit_that_does_not_fit_is_refused(tmp_path, unit, cause):
    routings = f"item,machine,time,unit\nP,Saw,1,min\nP,Saw,1,{unit}"
    message = refusal(tmp_path, BASE, routings=routings)
    assert "row 3, column C (time)" in message
    assert cause in message


def test_rows_that_differ_in_their_unit_alone_are_no_repeats(tmp_path):
    routings = "item,step,machine,time,unit\nP,1,Saw,2,min\nP,1,Saw,2,h"
    assert "row 2 has step 1" in refusal(tmp_path, BASE, routings=routings)
    steps = "order,machine,time,unit\nA,Saw,2,min\nA,Saw,2,h"
    assert minutes(plant(tmp_path, BASE, orders=None, routings=None, steps=steps)) == [2, 120]


def test_a_row_without_its_unit_is_named(tmp_path, caplog):
    routings = "item,machine,time,unit\nP,Saw,1,min\nP,Saw,2,"
    assert minutes(plant(tmp_path, BASE, routings=routings)) == [1, 120]
    assert "row 3, column C (time): the row names no unit" in caplog.text


def test_a_single_routing_of_one_step_number_keeps_that_step(tmp_path, caplog):
    tables = {
        "machines": "machine\nSaw\nMill",
        "orders": "order,item\nA,Bar",
        "routings": "item,Sequence,Operation,machine,time\nBar,10,Cut,Saw,1\nBar,10,Face,Mill,2",
    }
    assert [step.name for step in read(save_folder(tmp_path / "p", tables)).operations] == [
        "A/Bar/10"
    ]
    assert "parallel" in caplog.text
