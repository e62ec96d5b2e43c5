"""The columns that give the unit of a time."""

import pytest

from tests.support.tables import plant, refusal
from tests.support.titles import BASE, matched, minutes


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
    [("MNI", '"MNI" is no known unit'), ("pcs/h", 'belongs under "time per piece"')],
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


@pytest.mark.parametrize(
    "remark", ["(1000)", "[1,000 pcs]", "('000)", "(x100)", "(in thousands)", "(k)", "(dozen)"]
)
def test_a_quantity_in_multiples_is_not_read_as_pieces(tmp_path, remark):
    orders = f'order,item,"Qty {remark}",due\nA,P,2,50'
    assert f'by "{remark}", a 1 in this column' in refusal(tmp_path, BASE, orders=orders)


@pytest.mark.parametrize("remark", ["(pcs)", "(EA)", "(2100)", "(1)"])
def test_other_remarks_leave_a_quantity_in_pieces(tmp_path, remark):
    orders = "order,item,Qty {},due\nA,P,2,50"
    remarked = plant(tmp_path, BASE, orders=orders.format(remark))
    assert remarked == plant(tmp_path, BASE, orders=orders.format(""))
