"""The columns that tie two steps together: "same machine as" and "longest wait"."""

import pytest

from tests.support.questions import answered
from tests.support.tables import SHOP, plant, refusal, save_folder

TIED = SHOP | {
    "machines": "machine,work centre\nM1,Mills\nM2,Mills\nWash,",
    "orders": "order,item,quantity\nA,P,4",
    "routings": """
        item,step,machine,time,same machine as
        P,10,Mills,1,
        P,20,Wash,1,
        P,30,Mills,1,010
        P,40,Mills,1,10
    """,
}


def links(instance):
    """By the end of each operation's name, its machines and the operation that it is tied to."""
    return {
        one.name[2:]: (tuple(one.machines), (one.same_machine_as or "")[2:])
        for one in instance.orders[0].operations
        if not one.name.endswith("20")
    }


def test_each_lot_has_its_own_links(tmp_path):
    found = links(plant(tmp_path, TIED, items="item,largest lot\nP,2"))
    assert found["P (lot 1)/30"] == ((0, 1), "P (lot 1)/10")
    assert found["P (lot 2)/40"] == ((0, 1), "P (lot 2)/10")


@pytest.mark.parametrize(
    ("report", "machines", "note"),
    [
        ("done,M2", (1,), ""),
        ("done,", (0, 1), "does not name"),
        ("done,Long gone", (0, 1), "does not name"),
        ("done,Wash", (0, 1), "a machine that this one lacks"),
        ("cancelled,M2", (0, 1), ""),
    ],
)
def test_steps_stay_tied_once_the_first_is_over(tmp_path, caplog, report, machines, note):
    instance = plant(tmp_path, TIED, progress=f"order,step,status,machine\nA,10,{report}")
    assert links(instance) == {"P/30": (machines, ""), "P/40": (machines, "P/30")}
    assert note in caplog.text if note else not caplog.text


def test_a_running_step_binds_the_others(tmp_path):
    instance = plant(tmp_path, TIED, progress="order,step,status,machine\nA,10,running,M2")
    assert links(instance) == {"P/10": ((1,), ""), "P/30": ((1,), "P/10"), "P/40": ((1,), "P/10")}


def test_a_done_row_of_the_steps_tells_its_machine(tmp_path):
    steps = "order,step,machine,time,step status,same machine as\nA,10,M2,1,done,\nA,30,Mills,1,,10"
    instance = plant(tmp_path, {"machines": TIED["machines"], "steps": steps})
    assert links(instance) == {"A/30": ((1,), "")}


def two_steps(column, first="", second="", *, row="M2,1,,", wait=""):
    return (
        f"item,step,machine,time,vendor,lead time (h),wait after,{column}\n"
        f"P,10,M1,1,,,{wait},{first}\nP,20,{row},,{second}"
    )


@pytest.mark.parametrize(("cell", "expected"), [("", None), ("0", 0), ("90 min", 90)])
def test_a_longest_wait_of_zero_is_no_blank(tmp_path, cell, expected):
    instance = plant(tmp_path, TIED, routings=two_steps("longest wait", cell))
    assert instance.orders[0].operations[0].rules.longest_wait == expected


def test_a_longest_wait_on_the_last_step_is_noted(tmp_path, caplog):
    plant(tmp_path, TIED, routings=two_steps("longest wait", "", 1))
    assert "belongs in the row of the earlier step" in caplog.text


def test_a_title_like_longest_wait_is_asked_about(tmp_path):
    path = save_folder(tmp_path / "plant", TIED | {"routings": two_steps("Max wait (min)", 45)})
    operation = answered(path, "as the longest wait").orders[0].operations[0]
    assert operation.rules.longest_wait == 45


AWAY = ",,Plater,5"
SHOPS = {"machines": "machine,shop\nM1,North\nM2,South", "transport": "from,to,time\nNorth,South,2"}


@pytest.mark.parametrize(
    ("routings", "row", "words"),
    [
        (two_steps("same machine as", "", 10), 3, "none in common"),
        (two_steps("same machine as", "", 15), 3, 'unknown step "15". Write one other step'),
        (two_steps("same machine as", "", 10, row=AWAY), 3, "runs on the clock"),
        (two_steps("longest wait", 2, row="M1,1,,", wait=3), 2, "shorter than the wait after"),
        (two_steps("longest wait", 1), 2, "shorter than the transport"),
        (two_steps("longest wait", 9, row=AWAY), 2, "is an outside step"),
        (two_steps("longest wait", "", 9, row=AWAY), 3, "is an outside step"),
        (two_steps("longest wait", "2 working days"), 2, "Give it in hours or in calendar days"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_mistake_is_told_once_with_its_cell(tmp_path, routings, row, words):
    message = refusal(tmp_path, TIED | SHOPS, orders="order,item\nA,P\nB,P", routings=routings)
    assert message.count("routings.csv") == 1
    assert f"routings.csv, row {row}, column H" in message
    assert words in message
