"""Spreads and past steps in a plant's tables, and in what is written from them."""

import pytest

from misa import read, write
from misa.model.spread import straying
from tests.support.tables import SHOP, plant, refusal

STATED = SHOP | {
    "machines": "machine,spread\nSaw,0.5\nMill,\nPress,0",
    "routings": """
        item,step,machine,time,lead time (h),spread
        P,10,Saw,1,,10%
        P,20,Saw,1,,
        P,30,Mill,1,,
        P,40,Press,1,,
        P,50,,,5,150%
    """,
    "settings": "start,2027-03-01\nspread,20%",
}
CENTRES = SHOP | {"machines": "machine,work centre\nSaw,Cutting\nMill,Milling"}


def spreads(instance):
    return [straying(instance.plant, one, one.modes[0].machine) for one in instance._operations]


def past(*rows, titles="machine,planned time,actual time"):
    return "\n".join([titles, *rows])


def mean_ratios(instance):
    return [sum(one.ratios) / len(one.ratios) for one in instance.plant.machines]


def test_the_most_specific_spread_holds(tmp_path):
    assert spreads(plant(tmp_path, STATED)) == [0.1, 0.5, 0.2, 0, 1.5]


def test_tables_that_state_no_spread_get_30_percent(tmp_path):
    assert spreads(plant(tmp_path, SHOP)) == [0.3]
    assert spreads(plant(tmp_path, SHOP, settings="spread,0")) == [0]


def test_steps_have_spreads(tmp_path):
    steps = "order,machine,time,spread\nA,Saw,1,40\nA,Mill,1,"
    assert spreads(plant(tmp_path, {"steps": steps, "settings": "spread,0"})) == [0.4, 0]


@pytest.mark.parametrize("cell", ["-10%", "-0.1", "201%", "2.5", "250", "wide"])
@pytest.mark.parametrize(
    ("table", "text", "place"),
    [
        ("settings", "start,2027-03-01\nspread,{}", "settings.csv, row 2, column B"),
        ("machines", "machine,spread\nSaw,\nMill,{}", "machines.csv, row 3, column B"),
        ("routings", "item,machine,time,spread\nP,Saw,1,{}", "routings.csv, row 2, column D"),
    ],
)
def test_a_spread_out_of_range_is_refused_with_its_cell(tmp_path, table, text, place, cell):
    message = refusal(tmp_path, SHOP, **{table: text.format(cell)})
    assert f"{place} (spread): the spread must be from 0 to 200%" in message


def test_the_rows_of_a_step_must_agree(tmp_path):
    routings = "item,step,machine,time,spread\nP,10,Saw,1,10%\nP,10,Mill,1,20%"
    assert 'row 2 has "10%" for step 10' in refusal(tmp_path, SHOP, routings=routings)


@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx", "copy"])
def test_written_files_keep_spreads_and_exact_times(tmp_path, name):
    instance = plant(tmp_path, STATED)
    write(instance, tmp_path / name)
    assert spreads(read(tmp_path / name)) == [0.1, 0.5, 0.2, 0, 1.5]
    write(instance._with_spread(0), tmp_path / f"exact-{name}")
    assert not read(tmp_path / f"exact-{name}")._strays


def test_past_steps_give_each_work_centre_its_ratios(tmp_path, caplog):
    rows = ["2020,Cutting,1,120", "2021,Mill,2,60"] * 500
    titles = "year,work centre,planned time (h),actual time (min)"
    instance = plant(tmp_path, CENTRES, actuals=past(*rows, titles=titles))
    assert mean_ratios(instance) == pytest.approx([2, 0.5], abs=0.07)
    assert not caplog.records
    write(instance, tmp_path / "copy.json")
    assert read(tmp_path / "copy.json") == instance
    assert not instance._with_spread(0)._strays
    write(instance, tmp_path / "copy")
    assert "what was learnt from past steps is left out" in caplog.text


def test_past_steps_of_unknown_machines_count_for_the_plant(tmp_path):
    instance = plant(tmp_path, CENTRES, actuals=past(*["Sold,1,3"] * 500, "Saw,1,", "Saw,0,1"))
    assert mean_ratios(instance) == pytest.approx([3, 3], abs=0.1)


@pytest.mark.parametrize(("row", "column"), [("Saw,1,-2", "C (actual"), ("Saw,-1,2", "B (planned")])
def test_a_negative_past_time_is_refused_with_its_cell(tmp_path, row, column):
    message = refusal(tmp_path, CENTRES, actuals=past("Saw,1,1", row))
    assert f"actuals.csv, row 3, column {column} time)" in message
    assert "negative" in message
