import pytest

from misa.io.export.titles import HINT_SEQUENCE, TABLES
from tests.support.tables import plant, refusal

PLAIN = {
    "machines": "machine\nSaw",
    "orders": "item,quantity,due\nPlank,10,9",
    "routings": "item,machine,time per batch,time per piece\nPlank,Saw,1,2",
}


@pytest.mark.parametrize(
    ("title", "time"), [("Run Hrs/Unit", 2), ("Minutes each", 120), ("run_sec_per_piece", 7200)]
)
def test_a_unit_may_stand_for_the_word_time(tmp_path, title, time):
    routings = f"item,machine,Setup Hrs,{title}\nPlank,Saw,1,{time}"
    assert plant(tmp_path, PLAIN, routings=routings).operations[0].alternatives == ((0, 21),)


@pytest.mark.parametrize("title", ["Est_Hrs", "Total Hours", "Planned hours"])
def test_a_unit_in_a_known_title_beats_the_time_unit(tmp_path, title):
    tables = {"steps": f"order,machine,{title}\nA,Saw,2", "settings": "time unit,minutes"}
    assert plant(tmp_path, tables).operations[0].alternatives == ((0, 120),)


def test_titles_of_an_export(tmp_path):
    instance = plant(
        tmp_path,
        PLAIN,
        machines="Resource,Site\nSaw,North",
        orders="item,Qty Ordered,Promised\nPlank,10,9",
    )
    assert instance.shops == ("North",)
    assert instance.products[0].due == 9
    assert instance.operations[0].alternatives == ((0, 21),)


def test_no_note_if_the_column_is_blank(tmp_path, caplog):
    plant(tmp_path, PLAIN, orders="item,quantity,Open qty,Priority\nPlank,10,,")
    plant(tmp_path)
    assert caplog.messages == []


def test_a_blank_family_in_setups_is_told_of_any(tmp_path):
    routings = "item,machine,time,family\nPlank,Saw,1,Oak"
    assert 'write "any"' in refusal(
        tmp_path, PLAIN, routings=routings, setups="from,to,time\n,Oak,1"
    )


def test_each_hint_has_its_place_in_the_sequence():
    hinted = {name for table in TABLES.values() for name, one in table.known.items() if one.hint}
    assert hinted == set(HINT_SEQUENCE)
