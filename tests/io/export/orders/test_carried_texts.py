import logging
from datetime import date, datetime, time, timedelta

import pytest

import misa
from misa.io.export.orders.carried_texts import as_written
from misa.model.carried import Carried
from tests.support.carrying import COLUMNS, carrying
from tests.support.tables import plant, refusal, save_folder, save_xlsx

TABLES = {
    "machines": "machine\nSaw\nMill",
    "orders": """order,item,quantity,status,Customer,Text,Ordered
        A,Pump,2,open,007,rush,2027-02-01
        Old,Pump,1,closed,Gone,,
        B,Shaft,12,open,@home,,2027-02-03 08:30""",
    "bom": "parent,component\nPump,Shaft",
    "routings": """item,step,machine,time,Text
        Pump,10,Mill,1,fit
        Shaft,10,Saw,1,cut
        Shaft,10,Mill,2,part off""",
    "items": "item,Drawing\nPump,4711\nShaft,0.25",
    "settings": "start,2027-03-01",
}
STEPS = {
    "steps": """order,step,machine,time,Customer,Needs,Note
        A,10,Saw,1,Acme,Bar,
        A,20,Mill,1,Acme,,deburr
        A,10,Saw,1,Acme,Oil,
        A,10,Saw,1,Acme,Bar,
        B,10,Saw,1,Borealis,Tube,""",
    "settings": "start,2027-03-01\ncarry,Customer; Needs; Note",
}


def by_name(instance):
    """For each title, the text of each product or operation."""
    owners = {"product": instance.products, "operation": instance.operations}
    return {
        title: {one.name: text for one, text in zip(owners[of], texts, strict=True)}
        for title, of, texts in instance.carried
    }


def mapped(tmp_path, text, save=save_folder):
    (path := tmp_path / "map.toml").write_text(text)
    return misa.read(save(tmp_path / "plant", TABLES), map=path)


def test_nothing_is_carried_unasked(tmp_path):
    assert plant(tmp_path, TABLES).carried == ()


@pytest.mark.parametrize("save", [save_folder, save_xlsx])
def test_a_map_names_the_columns_by_table(tmp_path, save):
    text = """[carry]
        orders = ["Customer", "Text", "Ordered", "quantity"]
        routings = ["Text"]
        items = ["Drawing"]"""
    shafts = "A/Shaft/10", "B/Shaft/10"
    assert by_name(mapped(tmp_path, text, save)) == {
        "Customer": {"A": "007", "B": "@home"},
        "order Text": {"A": "rush", "B": ""},
        "Ordered": {"A": "2027-02-01", "B": "2027-02-03 08:30"},
        "quantity": {"A": "2", "B": "12"},
        "step Text": {"A/Pump/10": "fit", **dict.fromkeys(shafts, "cut; part off")},
        "Drawing": {"A/Pump/10": "4711", **dict.fromkeys(shafts, "0.25")},
    }


@pytest.mark.parametrize("mark", ";,")
def test_the_setting_finds_them_in_any_table_and_they_count_as_read(tmp_path, caplog, mark):
    settings = f'start,2027-03-01\ncarry,"customer{mark} Text{mark}Drawing"'
    with caplog.at_level(logging.WARNING):
        instance = plant(tmp_path, TABLES, settings=settings)
    assert list(by_name(instance)) == ["Customer", "order Text", "step Text", "Drawing"]
    assert '"Ordered"' in caplog.text
    assert '"Customer"' not in caplog.text
    assert instance.operations == plant(tmp_path, TABLES).operations


def test_a_title_that_no_table_has_is_a_mistake(tmp_path):
    message = refusal(tmp_path, TABLES, settings="start,2027-03-01\ncarry,Custmer")
    assert "row 2" in message
    assert 'Did you mean "Customer"?' in message


def test_only_some_tables_carry(tmp_path):
    with pytest.raises(misa.InputError, match=r"\[carry\] machines: columns are carried only"):
        mapped(tmp_path, '[carry]\nmachines = ["machine"]')


def test_a_carried_title_is_no_misspelling(tmp_path):
    changes = {"orders": "order,item,Wight\nA,Pump,heavy"}
    assert "Did you mean" in refusal(tmp_path, TABLES, **changes)
    instance = plant(tmp_path, TABLES, **changes, settings="start,2027-03-01\ncarry,Wight")
    assert by_name(instance) == {"Wight": {"A": "heavy"}}


def test_rows_of_one_step_keep_all_their_texts_and_the_order_keeps_its_own(tmp_path):
    assert plant(tmp_path, STEPS).carried == (
        Carried("Customer", "product", ("Acme", "Borealis")),
        Carried("Needs", "operation", ("Bar; Oil", "", "Tube")),
        Carried("Note", "operation", ("", "deburr", "")),
    )


def test_a_text_that_no_cell_could_hold_is_cut_with_a_note(tmp_path, caplog):
    orders = f"order,item,carry: Text\nA,Pump,{'x' * 40_000}"
    assert by_name(plant(tmp_path, TABLES, orders=orders)) == {"Text": {"A": "x" * 32_767}}
    assert "row 2, column C: only the first 32,767 characters" in caplog.text


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (4711.0, "4711"),
        (0.1 + 0.2, "0.3"),
        (1e-5, "0.00001"),
        (4.5e15, "4500000000000000"),
        (True, "TRUE"),
        (date(2027, 3, 1), "2027-03-01"),
        (datetime(2027, 3, 1), "2027-03-01"),
        (datetime(2027, 3, 1, 8, 30, 5), "2027-03-01 08:30:05"),
        (time(8, 30), "08:30"),
        (timedelta(hours=26, minutes=5), "26:05"),
        (" a\r\nb\x1bc ", "a\nb c"),
    ],
)
def test_a_cell_comes_out_as_a_person_writes_it(cell, text):
    assert as_written(cell) == text


@pytest.mark.parametrize("name", ["plant.xlsx", "plant"])
def test_written_tables_keep_them_whatever_their_titles(tmp_path, name):
    awkward = Carried("due", "product", ("a", "b")), Carried("time (min)", "operation", ("",) * 3)
    instance = carrying((*COLUMNS, *awkward))
    misa.write(instance, tmp_path / name)
    assert misa.read(tmp_path / name).carried == instance.carried
