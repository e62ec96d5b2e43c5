"""Titles that fit the same column."""

import pytest

from misa import InputError, read
from misa.cli.main import main
from tests.support.tables import plant, refusal, save_folder
from tests.support.titles import BASE, matched, minutes


@pytest.mark.parametrize(
    "titles", ["Sequence,Operation", "Op no,Operation", "Step no,Step", "Step,Step name"]
)
def test_a_title_for_numbers_outranks_one_for_names(tmp_path, titles):
    rows = "P,30,Turn,Mill,3\nP,10,Turn,Saw,1\nP,20,Cut,Saw,2"
    instance = plant(tmp_path, BASE, routings=f"item,{titles},machine,time\n{rows}")
    assert minutes(instance) == [60, 120, 180]
    assert [one.name.rpartition("/")[2] for one in instance.operations] == ["10", "20", "30"]


def test_the_title_that_lost_is_kept_with_its_reason():
    titles, header = matched("routings", "item,Operation,Seq\nP,Cut,10\nP,Turn,20")
    assert (titles["step"], titles["step name"]) == ("Seq", "Operation")
    assert header.doubts == (("step", 1, '"Seq" is the likelier title for the numbers of steps'),)


def test_other_cells_may_call_a_step_by_its_name(tmp_path):
    routings = "item,seq,operation,machine,time,after\nP,1,Cut,Saw,1,\nP,2,Bore,Saw,1,\n"
    routings += "P,3,Turn,Mill,1,{}"
    bom = "parent,component,step,lead time (h)\nP,Tube,{},5"
    named = plant(tmp_path, BASE, routings=routings.format("Cut"), bom=bom.format("Turn"))
    assert named == plant(tmp_path, BASE, routings=routings.format(1), bom=bom.format(3))


@pytest.mark.parametrize(
    ("table", "text", "column", "title"),
    [
        ("routings", "item,Seq,Step\nP,1,10\nP,2,20", "step", "Step"),
        ("routings", "item,Operation,Op code\nP,Cut,OP10\nP,Cut,OP20", "step", "Op code"),
        ("routings", "item,Batch,Setup\nP,B-17,2", "time per batch", "Setup"),
        ("routings", "Resource,Workstation\nSaw,W1\nMill,W1", "machine", "Resource"),
        ("orders", "Amount,Order qty\n99.5,3", "quantity", "Order qty"),
        ("orders", "Delivery,Due date\n2027-03-05,2027-03-02", "due", "Due date"),
        ("orders", "Promised,Due date\n2027-03-05,", "due", "Due date"),
        ("orders", "Order code,Order name\nS,A\nT,B", "order", "Order code"),
        ("orders", "Order code,Line,Order name\nS,1,A\nS,2,B", "order", "Order code"),
        ("transport", "Origin,From shop\nHall 1,10", "from", "From shop"),
        ("orders", "ID,Work order\n1,W", "order", "Work order"),
        ("orders", "Start date,Release date\n2027-03-05,2027-03-02", "arrival", "Release date"),
        ("orders", "Part name,Part no\nPump,7", "item", "Part no"),
        ("orders", "item,Pcs/hr\nP,20", "quantity", None),
        ("bom", "Required qty,Qty per\n40,4", "quantity", "Qty per"),
        ("steps", "Material,Part no\nSteel,7\nSteel,8", "item", "Part no"),
    ],
)
def test_what_decides_between_two_titles(table, text, column, title):
    assert matched(table, text)[0].get(column) == title


@pytest.mark.parametrize(
    ("table", "text", "column", "titles"),
    [
        ("orders", "Required,Promised\nyes,2027-03-02", "due", ["Required", "Promised"]),
        ("orders", "Required,Promised\n,2027-03-02", "due", ["Required", "Promised"]),
        ("orders", "Required,Promised\n2027-03-02,2027-03-02", "due", ["Required", "Promised"]),
        ("orders", "Required,Promised,Deadline\n,,", "due", ["Required", "Promised", "Deadline"]),
        ("orders", "Qty,Qty\n2,2", "quantity", ["Qty #1", "Qty #2"]),
        ("orders", "Sales order,Work order\nS,1\nS,2", "order", ["Sales order", "Work order"]),
        ("orders", "Material,Part no\nP,7\nQ,8", "item", ["Material", "Part no"]),
        ("routings", "Op no,Sequence\n10,1\n20,2", "step", ["Op no", "Sequence"]),
        ("steps", "Resource,Workstation\nSaw,Saw", "machine", ["Resource", "Workstation"]),
        # The titles decide these, but the values speak for the other title.
        ("orders", "Order qty,Amount\n,3", "quantity", ["Order qty", "Amount"]),
        ("routings", "Sequence,Operation\n0,10\n0,20", "step", ["Sequence", "Operation"]),
        ("routings", "Sequence,Operation\n1,10\n2,20", "step", ["Sequence", "Operation"]),
        ("routings", "Step,Op no\nCut,10\nTurn,20", "step", ["Step", "Op no"]),
        ("routings", "Operation,Op code\nCut,CU\nTurn,TU", "step", ["Operation", "Op code"]),
        ("routings", "Op,Seq no\nOP10,S2\nOP20,S1", "step", ["Op", "Seq no"]),
        ("transport", "From shop,Origin\nNorth,10", "from", ["From shop", "Origin"]),
        ("setups", "To family,Next family\nRed,F2", "to", ["To family", "Next family"]),
        ("orders", "Order code,Order name\nS,A\nS,B", "order", ["Order code", "Order name"]),
    ],
)
def test_the_values_never_choose_a_title(table, text, column, titles):
    with pytest.raises(InputError) as refused:
        matched(table, text)
    (issue,) = (one for one in refused.value.issues if one.is_question)
    assert (issue.code, issue.field) == ("ambiguous-title", column)
    assert all(f'{column} = "{title}"' in issue.text() for title in titles)


@pytest.mark.parametrize(("title", "day"), [("Promised", 2), ("Required", 5)])
def test_each_line_that_a_question_offers_settles_it(tmp_path, capsys, title, day):
    orders = "item,Promised,Required\nP,2027-03-02,2027-03-05"
    path = save_folder(tmp_path / "export", BASE | {"orders": orders})
    assert main(["solve", str(path)]) == 2
    assert f'due = "{title}"' in (said := capsys.readouterr().err)
    assert "give --map" in said
    (tmp_path / "map.toml").write_text(f'[columns.orders]\ndue = "{title}"')
    assert read(path, map=tmp_path / "map.toml").orders[0].due == day * 24 * 60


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
    assert f"columns.{table}." in message
    assert line in message


def test_a_single_routing_of_one_step_number_keeps_that_step(tmp_path):
    tables = {
        "machines": "machine\nSaw\nMill",
        "orders": "order,item\nA,Bar",
        "routings": "item,Sequence,Operation,machine,time\nBar,10,Cut,Saw,1\nBar,10,Face,Mill,2",
    }
    assert "have the same step number, 10" in refusal(tmp_path, tables)
